"""The stored pages that a crawl fetches again.

They are the goals that a refinement has gained without their bodies, and the pages that failed as
their host was going down.
"""

from collections.abc import Collection, Iterable

from crawler.known_page import GONE_STATUSES
from crawler.page import urls
from crawler.planner.baseline import Look
from crawler.ranking.ranker import SEED_PRIORITY
from crawler.ranking.web import Web
from crawler.records import Outcome
from crawler.store.rows import PageRow
from crawler.visit import Visit

_NO_ANSWER = (Outcome.CONNECTION_FAILED, Outcome.TIMEOUT, Outcome.ROBOTS_UNAVAILABLE)


class Rereads:
    """The pages that are to be fetched again, by their nodes."""

    def __init__(self) -> None:
        self.waiting: dict[int, PageRow] = {}
        self.goals_without_body = 0
        self._are_queued = False

    def add_goal(self, row: PageRow) -> None:
        self.waiting[row.url_id] = row
        self.goals_without_body += 1

    def add_failures(self, rows: Iterable[PageRow], web: Web, hosts_down: Collection[str]) -> None:
        for row in rows if hosts_down else ():
            is_passing = row.outcome in _NO_ANSWER or row.status == 429 or (row.status or 0) >= 500
            if is_passing and row.is_current and urls.host(web[row.url_id].url) in hosts_down:
                self.waiting[row.url_id] = row

    def take_priorities(self) -> dict[int, float]:
        """Give them once, in their order and ahead of every link."""
        if self._are_queued:
            return {}
        self._are_queued = True
        return {node: SEED_PRIORITY + 1 / row.number for node, row in self.waiting.items()}

    def look(self, visit: Visit, node: int) -> Look:
        """A request that has failed leaves the page as it was."""
        is_answer = not visit.outcome.is_error or visit.status in GONE_STATUSES
        return Look(self.waiting[node], None, is_current=is_answer)

    def add(self, row: PageRow) -> bool:
        """Take in a page that was fetched, and say whether it takes an inherited goal's place."""
        before = self.waiting.pop(row.url_id, None)
        replaces_goal = before is not None and before.awaits_body and row.is_current
        self.goals_without_body -= replaces_goal
        return replaces_goal
