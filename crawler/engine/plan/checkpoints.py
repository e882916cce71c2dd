"""Storing what a planner derives from the pages, for readers who cannot ask it."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from crawler.engine.plan.state import CrawlState
from crawler.ranking.web import NO_DEPTH, SITEMAP_DEPTH
from crawler.records import Explanation
from crawler.search.arrays import chunks
from crawler.store.rows import Batch, CounterRow, FrontierRow, Snapshot
from crawler.store.writer import CrawlWriter

MIN_SECONDS = 1.0
FRONTIER_SHARE = 0.02
EXPLANATION_SHARE = 0.005
FIRST_COUNTERS = 100
COUNTERS_GROWTH = 2
COUNTERS_AT_ONCE = 5000


@dataclass
class _Schedule:
    """When to do a job again, so that it takes no more than a share of the planner's time."""

    share: float
    due: float = 0.0
    pages: int = -1

    def is_due(self, pages: int) -> bool:
        return pages != self.pages and time.monotonic() >= self.due

    def run(self, job: Callable[[], None], pages: int) -> None:
        started = time.monotonic()
        job()
        self.due = started + max(MIN_SECONDS, (time.monotonic() - started) / self.share)
        self.pages = pages


class Checkpoints:
    """The writer of a crawl's ranked frontier, its explanation and its counters.

    With these in SQL, the API needs no planner and no Redis, and works for a stopped crawl.
    Each costs more as the crawl grows, so none is written with every page. A resume needs none.
    """

    def __init__(self, writer: CrawlWriter, state: CrawlState) -> None:
        self._writer = writer
        self._state = state
        self._snapshots = _Schedule(FRONTIER_SHARE)
        self._explanations = _Schedule(EXPLANATION_SHARE)
        self._explanation = Explanation()
        self._counted_pages = state.pages

    @property
    def is_due(self) -> bool:
        pages = self._state.pages
        schedules = self._snapshots, self._explanations
        return self._counters_are_due or any(each.is_due(pages) for each in schedules)

    def write(self, *, is_last: bool = False) -> None:
        """Write what is due, or all of it. Call it once the newest links have been scored."""
        pages = self._state.pages
        explains = is_last or self._explanations.is_due(pages)
        if explains:
            self._explanations.run(self._explain, pages)
        if explains or self._snapshots.is_due(pages):
            self._snapshots.run(self._write_snapshot, pages)
        if is_last or self._counters_are_due:
            self._write_counters()

    @property
    def _counters_are_due(self) -> bool:
        return self._state.pages >= max(FIRST_COUNTERS, self._counted_pages * COUNTERS_GROWTH)

    def _explain(self) -> None:
        self._explanation = self._state.ranker.explain()

    def _write_snapshot(self) -> None:
        self._writer.write_snapshot(Snapshot(self._explanation, self._frontier_rows()))

    def _frontier_rows(self) -> Iterator[FrontierRow]:
        depths, parents = self._state.web.depths, self._state.web.parents
        for node, priority in self._state.schedule.ranking():
            depth = SITEMAP_DEPTH if depths[node] == NO_DEPTH else depths[node]
            yield FrontierRow(node, parents[node], depth, priority)

    def _write_counters(self) -> None:
        # One page can change the counters of thousands, so they are written only as the crawl
        # doubles. A resume recounts them from the graph.
        counters, progress = self._state.web.counters, self._state.progress
        for nodes in chunks(counters.take_changed(), COUNTERS_AT_ONCE):
            rows = list(map(CounterRow, nodes.tolist(), *counters.below(nodes)))
            self._writer.write(Batch(counters=rows), progress)
        self._counted_pages = self._state.pages
