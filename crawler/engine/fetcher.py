"""The fetch pool."""

import asyncio
import time
from contextlib import aclosing, suppress

from crawler.engine.visitor import Visitor
from crawler.fetch.guard import Guard
from crawler.frontier.connection import CrawlKeys
from crawler.frontier.leases import RENEW_SECONDS, Claims, Lease
from crawler.settings import Settings
from crawler.spec import CrawlSpec

# Nothing announces that a lease has expired, so an idle fetcher still looks now and then.
IDLE_SECONDS = 1.0


class Fetcher:
    """Claims URLs and reports what it finds. Any number of them can serve one crawl."""

    def __init__(self, keys: CrawlKeys, spec: CrawlSpec, settings: Settings, guard: Guard) -> None:
        self._spec = spec
        self._settings = settings
        self._guard = guard
        self._claims = Claims(keys, spec.politeness.delay)
        self._leases: set[Lease] = set()
        self._renewed_at = 0.0
        self._wake = asyncio.Event()

    async def run(self) -> None:
        """Work until cancelled."""
        visitor = Visitor(self._spec, self._settings, self._guard, self._claims)
        async with aclosing(visitor), asyncio.TaskGroup() as tasks:
            tasks.create_task(self._claims.watch(self._wake.set))
            while True:
                self._wake.clear()
                await self._renew_leases()
                leases, wait = await self._claims.claim(self._spec.concurrency - len(self._leases))
                for lease in leases:
                    self._leases.add(lease)
                    tasks.create_task(self._work(visitor, lease))
                if wait is None or len(self._leases) == self._spec.concurrency:
                    wait = IDLE_SECONDS
                with suppress(TimeoutError):
                    async with asyncio.timeout(min(wait, IDLE_SECONDS)):
                        await self._wake.wait()

    async def _work(self, visitor: Visitor, lease: Lease) -> None:
        visit = await visitor.visit(lease)
        await lease.complete(visit.model_dump_json())
        if len(self._leases) == self._spec.concurrency:
            self._wake.set()
        self._leases.remove(lease)

    async def _renew_leases(self) -> None:
        """Comes before a claim, which after a stall would otherwise expire our own leases."""
        # The wall clock, because like Redis's it runs on while the machine sleeps.
        if abs(time.time() - self._renewed_at) >= RENEW_SECONDS:
            self._renewed_at = time.time()
            await self._claims.renew(self._leases)
