"""When to learn, which links to score again, and how many pages to have in flight."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crawler.ranking.explain import explain
from crawler.ranking.priorities import HELD, Priorities
from crawler.ranking.traps import Traps
from crawler.ranking.web import Web
from crawler.records import Explanation
from crawler.search.contract import Contract
from crawler.search.counters import Floats
from crawler.search.strategy import REFIT_GROWTH, Strategy
from crawler.spec import CrawlSpec

MIN_WINDOW = 2
PAGES_PER_WINDOW_SLOT = 30
BUDGET_PER_WINDOW_SLOT = 100
BACKLOG_PER_SLOT = 4
EAGER_PAGES = 200
LATE_REFIT_GROWTH = 0.15
"""Of the pages past EAGER_PAGES, on top of REFIT_GROWTH."""
MIN_WATCHED = 100
FULL_RESCORE_LIMIT = 20_000
SEED_PRIORITY = 2.0
SUSPECT_SHARE = 0.25
"""What is left of a score for each degree of suspicion that its link is part of a trap."""
UNLINKED_DEPTH = 1000
"""Puts a URL that only a sitemap names behind its equals."""


class Ranker:
    """The priorities of a crawl's frontier, kept in step with what its strategy has learned."""

    def __init__(
        self,
        spec: CrawlSpec,
        web: Web,
        strategy: Strategy,
        traps: Traps | None = None,
        searches: Mapping[int, float] | None = None,
        *,
        is_exact: bool = False,
    ) -> None:
        """`searches` has the score of each page of search results, in place of the strategy's.

        With `is_exact`, every change of a priority is reported, however far from the top.
        """
        self._is_exact = is_exact
        self._searches = searches
        self._traps = traps
        self._spec = spec
        self._web = web
        self.strategy = strategy
        self._priorities = Priorities()
        self._next_fit = 1.0
        self._planned = 0

    @property
    def window(self) -> int:
        """How many pages may have been claimed that have not been learned from.

        Each of them was chosen without the evidence of the others, so the window is as wide as
        one page matters little: to what is known so far, or to the budget. Beyond `concurrency`,
        it lets fetchers go on while the planner is busy, unless they are to go one by one.
        """
        pages, concurrency = len(self._web.graph.children), self._spec.concurrency
        unfetched_seeds = min(len(self._spec.seed_urls) - pages, concurrency)
        slots = max(pages // PAGES_PER_WINDOW_SLOT, self._planned // BUDGET_PER_WINDOW_SLOT)
        if self._spec.strategy == "bfs":
            slots += concurrency
        widest = concurrency + BACKLOG_PER_SLOT * (concurrency - 1)
        return min(max(MIN_WINDOW, slots, unfetched_seeds), widest)

    def update(self, touched: Iterable[int], contract: Contract) -> dict[int, float]:
        """The priorities that have changed. `touched` are the links with new evidence."""
        frontier, pages = self._web.frontier, len(self._web.graph.children)
        may_end_sooner = math.isfinite(contract.goals) or self._spec.goal.targets
        is_planned = math.isfinite(contract.nodes) and not may_end_sooner
        self._planned = pages + int(contract.nodes) if is_planned else 0
        self._priorities.grow(len(self._web.resources))
        nodes = frontier.intersection(touched)
        nodes |= frontier.intersection(self.strategy.notice(sorted(nodes)))
        if is_fitting := self.strategy.learns and pages >= self._next_fit:
            self._next_fit = pages + max(self._growth(pages), self.window // 2)
            self.strategy.fit(contract)
            nodes.update(self._worth_rescoring())
        ordered = sorted(nodes)
        self._priorities.set(ordered, self._priorities_of(ordered))
        if is_fitting and not self._is_exact:
            within_reach = math.ceil(self._next_fit) - pages + self.window
            self._priorities.track_best(self._waiting(), MIN_WATCHED + 2 * within_reach)
        return dict(self._priorities.to_push(ordered))

    def ranking(self) -> Iterator[tuple[int, float]]:
        """The frontier's nodes with their priorities, the best first."""
        return self._priorities.ranking(self._waiting())

    def explain(self) -> Explanation:
        return explain(self._web, learns=self.strategy.learns)

    def _growth(self, pages: int) -> float:
        """The pages until the next refit.

        Later refits cost more and change less. A crawl with a delay has the time for them anyway.
        """
        late = 0 if self._spec.politeness.delay else max(0, pages - EAGER_PAGES)
        return pages * REFIT_GROWTH + late * LATE_REFIT_GROWTH

    def _worth_rescoring(self) -> Iterable[int]:
        """The whole frontier while it is small; later its top and a random sample."""
        frontier = self._web.frontier
        if len(frontier) <= FULL_RESCORE_LIMIT:
            return frontier
        half = FULL_RESCORE_LIMIT // 2
        waiting = self._waiting()
        chance = np.random.default_rng([self._spec.random_seed, len(self._web.graph.children)])
        drawn = chance.choice(waiting, half, replace=False)
        return [*self._priorities.best(waiting, half).tolist(), *drawn.tolist()]

    def _waiting(self) -> NDArray[np.intp]:
        return np.fromiter(self._web.frontier, np.intp, len(self._web.frontier))

    def _priorities_of(self, nodes: list[int]) -> Floats:
        """Seeds come first. Ties go to the shallower link, then to a seeded draw."""
        known = (self._web.resources[node].depth for node in nodes)
        depths = np.array([UNLINKED_DEPTH if depth is None else depth for depth in known])
        ids = np.array(nodes, np.uint64)
        if self._spec.strategy == "bfs":
            priorities = -(depths + ids / 2**32)
        else:
            draws = _scrambled(ids << 32 | self._spec.random_seed) / 2.0**64
            priorities = self._with_trap_penalty(nodes, self.strategy.score(nodes)) - 1e-7 * (
                depths + draws
            )
        if searches := self._searches:
            places = [place for place, node in enumerate(nodes) if node in searches]
            priorities[places] = [searches[nodes[place]] for place in places]
        return np.where(depths == 0, SEED_PRIORITY + 1 / (1 + ids), priorities)

    def _with_trap_penalty(self, nodes: list[int], scores: Floats) -> Floats:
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
