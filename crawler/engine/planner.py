"""The planner: the one part of a crawl that counts, learns, and holds it to its contract."""

import asyncio
import logging
import threading
import time
from itertools import islice

from crawler.engine.contract import Spent, limit_reached, remaining
from crawler.engine.errand import Errand
from crawler.engine.history import rebuild
from crawler.engine.ledger import Ledger
from crawler.engine.lesson import NoExamplesError, learn
from crawler.engine.run import Report
from crawler.engine.saving import is_whole, with_files
from crawler.engine.tasks import run_beside
from crawler.engine.visit import Visit
from crawler.frontier.connection import CrawlKeys
from crawler.frontier.queue import Frontier, Standing
from crawler.goals.judge import Judge
from crawler.ranking.auto import Earlier
from crawler.records import Crawl, Outcome, Progress, StopReason
from crawler.search.contract import Contract
from crawler.store.folder import Folder
from crawler.store.journal import Journal
from crawler.store.rows import Batch

POLL_SECONDS = 0.1
GATHER_FROM_PAGES = 12
GATHER_SECONDS = 0.03
RENEW_SECONDS = 0.25  # far inside the lease, because a renewal also brings word of a pause
DRAIN_SECONDS = 3.0
MAX_HOSTS_DOWN = 20
SNAPSHOT_SECONDS = 1.0
SNAPSHOT_SHARE = 0.03
"""The most of its time that a planner spends on snapshots."""
FIRST_COUNTERS = 100
COUNTERS_GROWTH = 2

log = logging.getLogger(__name__)


class Planner:
    """SQL and learning run in a thread, so that they do not stall a fetcher on the same loop."""

    def __init__(
        self,
        journal: Journal,
        keys: CrawlKeys,
        errand: Errand,
        report: Report,
        leave: threading.Event,
        leave_seconds: float = DRAIN_SECONDS,
        folder: Folder | None = None,
    ) -> None:
        """Once `leave` is set, it waits up to `leave_seconds` for the pages in flight."""
        self._journal = journal
        self._frontier = Frontier(keys, journal.epoch)
        self._errand = errand
        self._folder = folder
        self._report = report
        self._leave = leave
        self._leave_seconds = leave_seconds
        self._crawl = journal.crawl
        self._clock_zero = time.monotonic() - self._crawl.seconds
        self._standing = Standing(self._crawl.pages, 0, self._crawl.requests)
        self._landings = 0
        self._draining_since: float | None = None
        self._gathered_at = 0.0
        self._snapshot_due = 0.0
        self._snapshot_pages = -1
        self._counters_due = max(FIRST_COUNTERS, self._crawl.pages * COUNTERS_GROWTH)
        self._ledger: Ledger

    async def run(self) -> None:
        """Steer the crawl until it ends or is to stop, store which, and give up the lease."""
        try:
            reason = await run_beside(self._steer_to_the_end(), self._keep_lease())
        except NoExamplesError as error:
            await self._fail(str(error))
            return
        last = self._current()
        if reason and _no_seed_was_fetched(last):
            causes = [f"{host}: {cause}" for host, cause in last.hosts_down.items()]
            await self._fail(f"no seed could be fetched: {last.first_error or causes[0]}")
        else:
            self._report(await asyncio.to_thread(self._journal.end, last, reason), [])

    async def _fail(self, failure: str) -> None:
        await asyncio.to_thread(self._journal.renew, self._standing.requests, self._seconds)
        self._report(await asyncio.to_thread(self._journal.fail, failure), [])

    async def _steer_to_the_end(self) -> StopReason | None:
        if _no_seed_was_fetched(self._crawl):
            await asyncio.to_thread(self._journal.forget_pages)  # so that they are tried again
            self._crawl = self._journal.crawl
        if self._crawl.spec.goal.examples and not (self._crawl.classifier or await self._learn()):
            return self._out_of_time()
        await self._take_over()
        while (reason := self._stop_reason()) is None and not self._has_drained():
            await self._step()
        await self._frontier.settle(0)
        await self._record_the_rest()  # results may have come in while the last step was learning
        reason = reason or self._limit_reached()
        down = await self._frontier.hosts_down()
        self._ledger.hosts_down = dict(islice(down.items(), MAX_HOSTS_DOWN))
        await asyncio.to_thread(self._take_last_snapshot)
        self._standing = await self._frontier.settle(0)
        await self._frontier.drop()
        return reason

    async def _keep_lease(self) -> None:
        while True:
            await asyncio.sleep(RENEW_SECONDS)
            await asyncio.to_thread(self._journal.renew, self._standing.requests, self._seconds)

    @property
    def _seconds(self) -> float:
        return time.monotonic() - self._clock_zero

    @property
    def _spent(self) -> Spent:
        return Spent(self._ledger.pages, self._ledger.goals, self._seconds)

    @property
    def _in_flight(self) -> int:
        return self._standing.claimed - self._ledger.pages

    @property
    def _is_stopping(self) -> bool:
        return self._leave.is_set() or self._journal.is_asked_to_stop

    def _current(self) -> Crawl:
        live = {"requests": self._standing.requests, "seconds": self._seconds}
        progress = dict(self._ledger.progress) if hasattr(self, "_ledger") else {}
        return self._crawl.model_copy(update=progress | live)

    async def _learn(self) -> bool:
        """Learn the examples, once in a crawl's life. False if it was stopped meanwhile."""

        def give_up() -> bool:
            return self._is_stopping or self._out_of_time() is not None

        try:
            lesson = await learn(self._crawl.spec, self._errand, give_up)
        finally:
            self._standing = self._standing._replace(requests=self._errand.requests)
        if lesson:
            batch = Batch(classifier=lesson.classifier)
            await asyncio.to_thread(self._journal.write, batch, Progress(classifier=lesson.quality))
            self._crawl = self._crawl.model_copy(update={"classifier": lesson.quality})
            log.info("%s", lesson.quality, extra={"crawl_id": self._crawl.id})
            for warning in lesson.quality.warnings:
                log.warning("%s", warning, extra={"crawl_id": self._crawl.id})
        return lesson is not None

    def _out_of_time(self) -> StopReason | None:
        return limit_reached(self._crawl.spec.budget, Spent(0, 0, self._seconds))

    async def _take_over(self) -> None:
        """Rebuild Redis from SQL. A first start, a resume and a recovery are all this one path."""
        spec = self._crawl.spec
        await self._frontier.take_over(spec.politeness, spec.concurrency, self._standing.requests)
        history = await asyncio.to_thread(self._journal.read)
        if history.classifier:
            await self._frontier.share_classifier(history.classifier)
        if self._folder:
            self._folder.taken.update(goal.file for goal in history.goals if goal.file)
        self._ledger = await asyncio.to_thread(self._open_ledger, history)
        await self._record_the_rest()
        await self._frontier.restore(self._ledger.pages, self._ledger.fetched_urls())
        await self._steer({})
        await self._settle([])

    def _open_ledger(self, history: Batch) -> Ledger:
        earlier = None
        spec, rows = self._journal.read_earlier() or (None, Batch())
        if spec and rows.pages:
            judge = Judge(spec, rows.classifier)
            earlier = Earlier(rebuild(spec, rows, judge), judge.steering)
        return Ledger(self._crawl.spec, history, self._crawl, earlier)

    async def _step(self) -> None:
        # Only here does a new budget come in: a limit that was reached has dropped results, so
        # it must end this planner's run.
        self._crawl = self._journal.crawl
        is_changed = self._ledger.budget != self._crawl.spec.budget
        self._ledger.budget = self._crawl.spec.budget
        if (results := await self._gather()) or is_changed:
            await self._steer(results)
        await self._settle(list(results))
        changed = self._ledger.pages != self._snapshot_pages
        if changed and time.monotonic() >= self._snapshot_due and not self._limit_reached():
            await asyncio.to_thread(self._take_snapshot)
        if self._ledger.pages >= self._counters_due and not self._limit_reached():
            await asyncio.to_thread(self._store_counters)

    async def _gather(self) -> dict[str, str]:
        """A step costs as much as several pages do, so it waits a little if many more are due."""
        if self._in_flight >= GATHER_FROM_PAGES:
            await asyncio.sleep(self._gathered_at + GATHER_SECONDS - time.monotonic())
        self._gathered_at = time.monotonic()
        return await self._frontier.results(POLL_SECONDS)

    async def _steer(self, results: dict[str, str]) -> None:
        def learn() -> dict[str, float]:
            self._record(list(map(Visit.model_validate_json, results.values())))
            if self._limit_reached():
                return {}
            return self._ledger.priorities(remaining(self._ledger.budget, self._spent))

        priorities = await asyncio.to_thread(learn)
        await self._frontier.land(self._ledger.landings[self._landings :])
        self._landings = len(self._ledger.landings)
        await self._frontier.push(priorities)

    async def _record_the_rest(self) -> None:
        """Store the results that are in the stream, without learning or allowing more claims."""
        while results := await self._frontier.results(wait=0):
            visits = map(Visit.model_validate_json, results.values())
            await asyncio.to_thread(self._record, list(filter(is_whole, visits)))
            await self._frontier.settle(0, list(results))

    def _record(self, visits: list[Visit]) -> None:
        batch = self._ledger.enter(visits)
        if self._folder:
            batch.goals = list(with_files(batch.goals, visits, self._folder))
        self._journal.write(batch, self._ledger.progress)
        self._report(self._current(), batch.goals)

    def _take_snapshot(self) -> None:
        started = time.monotonic()
        self._journal.write_snapshot(self._ledger.snapshot())
        cost = time.monotonic() - started
        self._snapshot_due = started + max(SNAPSHOT_SECONDS, cost / SNAPSHOT_SHARE)
        self._snapshot_pages = self._ledger.pages

    def _take_last_snapshot(self) -> None:
        self._ledger.priorities(Contract())  # nothing is scored once a limit is reached
        self._journal.write(Batch(), self._ledger.progress)
        self._take_snapshot()
        self._store_counters()

    def _store_counters(self) -> None:
        """Not with each page, which may change those of most pages before it."""
        for batch in self._ledger.counters():
            self._journal.write(batch, self._ledger.progress)
        self._counters_due = max(FIRST_COUNTERS, self._ledger.pages * COUNTERS_GROWTH)

    async def _settle(self, results: list[str]) -> None:
        window = self._ledger.ranker.window
        allowance = self._allowance(window)
        ceiling = self._allowance(max(window, self._crawl.spec.concurrency))
        self._standing = await self._frontier.settle(allowance, results, ceiling)

    def _allowance(self, window: int) -> int:
        """How many claims there may have been in all: the pages so far and a window more."""
        if self._is_stopping or self._limit_reached():
            return 0
        ahead = self._ledger.pages + window
        return min(ahead, self._ledger.budget.pages or ahead)

    def _limit_reached(self) -> StopReason | None:
        if self._ledger.has_all_targets:
            return StopReason.ALL_TARGETS_FOUND
        return limit_reached(self._ledger.budget, self._spent)

    def _stop_reason(self) -> StopReason | None:
        if reason := self._limit_reached():
            return reason
        return None if self._in_flight or self._standing.queued_hosts else StopReason.FRONTIER_EMPTY

    def _has_drained(self) -> bool:
        """A stop waits a little for pages in flight, which would otherwise be paid for twice."""
        if not self._is_stopping:
            self._draining_since = None
            return False
        if self._draining_since is None:
            self._draining_since = time.monotonic()
            return False  # one more step shuts off new claims
        patience = DRAIN_SECONDS if self._journal.is_asked_to_stop else self._leave_seconds
        return not self._in_flight or time.monotonic() > self._draining_since + patience


def _no_seed_was_fetched(crawl: Crawl) -> bool:
    has_failed = crawl.errors > 0 or bool(crawl.hosts_down)
    return has_failed and not {Outcome.OK, Outcome.NOINDEX} & crawl.outcomes.keys()
