"""When to learn, which links to score again, and how many pages to have in flight."""

import heapq
import random
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crawler.ranking.explain import explain
from crawler.ranking.forecast import forecast
from crawler.ranking.strategy import Strategy
from crawler.ranking.traps import Traps
from crawler.ranking.web import Web
from crawler.records import Explanation, Forecast
from crawler.search.contract import Contract
from crawler.search.counters import Floats
from crawler.spec import CrawlSpec

MIN_WINDOW = 2
PAGES_PER_WINDOW_SLOT = 30
REFIT_GROWTH = 1.05
FULL_RESCORE_LIMIT = 20_000
SEED_PRIORITY = 2.0
HELD = -np.inf
"""Takes a URL off the queue."""
SUSPECT_SHARE = 0.25
"""What is left of a score for each degree of suspicion that its link is part of a trap."""
UNLINKED_DEPTH = 1000
"""Puts a URL that only a sitemap names behind its equals."""


class Ranker:
    """Keeps the priorities of a crawl's frontier in step with what its strategy has learned."""

    def __init__(
        self, spec: CrawlSpec, web: Web, strategy: Strategy, traps: Traps | None = None
    ) -> None:
        self._traps = traps
        self._spec = spec
        self._web = web
        self._strategy = strategy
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

    def update(self, touched: Iterable[int], contract: Contract) -> dict[str, float]:
        """The priorities that have changed, by URL. `touched` are the links with new evidence."""
        nodes = self._web.frontier.intersection(touched)
        nodes |= self._web.frontier.intersection(self._strategy.notice(sorted(nodes)))
        pages = self._web.graph.children
        if self._strategy.learns and pages and len(pages) >= self._next_fit:
            self._next_fit = len(pages) * REFIT_GROWTH
            self._strategy.fit(contract)
            nodes.update(self._worth_rescoring())
        ordered = sorted(nodes)
        changed = {}
        for node, priority in zip(ordered, self._priorities_of(ordered).tolist(), strict=True):
            if self._priorities.get(node) != priority:
                self._priorities[node] = changed[self._web[node].url] = priority
        return changed

    def ranking(self) -> list[tuple[int, float]]:
        """The frontier's nodes with their priorities, the best first."""
        scored = [(node, self._priorities[node]) for node in self._web.frontier]
        return sorted(
            (pair for pair in scored if pair[1] > HELD), key=lambda pair: pair[1], reverse=True
        )

    def explain(self) -> Explanation:
        return explain(self._web, learns=self._strategy.learns)

    def forecast(self, goal_pages: Sequence[int]) -> Forecast | None:
        targets = self._spec.goal.targets
        most = len(targets) - len(self._web.found) if targets else None
        if not self._web.frontier or most == 0:
            return None
        ahead = forecast(goal_pages, len(self._web.graph.children), self._strategy.chances)
        return (
            ahead.model_copy(update={"goals": min(ahead.goals, most)}) if ahead and most else ahead
        )

    def _worth_rescoring(self) -> Iterable[int]:
        """The whole frontier while it is small; later its top and a random sample."""
        frontier = self._web.frontier
        if len(frontier) <= FULL_RESCORE_LIMIT:
            return frontier
        half = FULL_RESCORE_LIMIT // 2
        top = heapq.nlargest(half, frontier, key=lambda node: self._priorities.get(node, 0.0))
        chance = random.Random(self._spec.random_seed + len(self._web.graph.children))
        return top + chance.sample(list(frontier), half)

    def _priorities_of(self, nodes: list[int]) -> Floats:
        """Seeds come first. Ties go to the shallower link, then to a seeded draw."""
        known = (self._web.resources[node].depth for node in nodes)
        depths = np.array([UNLINKED_DEPTH if depth is None else depth for depth in known])
        ids = np.array(nodes, np.uint64)
        if self._spec.strategy == "bfs":
            priorities = -(depths + ids / 2**32)
        else:
            draws = _scrambled(ids << 32 | self._spec.random_seed) / 2.0**64
            priorities = self._wary(nodes, self._strategy.score(nodes)) - 1e-7 * (depths + draws)
        return np.where(depths == 0, SEED_PRIORITY + 1 / (1 + ids), priorities)

    def _wary(self, nodes: list[int], scores: Floats) -> Floats:
        if self._traps is None:
            return scores
        suspicion = np.array([self._traps.suspicion(node) for node in nodes])
        is_held = np.array([node in self._traps.held for node in nodes], bool)
        # The subtraction is for a strategy that scores many links 0.
        return np.where(is_held, HELD, scores * SUSPECT_SHARE**suspicion - 1e-3 * suspicion)


def _scrambled(numbers: NDArray[Any]) -> NDArray[Any]:
    """A hash, so that a link draws the same whenever it is scored."""
    for _ in range(3):
        numbers = (numbers ^ numbers >> 32) * 0x9E3779B97F4A7C15
    return numbers
