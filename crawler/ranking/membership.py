"""Which family of URLs each node belongs to, in arrays."""

from array import array
from collections.abc import Iterator

from crawler.search.arrays import Numbers, pad, take

_NOBODY, _UNLISTED = -1, -2
_BUCKETS = 2**16


class Membership:
    """The family of each node, and the members of each family. A family is known by its hash.

    Most families have one member, so nothing is kept for a family itself. Nodes are chained by
    the bucket of their family's hash.
    """

    def __init__(self) -> None:
        self._families = array("q")
        self._before = array("i")
        """For each node, the one that joined its bucket before it."""
        self._newest = array("i", [_NOBODY]) * _BUCKETS

    def __contains__(self, node: int) -> bool:
        return node < len(self._before) and self._before[node] != _UNLISTED

    def __getitem__(self, node: int) -> int:
        return self._families[node]

    def add(self, node: int, family: int) -> None:
        """Put a node that has no family yet into this one."""
        self._grow(node)
        bucket = family % _BUCKETS
        self._families[node], self._before[node] = family, self._newest[bucket]
        self._newest[bucket] = node

    def unlisted(self, nodes: Numbers) -> Numbers:
        """Return those of the nodes that have no family yet."""
        self._grow(int(nodes.max(initial=0)))
        return nodes.compress(take(self._before, nodes) == _UNLISTED)

    def families(self, nodes: Numbers) -> Numbers:
        return take(self._families, nodes)

    def members(self, family: int) -> Iterator[int]:
        node = self._newest[family % _BUCKETS]
        while node != _NOBODY:
            if self._families[node] == family:
                yield node
            node = self._before[node]

    def _grow(self, node: int) -> None:
        if node >= len(self._before):
            pad(self._families, node + 1024)
            pad(self._before, node + 1024, _UNLISTED)
