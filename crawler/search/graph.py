"""The part of a graph that a search has seen."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from crawler.search.arrays import Lists, Nodes, Numbers, Rows, take, view


class Children(Mapping[int, list[int]]):
    """The children of each expanded node. It iterates in the order of expansion."""

    def __init__(self) -> None:
        self._order = array("i")
        self._turns = array("i")
        self._rows = Rows()

    def __len__(self) -> int:
        return len(self._order)

    def __iter__(self) -> Iterator[int]:
        return iter(self._order)

    def __contains__(self, node: Any) -> bool:
        return bool(self._turns[node])

    def __getitem__(self, node: int) -> list[int]:
        if not self._turns[node]:
            raise KeyError(node)
        return self._rows[self._turns[node] - 1]

    def add_node(self) -> None:
        """Make room for a node that has been generated."""
        self._turns.append(0)

    def add(self, node: int, children: list[int]) -> None:
        """Record the children of the node that has just been expanded."""
        self._order.append(node)
        self._turns[node] = len(self._order)
        self._rows.append(children)

    def expanded(self, start: int = 0) -> Numbers:
        """Return the expanded nodes in order, from the position `start` on."""
        return view(self._order)[start:].astype(int)

    def turn(self, node: int) -> int:
        """Return a node's place in the order of expansion, from 1, or 0 if it has none."""
        return self._turns[node]

    def turns(self, nodes: Nodes) -> Numbers:
        """Return the `turn` of each node."""
        return take(self._turns, nodes)


class SearchGraph:
    """The nodes that a search has generated, and the edges from those that it has expanded.

    Nodes are numbered from 0 as they are generated, and stay open until they are closed.

    A node's children are those of its successors that were still open when it was expanded. An
    edge back to a closed node leads to nothing that the search could still gain or spend, so it
    puts nothing below its source, and no node is ever its own ancestor.
    """

    def __init__(self) -> None:
        self.parents = Lists()
        self.children = Children()
        self._is_open = bytearray()

    def __len__(self) -> int:
        return len(self._is_open)

    def generate(self) -> int:
        """Add an open node, and return its number."""
        self.parents.add_list()
        self.children.add_node()
        self._is_open.append(True)
        return len(self._is_open) - 1

    def is_open(self, node: int) -> bool:
        return self._is_open[node] == 1

    def close(self, node: int) -> None:
        self._is_open[node] = False

    def expand(self, node: int, successors: Iterable[int]) -> None:
        """Close a node, and make its open successors its children."""
        self.close(node)
        children = list(dict.fromkeys(filter(self._is_open.__getitem__, successors)))
        self.children.add(node, children)
        self.parents.append_to(children, node)

    def ancestors(self, nodes: Sequence[int], depth: int) -> Iterator[dict[int, int]]:
        """Yield the ancestors at the shortest distance 1, then 2, and so on to `depth`.

        Each has a bit set for every one of `nodes` that is so far below it. Nodes share most of
        their ancestors, so this walks far fewer edges than a search from each would.
        """
        level = {node: 1 << bit for bit, node in enumerate(nodes)}
        seen = dict(level)
        for _ in range(depth):
            reached: defaultdict[int, int] = defaultdict(int)
            for node, bits in level.items():
                for parent in self.parents[node]:
                    reached[parent] |= bits
            level = {}
            for node, bits in reached.items():
                before = seen.get(node, 0)
                if bits & ~before:
                    level[node], seen[node] = bits & ~before, bits | before
            yield level
