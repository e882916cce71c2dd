"""Which URLs a crawl takes in, and the numbers that they are stored under."""

from collections.abc import Collection, Iterable, Mapping
from functools import cached_property, lru_cache
from typing import TypeVar

from crawler.ranking.web import Web
from crawler.records import Outcome
from crawler.scope.areas import Barrier, Scope
from crawler.spec import CrawlSpec
from crawler.store.rows import UrlRow
from crawler.url import urls

T = TypeVar("T")


class Admission:
    """The way into the web for links: one that is in scope gets a node, and the others none."""

    def __init__(self, spec: CrawlSpec, web: Web, stored: int) -> None:
        """Take a web whose first `stored` URLs are in the store."""
        self._seeds = spec.seed_urls
        self._web = web
        self._scope = scope = Scope(spec)
        self._stored = stored
        self._new_areas: list[str] = []
        # Most links are a menu.
        self._node_of = lru_cache(50_000)(lambda url: web.add(url) if url in scope else None)

    def note_seed(
        self, url: str, final_url: str, status: int | None, outcome: Outcome, links: Collection[str]
    ) -> None:
        """Widen the scope, if what a seed has answered calls for that."""
        if not status or not outcome.is_read:
            return
        areas = self._scope.new_areas(url, final_url, links)
        if areas:
            self._scope.add(areas)
            self._node_of.cache_clear()
            self._new_areas += areas

    def by_node(self, by_url: Mapping[str, T]) -> dict[int, T]:
        """Return the entries whose URLs are in scope, keyed by their nodes."""
        found = dict(zip(map(self._node_of, by_url), by_url.values(), strict=True))
        found.pop(None, None)
        return found  # type: ignore[return-value]

    def nodes(self, urls: Iterable[str]) -> list[int]:
        return list(self.by_node(dict.fromkeys(urls)))

    def has(self, url: str) -> bool:
        return self._web.find(url) is not None

    def has_domain(self, url: str) -> bool:
        """Say whether a seed is under the same registrable domain."""
        return urls.domain(urls.hostname(url)) in self._domains

    def excludes(self, url: str) -> bool:
        return self._scope.excludes(url)

    def barrier(self, url: str) -> Barrier | None:
        """Return what keeps a URL out of scope, if anything does."""
        return None if self.has(url) or url in self._scope else self._scope.barrier(url)

    def take_new_rows(self) -> list[UrlRow]:
        start, self._stored = self._stored, len(self._web)
        return [UrlRow(node, self._web.urls[node]) for node in range(start, self._stored)]

    def take_new_areas(self) -> list[str]:
        """Return the areas that the scope has gained since the last call, for the fetchers."""
        taken, self._new_areas = self._new_areas, []
        return taken

    @cached_property
    def _domains(self) -> set[str]:
        return {urls.domain(name) for name in set(map(urls.hostname, self._seeds))}
