"""Values derived from a link's sightings, kept until it is sighted again."""

from collections.abc import Callable
from typing import Generic, TypeVar

from crawler.ranking.web import Resource, Web

T = TypeVar("T")

MAX_KEPT = 100_000
"""Several times as many as one refit asks about."""


class LinkCache(Generic[T]):
    """A function of a link, cached until the link is sighted again.

    Re-scoring asks about the same links again and again, and few of them have changed.
    """

    def __init__(self, web: Web, derive: Callable[[Resource], T]) -> None:
        self._web = web
        self._derive = derive
        self._cache: dict[int, tuple[int, T]] = {}

    def __call__(self, node: int) -> T:
        resource = self._web.resources[node]
        entry = self._cache.get(node)
        if entry is None or entry[0] != len(resource.sightings):
            if len(self._cache) == MAX_KEPT:
                self._cache.clear()
            entry = self._cache[node] = (len(resource.sightings), self._derive(resource))
        return entry[1]
