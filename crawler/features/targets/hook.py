"""Which page each entry of a list of targets has."""

from collections.abc import Collection
from typing import NamedTuple

from crawler.engine.hooks import PlanHook
from crawler.engine.plan.crawl_graph import CrawlGraph
from crawler.engine.visit import Visit
from crawler.records import StopReason
from crawler.store.rows import Batch, PageRecord, PageRow

MARGIN = 0.05
"""How much higher a page's score must be for it to take a target from another."""


class Holder(NamedTuple):
    """The page that a target has."""

    page_number: int
    score: float


class TargetPages(PlanHook):
    """The best page so far of each target, by the target's position in the list."""

    def __init__(self, graph: CrawlGraph, *, is_settled: bool) -> None:
        """With `is_settled`, a target keeps its page, and the crawl goes on once all have one."""
        self._found = graph.web.found
        self._wanted = len(graph.spec.goal.targets or ())
        self._is_settled = is_settled
        self._holders: dict[int, Holder] = {}
        self._targets: dict[int, int] = {}
        """The target that each page has, by page number."""
        self._outranked: list[int] = []
        self._pages_outranked = 0

    @property
    def goals(self) -> int:
        return -self._pages_outranked

    def admit(self, visit: Visit) -> Visit:
        if not visit.is_goal or visit.target is None or visit.target not in self._holders:
            return visit
        holder = self._holders[visit.target]
        if self._is_settled or (visit.score or 0.0) < holder.score + MARGIN:
            return visit.as_surplus(of_target=True)
        self._outranked.append(holder.page_number)
        self._pages_outranked += 1
        return visit

    def learn(self, page: PageRecord) -> Collection[int]:
        row = page.row
        if row.is_current and row.replaces in self._targets:
            del self._holders[self._targets.pop(row.replaces)]
        if page.is_goal and row.target is not None:
            if worse := self._holders.get(row.target):
                del self._targets[worse.page_number]
            # A crawl from before pages had scores knew only sure ones.
            self._holders[row.target] = Holder(row.number, row.score or 1.0)
            self._targets[row.number] = row.target
        return ()

    def store(self, batch: Batch, row: PageRow) -> None:
        batch.outranked += self._outranked
        self._outranked.clear()

    def stop_reason(self) -> StopReason | None:
        is_done = len(self._found) == self._wanted and not self._is_settled
        return StopReason.ALL_TARGETS_FOUND if is_done else None
