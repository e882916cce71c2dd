"""The fetch pool."""

import asyncio
import time
from contextlib import AsyncExitStack, aclosing

from crawler.errors import StoreError
from crawler.fetcher.page_fetcher import PageFetcher
from crawler.fetcher.reader import Reader
from crawler.frontier.connection import CrawlKeys
from crawler.frontier.leases import RENEW_SECONDS, Claims, HostFailure, Lease
from crawler.goals.judge import Judge
from crawler.http.guard import Guard
from crawler.page.described import DescribedLinks
from crawler.settings import Settings
from crawler.spec import CrawlSpec
from crawler.store.folder import Folder
from crawler.tasks import task_group, wait_at_most

# Nothing announces that a lease has expired, so an idle fetcher still looks now and then.
IDLE_SECONDS = 1.0


class Fetcher:
    """Claims URLs and reports what it finds. Any number of them can serve one crawl."""

    def __init__(
        self, spec: CrawlSpec, settings: Settings, guard: Guard, folder: Folder | None = None
    ) -> None:
        self._folder = folder
        self._spec = spec
        self._settings = settings
        self._guard = guard
        self._slots = spec.concurrency
        self._visits: dict[Lease, asyncio.Task[None]] = {}
        self._menus = DescribedLinks()
        self._renewed_at = 0.0
        self._wake = asyncio.Event()

    def limit(self, slots: int) -> None:
        """Keep no more pages than this in flight. With 0, `run` ends once they are all in."""
        if (slots := min(slots, self._spec.concurrency)) != self._slots:
            self._slots = slots
            self._wake.set()

    async def run(self, keys: CrawlKeys) -> None:
        claims = Claims(keys)
        visitor = None
        async with AsyncExitStack() as stack, task_group() as tasks:
            watching = tasks.create_task(claims.watch(self._wake.set))
            while self._slots or self._visits:
                self._wake.clear()
                await self._renew_leases(claims)
                leases, wait = await claims.claim(self._slots - len(self._visits))
                for lease in leases:
                    visitor = visitor or await self._visitor(claims, stack)
                    self._visits[lease] = tasks.create_task(self._work(visitor, lease))
                if wait is None or len(self._visits) >= self._slots:
                    wait = IDLE_SECONDS
                await wait_at_most(self._wake, min(wait, IDLE_SECONDS))
            watching.cancel()

    async def _visitor(self, claims: Claims, stack: AsyncExitStack) -> PageFetcher:
        """Made at the first claim: the planner allows none before it has learned the examples."""
        classifier = await claims.classifier()
        if self._spec.goal.examples and classifier is None:
            raise StoreError("Redis has lost the frontier")
        judge = await asyncio.to_thread(Judge, self._spec.goal, self._spec.hint, classifier)
        reader = Reader(self._spec, self._settings, judge, self._folder, self._menus)
        visitor = PageFetcher(self._spec, self._settings, self._guard, claims, reader)
        return await stack.enter_async_context(aclosing(visitor))

    async def _work(self, visitor: PageFetcher, lease: Lease) -> None:
        try:
            visit, signal = await visitor.visit(lease)
            patience = self._settings.host_patience
            failure = HostFailure(signal, visit.detail or "", patience) if signal else None
            if await lease.complete(visit.model_dump_json(), failure):
                # Only now, because the planner never sees a result that is refused.
                self._menus.remember((url, *look[:2]) for url, look in visit.looks.items())
        finally:
            if len(self._visits) >= self._slots:
                self._wake.set()
            del self._visits[lease]

    async def _renew_leases(self, claims: Claims) -> None:
        """Comes before a claim, which after a stall would otherwise expire our own leases."""
        # The wall clock, because like Redis's it runs on while the machine sleeps.
        if abs(time.time() - self._renewed_at) >= RENEW_SECONDS:
            self._renewed_at = time.time()
            for lease in await claims.renew(list(self._visits)):
                if task := self._visits.get(lease):
                    task.cancel()  # its result would be refused
