"""The planner: the one part of a crawl that counts, learns, and holds it to its contract."""

import asyncio
import logging
import threading
import time
from itertools import islice

from crawler.frontier.connection import CrawlKeys
from crawler.frontier.queue import Frontier, FrontierCounts
from crawler.goals.judge import Judge
from crawler.planner.budget import Spent, limit_reached, remaining
from crawler.planner.history import rebuild
from crawler.planner.saving import is_whole, with_files
from crawler.planner.state import CrawlState
from crawler.ranking.auto import Earlier
from crawler.records import Crawl, Outcome, Progress, StopReason
from crawler.runtime.examples import NoExamplesError, learn
from crawler.runtime.one_off import OneOffFetcher
from crawler.runtime.run import Report
from crawler.search.contract import Contract
from crawler.store.folder import Folder
from crawler.store.rows import Batch
from crawler.store.writer import CrawlWriter
from crawler.tasks import run_beside
from crawler.visit import Visit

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
        writer: CrawlWriter,
        keys: CrawlKeys,
        one_off: OneOffFetcher,
        report: Report,
        leave: threading.Event,
        leave_seconds: float = DRAIN_SECONDS,
        folder: Folder | None = None,
    ) -> None:
        """Once `leave` is set, it waits up to `leave_seconds` for the pages in flight."""
        self._writer = writer
        self._frontier = Frontier(keys, writer.epoch)
        self._one_off = one_off
        self._folder = folder
        self._report = report
        self._leave = leave
        self._leave_seconds = leave_seconds
        self._crawl = writer.crawl
        self._clock_zero = time.monotonic() - self._crawl.seconds
        self._counts = FrontierCounts(self._crawl.pages, 0, self._crawl.requests)
        self._seed_redirects = 0
        self._draining_since: float | None = None
        self._gathered_at = 0.0
        self._snapshot_due = 0.0
        self._snapshot_pages = -1
        self._counters_due = max(FIRST_COUNTERS, self._crawl.pages * COUNTERS_GROWTH)
        self._state: CrawlState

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
            self._report(await asyncio.to_thread(self._writer.end, last, reason), [])

    async def _fail(self, failure: str) -> None:
        await asyncio.to_thread(self._writer.renew, self._counts.requests, self._seconds)
        self._report(await asyncio.to_thread(self._writer.fail, failure), [])

    async def _steer_to_the_end(self) -> StopReason | None:
        if _no_seed_was_fetched(self._crawl):
            await asyncio.to_thread(self._writer.forget_pages)  # so that they are tried again
            self._crawl = self._writer.crawl
        if self._crawl.spec.goal.examples and not (self._crawl.classifier or await self._learn()):
            return self._out_of_time()
        await self._take_over()
        while (reason := self._stop_reason()) is None and not self._has_drained():
            await self._step()
        await self._frontier.acknowledge(0)
        await self._record_the_rest()  # results may have come in while the last step was learning
        reason = reason or self._limit_reached()
        down = await self._frontier.hosts_down()
        self._state.hosts_down = dict(islice(down.items(), MAX_HOSTS_DOWN))
        await asyncio.to_thread(self._take_last_snapshot)
        self._counts = await self._frontier.acknowledge(0)
        await self._frontier.drop()
        return reason

    async def _keep_lease(self) -> None:
        while True:
            await asyncio.sleep(RENEW_SECONDS)
            await asyncio.to_thread(self._writer.renew, self._counts.requests, self._seconds)

    @property
    def _seconds(self) -> float:
        return time.monotonic() - self._clock_zero

    @property
    def _spent(self) -> Spent:
        return Spent(self._state.pages, self._state.goals, self._seconds)

    @property
    def _in_flight(self) -> int:
        return self._counts.claimed - self._state.pages

    @property
    def _is_stopping(self) -> bool:
        return self._leave.is_set() or self._writer.is_asked_to_stop

    def _current(self) -> Crawl:
        live = {"requests": self._counts.requests, "seconds": self._seconds}
        progress = dict(self._state.progress) if hasattr(self, "_state") else {}
        return self._crawl.model_copy(update=progress | live)

    async def _learn(self) -> bool:
        """Learn the examples, once in a crawl's life. False if it was stopped meanwhile."""

        def give_up() -> bool:
            return self._is_stopping or self._out_of_time() is not None

        try:
            trained = await learn(self._crawl.spec, self._one_off, give_up)
        finally:
            self._counts = self._counts._replace(requests=self._one_off.requests)
        if trained:
            batch = Batch(classifier=trained.classifier)
            await asyncio.to_thread(self._writer.write, batch, Progress(classifier=trained.quality))
            self._crawl = self._crawl.model_copy(update={"classifier": trained.quality})
            log.info("%s", trained.quality, extra={"crawl_id": self._crawl.id})
            for warning in trained.quality.warnings:
                log.warning("%s", warning, extra={"crawl_id": self._crawl.id})
        return trained is not None

    def _out_of_time(self) -> StopReason | None:
        return limit_reached(self._crawl.spec.budget, Spent(0, 0, self._seconds))

    async def _take_over(self) -> None:
        """Rebuild Redis from SQL. A first start, a resume and a recovery are all this one path."""
        spec = self._crawl.spec
        await self._frontier.take_over(spec.politeness, spec.concurrency, self._counts.requests)
        history = await asyncio.to_thread(self._writer.read)
        if history.classifier:
            await self._frontier.share_classifier(history.classifier)
        if self._folder:
            self._folder.taken.update(goal.file for goal in history.goals if goal.file)
        self._state = await asyncio.to_thread(self._open_ledger, history)
        await self._record_the_rest()
        await self._frontier.restore(self._state.pages, self._state.fetched_urls())
        await self._steer({})
        await self._settle([])

    def _open_ledger(self, history: Batch) -> CrawlState:
        earlier = None
        spec, rows = self._writer.read_earlier() or (None, Batch())
        if spec and rows.pages:
            judge = Judge(spec.goal, spec.hint, rows.classifier)
            earlier = Earlier(rebuild(spec, rows, judge), judge.steering)
        return CrawlState(self._crawl.spec, history, self._crawl, earlier)

    async def _step(self) -> None:
        # Only here does a new budget come in: a limit that was reached has dropped results, so
        # it must end this planner's run.
        self._crawl = self._writer.crawl
        is_changed = self._state.budget != self._crawl.spec.budget
        self._state.budget = self._crawl.spec.budget
        if (results := await self._gather()) or is_changed:
            await self._steer(results)
        await self._settle(list(results))
        changed = self._state.pages != self._snapshot_pages
        if changed and time.monotonic() >= self._snapshot_due and not self._limit_reached():
            await asyncio.to_thread(self._take_snapshot)
        if self._state.pages >= self._counters_due and not self._limit_reached():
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
            return self._state.priorities(remaining(self._state.budget, self._spent))

        priorities = await asyncio.to_thread(learn)
        await self._frontier.share_seed_redirects(
            self._state.seed_redirects[self._seed_redirects :]
        )
        self._seed_redirects = len(self._state.seed_redirects)
        await self._frontier.push(priorities)

    async def _record_the_rest(self) -> None:
        """Store the results that are in the stream, without learning or allowing more claims."""
        while results := await self._frontier.results(wait=0):
            visits = map(Visit.model_validate_json, results.values())
            await asyncio.to_thread(self._record, list(filter(is_whole, visits)))
            await self._frontier.acknowledge(0, list(results))

    def _record(self, visits: list[Visit]) -> None:
        batch = self._state.enter(visits)
        if self._folder:
            batch.goals = list(with_files(batch.goals, visits, self._folder))
        self._writer.write(batch, self._state.progress)
        self._report(self._current(), batch.goals)

    def _take_snapshot(self) -> None:
        started = time.monotonic()
        self._writer.write_snapshot(self._state.snapshot())
        cost = time.monotonic() - started
        self._snapshot_due = started + max(SNAPSHOT_SECONDS, cost / SNAPSHOT_SHARE)
        self._snapshot_pages = self._state.pages

    def _take_last_snapshot(self) -> None:
        self._state.priorities(Contract())  # nothing is scored once a limit is reached
        self._writer.write(Batch(), self._state.progress)
        self._take_snapshot()
        self._store_counters()

    def _store_counters(self) -> None:
        """Not with each page, which may change those of most pages before it."""
        for batch in self._state.counters():
            self._writer.write(batch, self._state.progress)
        self._counters_due = max(FIRST_COUNTERS, self._state.pages * COUNTERS_GROWTH)

    async def _settle(self, results: list[str]) -> None:
        window = self._state.ranker.window
        allowance = self._allowance(window)
        ceiling = self._allowance(max(window, self._crawl.spec.concurrency))
        self._counts = await self._frontier.acknowledge(allowance, results, ceiling)

    def _allowance(self, window: int) -> int:
        """How many claims there may have been in all: the pages so far and a window more."""
        if self._is_stopping or self._limit_reached():
            return 0
        ahead = self._state.pages + window
        return min(ahead, self._state.budget.pages or ahead)

    def _limit_reached(self) -> StopReason | None:
        if self._state.has_all_targets:
            return StopReason.ALL_TARGETS_FOUND
        return limit_reached(self._state.budget, self._spent)

    def _stop_reason(self) -> StopReason | None:
        if reason := self._limit_reached():
            return reason
        return None if self._in_flight or self._counts.queued_hosts else StopReason.FRONTIER_EMPTY

    def _has_drained(self) -> bool:
        """A stop waits a little for pages in flight, which would otherwise be paid for twice."""
        if not self._is_stopping:
            self._draining_since = None
            return False
        if self._draining_since is None:
            self._draining_since = time.monotonic()
            return False  # one more step shuts off new claims
        patience = DRAIN_SECONDS if self._writer.is_asked_to_stop else self._leave_seconds
        return not self._in_flight or time.monotonic() > self._draining_since + patience


def _no_seed_was_fetched(crawl: Crawl) -> bool:
    has_failed = crawl.errors > 0 or bool(crawl.hosts_down)
    return has_failed and not {Outcome.OK, Outcome.NOINDEX} & crawl.outcomes.keys()
