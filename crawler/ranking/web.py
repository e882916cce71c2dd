"""The web as one crawl knows it."""

import sys
from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from crawler.search.counters import Counters
from crawler.search.graph import SearchGraph

MAX_SIGHTINGS = 3
MAX_SOURCES = 40
TELLING_SOURCES = frozenset({1, 2, 3, 4, 6, 9, 14, 20, 28, MAX_SOURCES})
"""Each further page that links somewhere says less, so only at these counts is it news."""
SITEMAP_DEPTH = 1
"""That of a page which only a sitemap has named."""


class Sighting(NamedTuple):
    """How a link looked on the page at the URL `source`."""

    source: str
    anchor: str
    context: str
    dom_path: str


@dataclass(slots=True)
class Resource:
    """A URL, fetched or not."""

    url: str
    depth: int | None = None
    """Links from the nearest seed. None until a path is known."""
    parent: int | None = None
    sightings: tuple[Sighting, ...] = ()
    sources: tuple[int, ...] = ()
    """The first pages that link here, before this one was fetched or after."""
    matches: int = 0
    """The bits of `crawler.page.steering` that any link here has had, up to its fetch."""
    links: Sequence[int] = ()
    redirects: Sequence[int] = ()
    relevance: float = 0.0
    words: int = 0
    """A bit for each steering word that the page has."""
    text_length: int = 0


class Web:
    """A search graph whose nodes are URLs, with the frontier of those that may be fetched."""

    def __init__(
        self,
        seeds: Iterable[str],
        max_depth: int | None = None,
        rules_out: Callable[[str], bool] = lambda _url: False,
    ) -> None:
        self.graph = SearchGraph()
        self.counters = Counters(self.graph)
        self.resources: list[Resource] = []
        self.frontier: set[int] = set()
        self.too_deep: set[int] = set()
        self.unwanted: set[int] = set()
        """Files that cannot be goals. They are in the graph, but never in the frontier."""
        self.found: set[int] = set()
        """The positions in the list of the targets that have their page."""
        self._ids: dict[str, int] = {}
        self._max_depth = max_depth
        self._rules_out = rules_out
        for url in seeds:
            self.unwanted.discard(node := self.add(url))
            self._place(node, 0, None)

    def __getitem__(self, node: int) -> Resource:
        return self.resources[node]

    def final_url(self, node: int) -> str:
        """Where a page's redirects have led."""
        page = self.resources[node]
        return self.resources[page.redirects[-1]].url if page.redirects else page.url

    def find(self, url: str) -> int | None:
        return self._ids.get(url)

    def add(self, url: str) -> int:
        """The node of a URL, which is generated if the URL is new."""
        if (node := self._ids.get(url)) is None:
            node = self._ids[url] = self.graph.generate()
            self.resources.append(Resource(url))
            if self._rules_out(url):
                self.unwanted.add(node)
        return node

    def sight(self, node: int, sighting: Sighting) -> bool:
        """Keep a sighting if it is one of an open URL's first few distinct ones.

        Most links are a menu seen before, and one more copy of a menu tells nothing.
        """
        kept = self[node].sightings
        if len(kept) == MAX_SIGHTINGS or not self._may_fetch(node):
            return False
        if any(old.anchor == sighting.anchor and old.context == sighting.context for old in kept):
            return False
        source, anchor, context, dom_path = sighting
        context = anchor if context == anchor else context  # one string in memory, not two
        self[node].sightings += (Sighting(source, anchor, context, sys.intern(dom_path)),)
        return True

    def visit(
        self,
        node: int,
        redirects: Sequence[int],
        links: Mapping[int, int],
        relevance: float = 0.0,
        words: int = 0,
    ) -> set[int]:
        """Enter a fetched page with its links and their matches.

        Returns the links of which it has told something new, or that it brought nearer to a seed.
        A page that a refresh fetches again keeps the children that it had.
        """
        self.close([node, *redirects])
        page = self[node]
        had = set(page.links)
        if node not in self.graph.children:
            self.graph.expand(node, links)
        page.links, page.relevance, page.words = list(links), relevance, words
        page.redirects = tuple(redirects)
        if page.depth is None:
            page.depth = SITEMAP_DEPTH
        news = self._shorten_paths(node) | self.match(links)
        for target in links:
            link = self.resources[target]
            if len(link.sources) < MAX_SOURCES and target not in had:
                link.sources += (node,)
                if len(link.sources) in TELLING_SOURCES:
                    news.add(target)
        return news

    def close(self, nodes: Iterable[int]) -> None:
        """They have been requested."""
        for node in nodes:
            self.graph.close(node)
            self.frontier.discard(node)
            self.too_deep.discard(node)

    def match(self, matches: Mapping[int, int]) -> set[int]:
        """Add bits to those of some URLs. Returns the open ones to which any was new."""
        news = set()
        for node, bits in matches.items():
            if bits and bits & ~self.resources[node].matches and self.graph.is_open(node):
                self.resources[node].matches |= bits
                news.add(node)
        return news

    def add_unlinked(self, nodes: Iterable[int]) -> None:
        """Let URLs be fetched that no page need link to."""
        self.frontier.update(filter(self._may_fetch, nodes))

    def add_below(self, node: int, page: int) -> None:
        """Let a URL be fetched as if a page linked to it, unless that would be too deep."""
        depth = (self[page].depth or 0) + 1
        if self[node].depth is None and (self._max_depth is None or depth <= self._max_depth):
            self._place(node, depth, page)

    def _may_fetch(self, node: int) -> bool:
        return self.graph.is_open(node) and node not in self.unwanted

    def _shorten_paths(self, start: int) -> set[int]:
        # Best-first search often meets a page by a long way before it meets the short one.
        # Without this, `max_depth` would lose pages that lie within it.
        moved = set()
        pending = deque([start])
        while pending:
            node = pending.popleft()
            depth = (self[node].depth or 0) + 1
            for target in self[node].links:
                known = self.resources[target].depth
                if known is None or depth < known:
                    self._place(target, depth, node)
                    moved.add(target)
                    pending.append(target)
        return moved

    def _place(self, node: int, depth: int, parent: int | None) -> None:
        self[node].depth, self[node].parent = depth, parent
        if not self._may_fetch(node):
            return
        if self._max_depth is None or depth <= self._max_depth:
            self.frontier.add(node)
            self.too_deep.discard(node)
        else:
            self.too_deep.add(node)
