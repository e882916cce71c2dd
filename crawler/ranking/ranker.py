"""When to learn, which links to score again, and how many pages to have in flight."""

import heapq
import random
from collections.abc import Iterable, Sequence
from zlib import crc32

from crawler.ranking import strategies
from crawler.ranking.explain import explain
from crawler.ranking.web import Web
from crawler.records import Explanation
from crawler.search.contract import lookahead
from crawler.spec import CrawlSpec

MIN_WINDOW = 4
PAGES_PER_WINDOW_SLOT = 30
REFIT_GROWTH = 1.05
FULL_RESCORE_LIMIT = 20_000
SEED_PRIORITY = 2.0


class Ranker:
    """Keeps the priorities of a crawl's frontier in step with what its strategy has learned."""

    def __init__(self, spec: CrawlSpec, web: Web, hint_terms: Sequence[str]) -> None:
        self._spec = spec
        self._web = web
        self._strategy = strategies.build(spec.strategy, web, hint_terms, spec.random_seed)
        self._priorities: dict[int, float] = {}
        self._next_fit = 0.0

    @property
    def window(self) -> int:
        """How many pages may be in flight.

        Each of them was chosen without the evidence of the others, so the window starts narrow
        and widens as one page comes to matter less.
        """
        if self._spec.strategy == "bfs":
            return self._spec.concurrency
        pages = len(self._web.graph.children)
        unfetched_seeds = len(self._spec.seed_urls) - pages
        wanted = max(MIN_WINDOW, pages // PAGES_PER_WINDOW_SLOT, unfetched_seeds)
        return min(wanted, self._spec.concurrency)

    def update(self, touched: Iterable[int], remaining: float) -> dict[str, float]:
        """The priorities that have changed, by URL.

        `touched` are the links with new evidence, and `remaining` the pages left to spend.
        """
        nodes = self._web.frontier.intersection(touched)
        pages = self._web.graph.children
        if self._strategy.learns and pages and len(pages) >= self._next_fit:
            self._next_fit = len(pages) * REFIT_GROWTH
            self._strategy.fit(lookahead(self._web.counters, list(pages), remaining))
            nodes.update(self._worth_rescoring())
        ordered = sorted(nodes)
        changed = {}
        for node, score in zip(ordered, self._strategy.score(ordered).tolist(), strict=True):
            priority = self._priority(node, score)
            if self._priorities.get(node) != priority:
                self._priorities[node] = changed[self._web[node].url] = priority
        return changed

    def ranking(self) -> list[tuple[int, float]]:
        """The frontier's nodes with their priorities, the best first."""
        scored = [(node, self._priorities[node]) for node in self._web.frontier]
        return sorted(scored, key=lambda pair: pair[1], reverse=True)

    def explain(self) -> Explanation:
        return explain(self._web, learns=self._strategy.learns)

    def _worth_rescoring(self) -> Iterable[int]:
        """The whole frontier while it is small; later its top and a random sample."""
        frontier = self._web.frontier
        if len(frontier) <= FULL_RESCORE_LIMIT:
            return frontier
        half = FULL_RESCORE_LIMIT // 2
        top = heapq.nlargest(half, frontier, key=lambda node: self._priorities.get(node, 0.0))
        chance = random.Random(self._spec.random_seed + len(self._web.graph.children))
        return top + chance.sample(list(frontier), half)

    def _priority(self, node: int, score: float) -> float:
        """Seeds come first. Ties go to the shallower link, then to a seeded draw."""
        resource = self._web[node]
        if not resource.depth:
            return SEED_PRIORITY + 1 / (1 + node)
        if self._spec.strategy == "bfs":
            return -(resource.depth + node / 2**32)
        draw = crc32(f"{self._spec.random_seed} {node}".encode()) * 0x9E3779B1 % 2**32 / 2**32
        return score - 1e-7 * (resource.depth + draw)
