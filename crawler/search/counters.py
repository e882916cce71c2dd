"""The counters N and G, from which every estimate of marginal utility is made."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from crawler.search.graph import SearchGraph

MAX_DEPTH = 4
AT_ONCE = 2048

Nodes = Sequence[int] | NDArray[np.intp]
Floats = NDArray[np.float64]


class Counters:
    """The nodes (N) and goals (G) expanded within d edges below each expanded node.

    A new node at shortest distance l from an ancestor raises that ancestor's counters l to
    `depth` by one, however many paths there are (section 5.1.1 of the paper). A node's
    ancestors are fixed when it is expanded, so they are told only once somebody asks, of many
    nodes at a time.
    """

    def __init__(self, graph: SearchGraph, depth: int = MAX_DEPTH) -> None:
        self.graph = graph
        self.depth = depth
        self.found: list[int] = []
        """The goals, in the order of their expansion."""
        # Indexed by node and depth. Each count includes the node itself, so depth 0 is the node
        # alone, and an open node has only zeros.
        self._nodes = np.zeros((0, depth + 1), np.int32)
        self._goals = np.zeros((0, depth + 1), np.int32)
        self._untold: list[int] = []
        self._changed: set[int] = set()

    def record(self, node: int, is_goal: bool) -> None:
        """Count a node that has just been expanded."""
        self._grow()
        self._nodes[node] = 1
        if is_goal:
            self._goals[node] = 1
            self.found.append(node)
        self._untold.append(node)

    def take_changed(self) -> list[int]:
        """The nodes whose counters have changed since the last call."""
        self._tell_ancestors()
        changed, self._changed = sorted(self._changed), set()
        return changed

    def below(self, nodes: Nodes) -> tuple[list[list[int]], list[list[int]]]:
        """N and G of each node for the depths from 1, not counting the node itself."""
        self._prepare(self.depth)
        n, g = self._nodes[nodes], self._goals[nodes]
        return (n[:, 1:] - n[:, :1]).tolist(), (g[:, 1:] - g[:, :1]).tolist()

    def size(self, nodes: Nodes, depth: int) -> NDArray[np.int32]:
        """1 + N[depth] for an expanded node, and 0 for an open one."""
        self._prepare(depth)
        return self._nodes[nodes, depth]

    def goals(self, nodes: Nodes, depth: int) -> NDArray[np.int32]:
        """G[depth], and 1 more for a node that is a goal itself."""
        self._prepare(depth)
        return self._goals[nodes, depth]

    def supported(self, nodes: Nodes, depth: int) -> NDArray[np.bool_]:
        """Whether enough has been expanded to speak of that depth: one node for each level."""
        return self.size(nodes, depth) > depth

    def utility(self, nodes: Nodes, depth: int) -> Floats:
        """Partial marginal utility: goals per node in the subtree, its root included."""
        sizes = np.maximum(self.size(nodes, depth), 1)
        return np.asarray(self.goals(nodes, depth) / sizes, np.float64)

    def _prepare(self, depth: int) -> None:
        self._grow()
        if depth and self._untold:
            self._tell_ancestors()

    def _tell_ancestors(self) -> None:
        untold, self._untold = self._untold, []
        self._changed.update(untold)
        for start in range(0, len(untold), AT_ONCE):
            nodes = untold[start : start + AT_ONCE]
            goals = sum(1 << bit for bit in np.flatnonzero(self._goals[nodes, 0]).tolist())
            for distance, level in enumerate(self.graph.ancestors(nodes, self.depth), 1):
                rows = np.fromiter(level, np.intp, len(level))
                counts = [bits.bit_count() for bits in level.values()]
                self._nodes[rows, distance:] += np.array(counts, np.int32)[:, None]
                counts = [(bits & goals).bit_count() for bits in level.values()]
                self._goals[rows, distance:] += np.array(counts, np.int32)[:, None]
                self._changed.update(level)

    def _grow(self) -> None:
        if len(self._nodes) < len(self.graph):
            padding = ((0, len(self.graph) * 5 // 4 - len(self._nodes)), (0, 0))
            self._nodes = np.pad(self._nodes, padding)
            self._goals = np.pad(self._goals, padding)
