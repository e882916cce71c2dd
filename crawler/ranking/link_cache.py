"""Values derived from a link's sightings, kept until it is sighted again."""

from collections.abc import Callable
from typing import Generic, TypeVar

from crawler.ranking.web import Web

T = TypeVar("T")

MAX_KEPT = 40_000
"""The links whose values are kept, which are more than one refit asks about."""


class LinkCache(Generic[T]):
    """A function of a web and a node, cached until the node is sighted again.

    Re-scoring asks about the same links again and again, and few of them have changed.
    """

    def __init__(self, web: Web, derive: Callable[[Web, int], T]) -> None:
        self._web = web
        self._derive = derive
        self._cache: dict[int, tuple[int, T]] = {}

    def __call__(self, node: int) -> T:
        sightings = self._web.sightings.counts[node]
        entry = self._cache.get(node)
        if entry is None or entry[0] != sightings:
            if len(self._cache) == MAX_KEPT:
                self._cache.clear()
            entry = self._cache[node] = (sightings, self._derive(self._web, node))
        return entry[1]
