"""The planner's loop: results in, rows stored, priorities out, and more claims allowed."""

import asyncio
import time
from functools import partial
from itertools import islice
from typing import Self

from crawler.errors import StoreError
from crawler.frontier.queue import EVICTED, Frontier, FrontierCounts
from crawler.planner.baseline import Compare, cannot_compare
from crawler.planner.budget import ClaimLimits, remaining
from crawler.planner.checkpoints import Checkpoints
from crawler.planner.graph import earlier_crawl
from crawler.planner.lease import CrawlLease
from crawler.planner.recorder import record, usable
from crawler.planner.site_queue import Load
from crawler.planner.state import CrawlState
from crawler.ranking import strategies
from crawler.ranking.meaning import Embed
from crawler.records import Crawl, Report, StopReason
from crawler.search.contract import Contract
from crawler.store.folder import Folder
from crawler.store.rows import Batch
from crawler.store.writer import CrawlWriter
from crawler.visit import Visit

POLL_SECONDS = 0.1
GATHER_FROM_PAGES = 12
GATHER_SECONDS = 0.03
MAX_HOSTS_DOWN = 20
AUDIT_SECONDS = 0.25
AUDIT_SECONDS_PER_HOST = 0.001


class Planner:
    """The one part of a crawl that counts, learns, and holds it to its budget.

    SQL and learning run in a thread, so that they do not stall a fetcher on the same loop.
    `crawler.planner.budget` has the invariants.
    """

    def __init__(
        self,
        crawl: Crawl,
        state: CrawlState,
        lease: CrawlLease,
        frontier: Frontier,
        report: Report,
        folder: Folder | None,
    ) -> None:
        self._crawl = crawl
        self._state = state
        self._lease = lease
        self._frontier = frontier
        self._report = report
        self._folder = folder
        self._checkpoints = Checkpoints(lease.writer, state)
        self._counts = FrontierCounts(state.pages, 0, lease.requests)
        self._gathered_at = self._audit_at = 0.0

    @classmethod
    async def take_over(
        cls,
        crawl: Crawl,
        lease: CrawlLease,
        frontier: Frontier,
        report: Report,
        folder: Folder | None = None,
        embed: Embed | None = None,
        compare: Compare = cannot_compare,
    ) -> Self:
        """Rebuild Redis from SQL. A first start, a resume and a recovery are all this one path."""
        await frontier.take_over(crawl.spec.politeness, crawl.spec.concurrency, lease.requests)
        history = await asyncio.to_thread(lease.writer.read)
        if history.classifier:
            await frontier.share_classifier(history.classifier)
        if folder:
            folder.taken.update(goal.file for goal in history.goals if goal.file)
        state = await asyncio.to_thread(_state_of, crawl, history, lease.writer, embed, compare)
        planner = cls(crawl, state, lease, frontier, report, folder)
        await planner._record_the_rest()
        await frontier.restore(state.pages, state.fetched_urls(), state.indexes_read)
        if state.refresh:
            await frontier.share_known(await asyncio.to_thread(state.refresh.take_known_pages))
        await planner._learn({})
        await planner._acknowledge([])
        return planner

    async def run(self) -> tuple[Crawl, StopReason | None]:
        """Steer until the crawl ends or is to stop. Returns how it stands then, and why it ends."""
        await asyncio.to_thread(self._state.ranker.strategy.load)  # while the seeds are fetched
        while not (reason := self._stop_reason()) and not self._lease.has_drained(self._in_flight):
            await self._step()
        await self._frontier.acknowledge(0)
        await self._record_the_rest()  # results may have come in while the last step was learning
        reason = reason or self._limit_reached()
        all_down = await self._frontier.hosts_down()
        has_run_out = reason is self._state.reason_for_no_work()
        if has_run_out and self._state.waiting_hosts() - all_down.keys():
            raise StoreError(EVICTED)  # SQL has the last word on whether links are left
        down = dict(islice(all_down.items(), MAX_HOSTS_DOWN))
        last = await asyncio.to_thread(self._write_the_end, down)
        self._lease.requests = (await self._frontier.acknowledge(0)).requests
        await self._frontier.drop()
        return last, reason

    @property
    def _in_flight(self) -> int:
        return self._counts.claimed - self._state.pages - self._state.held

    def _limit_reached(self) -> StopReason | None:
        if self._crawl.judges_only:
            return StopReason.JUDGED_AGAIN
        return self._state.limit_reached(self._lease.seconds)

    def _stop_reason(self) -> StopReason | None:
        has_work = self._in_flight or self._state.held or self._counts.queued_hosts > 0
        return self._limit_reached() or (None if has_work else self._state.reason_for_no_work())

    async def _step(self) -> None:
        # Only here does a new budget come in: a limit that was reached has dropped results, so
        # it must end this planner's run.
        self._crawl = self._lease.writer.crawl
        if is_changed := self._state.spec.budget != self._crawl.spec.budget:
            self._state.set_budget(self._crawl.spec.budget)
        is_stalled = self._is_stalled()
        results = {} if is_stalled else await self._gather()
        if results or is_changed or is_stalled:
            await self._learn(results, holds_none=is_stalled)
        await self._acknowledge(list(results))
        if time.monotonic() >= self._audit_at:
            await self._frontier.audit()
            pause = AUDIT_SECONDS + AUDIT_SECONDS_PER_HOST * self._counts.queued_hosts
            self._audit_at = time.monotonic() + pause
        if self._checkpoints.is_due and not self._limit_reached():
            await asyncio.to_thread(self._checkpoints.write)

    def _is_stalled(self) -> bool:
        """Say whether visits are held for pages that will not come."""
        if not self._state.held or self._in_flight:
            return False
        is_spent = self._counts.claimed >= self._state.claim_limits().allowance
        return is_spent or not self._counts.queued_hosts

    async def _gather(self) -> dict[str, str]:
        """A step costs as much as several pages do, so it waits a little if many more are due."""
        if self._in_flight >= GATHER_FROM_PAGES:
            await asyncio.sleep(self._gathered_at + GATHER_SECONDS - time.monotonic())
        self._gathered_at = time.monotonic()
        return await self._frontier.results(POLL_SECONDS)

    async def _learn(self, results: dict[str, str], *, holds_none: bool = False) -> None:
        def new_priorities() -> dict[str, float]:
            visits = list(map(Visit.model_validate_json, results.values()))
            self._record(visits, holds_none=holds_none)
            if self._limit_reached():
                return {}
            return state.priorities(remaining(state.spec.budget, state.spent(self._lease.seconds)))

        state = self._state
        priorities = await asyncio.to_thread(new_priorities)
        await self._frontier.share_areas(state.urls.take_new_areas())
        await self._frontier.push(priorities)

    async def _acknowledge(self, results: list[str]) -> None:
        is_over = self._lease.is_stopping or self._limit_reached()
        allowance, ceiling = ClaimLimits() if is_over else self._state.claim_limits()
        self._counts = await self._frontier.acknowledge(allowance, results, ceiling)
        if not is_over and await self._release():
            self._counts = await self._frontier.acknowledge(allowance, [], ceiling)
        self._lease.requests = self._counts.requests

    async def _release(self) -> bool:
        """Give the fetchers more from the queue of sites, if there is one. Says whether it has."""
        state, counts = self._state, self._counts
        if state.sites is None:
            return False
        load = Load(counts.due_hosts + self._in_flight - counts.slow_pages, counts.slow_pages)
        if priorities := state.release(load):
            batch = Batch(released=sorted(state.sites.released))
            await asyncio.to_thread(self._lease.writer.write, batch, state.progress)
            await self._frontier.push(priorities)
            await self._frontier.wake_fetchers()
        return bool(priorities)

    async def _record_the_rest(self) -> None:
        """Store the results that are in the stream, without learning or allowing more claims."""
        while results := await self._frontier.results(wait=0):
            await asyncio.to_thread(self._record, list(usable(results.values())))
            await self._frontier.acknowledge(0, list(results))
        if self._state.held:
            await asyncio.to_thread(self._record, [], holds_none=True)

    def _record(self, visits: list[Visit], *, holds_none: bool = False) -> None:
        batch = self._state.enter(visits, holds_none=holds_none)
        goals = record(batch, progress := self._state.progress, self._lease.writer, self._folder)
        self._report(self._lease.brought_up_to_date(self._crawl, progress), goals)

    def _write_the_end(self, hosts_down: dict[str, str]) -> Crawl:
        self._state.priorities(Contract())  # nothing is scored once a limit is reached
        self._checkpoints.write(is_last=True)
        progress = self._state.progress.model_copy(update={"hosts_down": hosts_down})
        self._lease.writer.write(Batch(), progress)
        return self._lease.brought_up_to_date(self._crawl, progress)


def _state_of(
    crawl: Crawl, history: Batch, writer: CrawlWriter, embed: Embed | None, compare: Compare
) -> CrawlState:
    spec, rows = writer.read_earlier() or (None, Batch())
    earlier = earlier_crawl(spec, rows) if spec and rows.pages else None
    strategy = partial(strategies.build, embed=embed)
    return CrawlState(crawl.spec, history, crawl, earlier, strategy, crawl.inherited_pages, compare)
