"""The counters N and G, from which every estimate of marginal utility is made."""

from array import array

import numpy as np

from crawler.search.arrays import Column, Floats, Nodes, Numbers, chunks, pad, take, view
from crawler.search.graph import SearchGraph

MAX_DEPTH = 4
AT_ONCE = 2048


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
        self.found = array("i")
        """The goals, in the order of their expansion."""
        # These have a row for each turn of `graph.children`, and the first two a column for each
        # depth. A count includes the node itself. Row 0 stands for the open nodes, and stays 0.
        self._nodes = array("i")
        self._goals = array("i")
        self._is_changed = array("B")
        self._untold = array("i")

    def record(self, node: int, is_goal: bool) -> None:
        """Count a node that has just been expanded."""
        self._grow()
        turn, ones = self.graph.children.turn(node), array("i", [1]) * (self.depth + 1)
        row = slice(turn * len(ones), (turn + 1) * len(ones))
        self._nodes[row] = ones
        if is_goal:
            self._goals[row] = ones
            self.found.append(node)
        self._is_changed[turn] = True
        self._untold.append(node)

    def take_changed(self) -> Numbers:
        """Return the nodes whose counters have changed since the last call, in ascending order."""
        self._prepare(self.depth)
        turns = np.flatnonzero(view(self._is_changed))
        view(self._is_changed).fill(False)
        return np.sort(self.graph.children.expanded()[turns - 1])

    def below(self, nodes: Nodes) -> tuple[list[list[int]], list[list[int]]]:
        """Return N and G of each node for the depths from 1, not counting the node itself."""
        self._prepare(self.depth)
        turns = self.graph.children.turns(nodes)
        n, g = self._table(self._nodes)[turns], self._table(self._goals)[turns]
        return (n[:, 1:] - n[:, :1]).tolist(), (g[:, 1:] - g[:, :1]).tolist()

    def size(self, nodes: Nodes, depth: int) -> Numbers:
        """Return 1 + N[depth] for an expanded node, and 0 for an open one."""
        self._prepare(depth)
        return self._column(self._nodes, nodes, depth)

    def goals(self, nodes: Nodes, depth: int) -> Numbers:
        """Return G[depth], and 1 more for a node that is a goal itself."""
        self._prepare(depth)
        return self._column(self._goals, nodes, depth)

    def supported(self, nodes: Nodes, depth: int) -> Numbers:
        """Say of each node whether its subtree of this depth has a node for each level."""
        return self.size(nodes, depth) > depth

    def utility(self, nodes: Nodes, depth: int) -> Floats:
        """Return each node's partial marginal utility: the goals per node in its subtree."""
        sizes = np.maximum(self.size(nodes, depth), 1)
        return np.asarray(self.goals(nodes, depth) / sizes, np.float64)

    def _table(self, counts: Column) -> Numbers:
        return view(counts).reshape(-1, self.depth + 1)

    def _column(self, counts: Column, nodes: Nodes, depth: int) -> Numbers:
        return take(counts, self.graph.children.turns(nodes) * (self.depth + 1) + depth)

    def _prepare(self, depth: int) -> None:
        self._grow()
        if depth and self._untold:
            self._tell_ancestors()

    def _tell_ancestors(self) -> None:
        untold, self._untold = self._untold, array("i")
        for nodes in chunks(view(untold), AT_ONCE):
            goals = sum(1 << bit for bit in np.flatnonzero(self.goals(nodes, 0)).tolist())
            for distance, level in enumerate(self.graph.ancestors(nodes.tolist(), self.depth), 1):
                turns = self.graph.children.turns(list(level))
                counts = [bits.bit_count() for bits in level.values()]
                self._table(self._nodes)[turns, distance:] += np.array(counts, np.int32)[:, None]
                counts = [(bits & goals).bit_count() for bits in level.values()]
                self._table(self._goals)[turns, distance:] += np.array(counts, np.int32)[:, None]
                view(self._is_changed)[turns] = True

    def _grow(self) -> None:
        rows = len(self.graph.children) + 1
        if len(self._is_changed) < rows:
            pad(self._is_changed, rows + 256)
            pad(self._nodes, len(self._is_changed) * (self.depth + 1))
            pad(self._goals, len(self._nodes))
