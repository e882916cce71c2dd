"""The part of a graph that a search has seen."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence


class SearchGraph:
    """The nodes that a search has generated, and the edges from those that it has expanded.

    Nodes are numbered from 0 as they are generated, and stay open until they are closed.

    A node's children are those of its successors that were still open when it was expanded. An
    edge back to a closed node leads to nothing that the search could still gain or spend, so it
    puts nothing below its source, and no node is ever its own ancestor.
    """

    def __init__(self) -> None:
        self.parents: list[list[int]] = []
        self.children: dict[int, list[int]] = {}
        """Keyed by the expanded nodes, in the order of their expansion."""
        self._closed: set[int] = set()

    def __len__(self) -> int:
        return len(self.parents)

    def generate(self) -> int:
        self.parents.append([])
        return len(self.parents) - 1

    def is_open(self, node: int) -> bool:
        return node not in self._closed

    def close(self, node: int) -> None:
        self._closed.add(node)

    def expand(self, node: int, successors: Iterable[int]) -> None:
        self.close(node)
        children = [child for child in dict.fromkeys(successors) if child not in self._closed]
        self.children[node] = children
        for child in children:
            if self.parents[child]:
                self.parents[child].append(node)
            else:
                self.parents[child] = [node]  # `append` would reserve room for four

    def ancestors(self, nodes: Sequence[int], depth: int) -> Iterator[dict[int, int]]:
        """The ancestors at the shortest distance 1, then 2, and so on to `depth`.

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
                if (now := before | bits) != before:
                    level[node], seen[node] = now ^ before, now
            yield level
