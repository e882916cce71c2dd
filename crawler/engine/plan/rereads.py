"""The stored pages that an ordinary crawl fetches again.

They are the goals that it has inherited without their bodies, and the pages that failed as their
host was going down.
"""

from collections.abc import Collection, Iterable
from itertools import chain
from typing import Any

from crawler.engine.hooks import Baseline, Schedule, Share
from crawler.engine.plan.crawl_graph import CrawlGraph
from crawler.engine.plan.rows import replacing
from crawler.engine.visit import GONE_STATUSES, Visit
from crawler.ranking.ranker import SEED_PRIORITY
from crawler.records import Goal, Outcome
from crawler.records.obstacles import Cause
from crawler.store.rows import Batch, PageRecord, PageRow
from crawler.url import urls

_NO_ANSWER = (Outcome.CONNECTION_FAILED, Outcome.TIMEOUT, Outcome.ROBOTS_UNAVAILABLE)


class Rereads(Baseline, Schedule):
    """The baseline of an ordinary crawl. Its pages go ahead of those of the schedule below."""

    def __init__(self, graph: CrawlGraph, below: Schedule, hosts_down: Collection[str]) -> None:
        super().__init__(below)
        self._graph = graph
        self._hosts_down = hosts_down
        self._rows: dict[int, PageRow] = {}
        """The pages that wait, by their nodes."""
        self._failures: list[PageRow] = []
        self._goals_without_body = self._goals_replaced = 0

    # As a baseline.

    @property
    def goals(self) -> int:
        return -self._goals_replaced

    def begin(self) -> None:
        self._rows |= {row.url_id: row for row in self._failures}
        self._hosts_down, self._failures = (), []

    def to_fetch_again(self) -> Collection[int]:
        return {node for row in self._rows.values() for node in (row.url_id, *row.redirects)}

    def awaits(self, node: int) -> bool:
        return node in self._rows or self._graph.web.graph.is_open(node)

    def receive(self, visit: Visit, node: int) -> Iterable[Visit]:
        if node in self._rows and self._rows[node].outcome.is_error:
            self._graph.losses.take_back(Cause.FAILED)  # it is counted anew if it has failed again
        return [visit]

    def is_settled(self, visit: Visit, node: int) -> bool:
        return node in self._rows and self._rows[node].awaits_body

    def annotate(self, row: PageRow, visit: Visit) -> PageRow:
        if row.url_id not in self._rows:
            return row
        # A request that has failed leaves the page as it was.
        is_answer = not visit.outcome.is_error or visit.status in GONE_STATUSES
        return replacing(row, self._rows[row.url_id], is_current=is_answer)

    def enter(self, page: PageRecord, old_links: Collection[int]) -> Share:
        row = page.row
        before = self._rows.pop(row.url_id, None)
        replaces_goal = before is not None and before.awaits_body and row.is_current
        self._goals_without_body -= replaces_goal
        self._goals_replaced += replaces_goal
        return Share(row.replaces is None, page.is_goal and not replaces_goal)

    def count(self, page: PageRecord, share: Share) -> None:
        if page.is_goal and page.row.awaits_body:
            self._rows[page.row.url_id] = page.row
            self._goals_without_body += 1
        elif self._hosts_down and self._went_down_with_its_host(page.row):
            self._failures.append(page.row)

    def news(self, batch: Batch) -> list[Goal]:
        return [goal for goal in batch.goals if goal.page_number not in batch.outranked]

    def progress(self) -> dict[str, Any]:
        return {"goals_without_body": self._goals_without_body}

    # As a schedule.

    @property
    def waiting(self) -> int:
        return self._below.waiting + len(self._rows)

    def resume(self) -> dict[int, float]:
        first = {node: SEED_PRIORITY + 1 / row.number for node, row in self._rows.items()}
        return self._below.resume() | first

    def queued(self) -> Iterable[int]:
        return chain(self._below.queued(), self._rows)

    def _went_down_with_its_host(self, row: PageRow) -> bool:
        is_passing = row.outcome in _NO_ANSWER or row.status == 429 or (row.status or 0) >= 500
        host = urls.host(self._graph.web[row.url_id].url)
        return is_passing and row.is_current and host in self._hosts_down
