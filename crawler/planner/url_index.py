"""Which URLs a crawl takes in, and the numbers that they are stored under."""

from collections.abc import Iterable, Mapping
from functools import lru_cache, partial
from typing import TypeVar

from crawler.ranking.web import Web
from crawler.records import Outcome
from crawler.scope import Scope
from crawler.spec import CrawlSpec
from crawler.store.rows import UrlRow

T = TypeVar("T")

_OUT_OF_SCOPE = -1


class UrlIndex:
    """The way into the web for links: one that is in scope gets a node, and the others none."""

    def __init__(self, spec: CrawlSpec, web: Web, stored: int) -> None:
        """The first `stored` of the web's URLs are in the store."""
        self._seeds = spec.seed_urls
        self._web = web
        self._scope = Scope(spec)
        self._stored = stored
        self._seed_redirects: list[tuple[str, str]] = []
        # Most links are a menu.
        self._node_of = lru_cache(maxsize=50_000)(partial(_node_in_scope, web, self._scope))

    def note_redirect(self, url: str, final_url: str, status: int | None, outcome: Outcome) -> None:
        """Where a seed redirects to is in scope too, if it has answered."""
        if url in self._seeds and status and not outcome.is_error:
            self._scope.add_redirect(url, final_url)
            self._node_of.cache_clear()
            self._seed_redirects.append((url, final_url))

    def by_node(self, by_url: Mapping[str, T]) -> dict[int, T]:
        """The entries that are in scope."""
        found = dict(zip(map(self._node_of, by_url), by_url.values(), strict=True))
        found.pop(_OUT_OF_SCOPE, None)
        return found

    def nodes(self, urls: Iterable[str]) -> list[int]:
        return list(self.by_node(dict.fromkeys(urls)))

    def take_new_rows(self) -> list[UrlRow]:
        start, self._stored = self._stored, len(self._web.resources)
        return [UrlRow(node, self._web[node].url) for node in range(start, self._stored)]

    def take_seed_redirects(self) -> list[tuple[str, str]]:
        """Those since the last call, which the fetchers have to hear of."""
        taken, self._seed_redirects = self._seed_redirects, []
        return taken


def _node_in_scope(web: Web, scope: Scope, url: str) -> int:
    return web.add(url) if url in scope else _OUT_OF_SCOPE
