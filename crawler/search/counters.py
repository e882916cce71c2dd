"""The counters N and G, from which every estimate of marginal utility is made."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from crawler.search.graph import SearchGraph

MAX_DEPTH = 4

Nodes = Sequence[int] | NDArray[np.intp]
Floats = NDArray[np.float64]


class Counters:
    """For each expanded node, the nodes (N) and goals (G) expanded within d edges below it.

    A new node at shortest distance l from an ancestor raises that ancestor's counters l to
    MAX_DEPTH by one, however many paths there are (section 5.1.1 of the paper).
    """

    def __init__(self, graph: SearchGraph) -> None:
        self._graph = graph
        # Indexed by node and depth. Each count includes the node itself, so depth 0 is the node
        # alone, and an open node has only zeros.
        self._nodes = np.zeros((0, MAX_DEPTH + 1), np.int32)
        self._goals = np.zeros((0, MAX_DEPTH + 1), np.int32)

    def record(self, node: int, is_goal: bool) -> set[int]:
        """Count a node that has just been expanded. Returns the nodes whose counters changed."""
        self._grow()
        changed: set[int] = set()
        for distance, level in enumerate([{node}, *self._graph.ancestors(node, MAX_DEPTH)]):
            rows = np.fromiter(level, np.intp, len(level))
            self._nodes[rows, distance:] += 1
            if is_goal:
                self._goals[rows, distance:] += 1
            changed |= level
        return changed

    def below(self, nodes: Nodes) -> tuple[list[list[int]], list[list[int]]]:
        """N and G of each node for the depths 1 to MAX_DEPTH, not counting the node itself."""
        n, g = self._nodes[nodes], self._goals[nodes]
        return (n[:, 1:] - n[:, :1]).tolist(), (g[:, 1:] - g[:, :1]).tolist()

    def restore(self, node: int, is_goal: bool, n: Sequence[int], g: Sequence[int]) -> None:
        """Set one node's counters to what `below` once gave."""
        self._grow()
        self._nodes[node] = np.array([0, *n]) + 1
        self._goals[node] = np.array([0, *g]) + is_goal

    def size(self, nodes: Nodes, depth: int) -> NDArray[np.int32]:
        """1 + N[depth] for an expanded node, and 0 for an open one."""
        self._grow()
        return self._nodes[nodes, depth]

    def goals(self, nodes: Nodes, depth: int) -> NDArray[np.int32]:
        """G[depth], and 1 more for a node that is a goal itself."""
        self._grow()
        return self._goals[nodes, depth]

    def supported(self, nodes: Nodes, depth: int) -> NDArray[np.bool_]:
        """Whether enough has been expanded to speak of that depth: one node for each level."""
        return self.size(nodes, depth) > depth

    def utility(self, nodes: Nodes, depth: int) -> Floats:
        """Partial marginal utility: goals per node in the subtree, its root included."""
        sizes = np.maximum(self.size(nodes, depth), 1)
        return np.asarray(self.goals(nodes, depth) / sizes, np.float64)

    def _grow(self) -> None:
        if len(self._nodes) < len(self._graph):
            padding = ((0, len(self._graph)), (0, 0))
            self._nodes = np.pad(self._nodes, padding)
            self._goals = np.pad(self._goals, padding)
