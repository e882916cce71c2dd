"""The planner: the one part of a crawl that counts, learns, and holds it to its contract."""

import asyncio
import threading
import time
from collections.abc import Callable, Collection

from crawler.engine.contract import Spent, limit_reached, pages_remaining
from crawler.engine.ledger import Ledger
from crawler.engine.visit import Visit
from crawler.frontier.queue import Frontier, Standing
from crawler.records import Crawl, Goal, StopReason
from crawler.store.journal import LEASE_SECONDS, Journal

POLL_SECONDS = 0.1
DRAIN_SECONDS = 3.0

Report = Callable[[Crawl, list[Goal]], None]
"""Told the crawl's standing and its new goals, once they are stored. Called from any thread."""


class Planner:
    """SQL and learning run in a thread, so that they do not stall a fetcher on the same loop."""

    def __init__(
        self,
        crawl: Crawl,
        journal: Journal,
        frontier: Frontier,
        report: Report,
        pause: threading.Event,
    ) -> None:
        self.crawl = crawl
        """The crawl as of the last batch stored."""
        self._budget = crawl.spec.budget
        self._journal = journal
        self._frontier = frontier
        self._report = report
        self._pause = pause
        self._clock_zero = time.monotonic() - crawl.seconds
        self._standing = Standing(crawl.pages, 0, crawl.requests)
        self._landings = 0
        self._ledger: Ledger

    async def run(self) -> StopReason | None:
        """Steer the crawl until it ends, and say why; None if it was paused."""
        await self._take_over()
        while (reason := self._stop_reason()) is None and not self._pause.is_set():
            await self._step()
        # A pause waits a little for pages in flight, which would otherwise be paid for twice.
        deadline = time.monotonic() + DRAIN_SECONDS
        while reason is None and time.monotonic() < deadline:
            await self._step()
            reason = self._stop_reason()
            if not self._in_flight:
                break
        return reason

    async def keep_lease(self) -> None:
        """Runs until cancelled."""
        while True:
            await asyncio.sleep(LEASE_SECONDS / 5)
            await asyncio.to_thread(self._journal.renew, self._standing.requests, self._seconds)

    async def close(self) -> None:
        """Record the last requests and seconds, and clear the crawl out of Redis."""
        standing = await self._frontier.settle(0)
        await asyncio.to_thread(self._journal.renew, standing.requests, self._seconds)
        await self._frontier.drop()

    @property
    def _seconds(self) -> float:
        return time.monotonic() - self._clock_zero

    @property
    def _spent(self) -> Spent:
        return Spent(self._ledger.pages, self._ledger.goals, self._seconds)

    @property
    def _in_flight(self) -> int:
        return self._standing.claimed - self._ledger.pages

    async def _take_over(self) -> None:
        """Rebuild Redis from SQL. A first start, a resume and a recovery are all this one path."""
        spec = self.crawl.spec
        await self._frontier.take_over(spec.politeness, self.crawl.requests)
        self._ledger = await asyncio.to_thread(
            lambda: Ledger(spec, self._journal.read(), self.crawl)
        )
        while left_behind := await self._frontier.results(wait=0):
            await asyncio.to_thread(self._record, left_behind.values())
            await self._frontier.settle(0, list(left_behind))
        await self._frontier.restore(self._ledger.pages, self._ledger.fetched_urls())
        await self._steer({})
        self._standing = await self._frontier.settle(self._allowance())

    async def _step(self) -> None:
        if results := await self._frontier.results(POLL_SECONDS):
            await self._steer(results)
        self._standing = await self._frontier.settle(self._allowance(), list(results))

    async def _steer(self, results: dict[str, str]) -> None:
        def learn() -> dict[str, float]:
            self._record(results.values())
            if limit_reached(self._budget, self._spent):
                return {}
            return self._ledger.priorities(pages_remaining(self._budget, self._spent))

        priorities = await asyncio.to_thread(learn)
        await self._frontier.land(self._ledger.landings[self._landings :])
        self._landings = len(self._ledger.landings)
        await self._frontier.push(priorities)

    def _record(self, results: Collection[str]) -> None:
        batch = self._ledger.enter(Visit.model_validate_json(result) for result in results)
        progress = self._ledger.progress
        self._journal.write(batch, progress)
        live = {"requests": self._standing.requests, "seconds": self._seconds}
        self.crawl = self.crawl.model_copy(update=dict(progress) | live)
        self._report(self.crawl, batch.goals)

    def _allowance(self) -> int:
        """How many claims there may have been in all: the pages so far and a window more."""
        if self._pause.is_set() or limit_reached(self._budget, self._spent):
            return 0
        ahead = self._ledger.pages + self._ledger.ranker.window
        return min(ahead, self._budget.pages or ahead)

    def _stop_reason(self) -> StopReason | None:
        if reason := limit_reached(self._budget, self._spent):
            return reason
        return None if self._in_flight or self._standing.queued_hosts else StopReason.FRONTIER_EMPTY
