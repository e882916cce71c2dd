"""A planner in a process of its own, where its learning holds up no request."""

import asyncio
import logging
from typing import Self

from crawler.engine.plan.lease import CrawlLease
from crawler.engine.pool.helper import Helper
from crawler.engine.pool.parser import START_SECONDS
from crawler.engine.pool.spawning import has_spare, spawn
from crawler.errors import StoreError
from crawler.records import Crawl, Report, StopReason
from crawler.runtime.ahead import PLANNER
from crawler.runtime.orders import Ending, Failure, Order, Standing
from crawler.settings import Settings
from crawler.store.folder import Folder
from crawler.tasks import run_beside

SHORT_CRAWL_PAGES = 100
"""The most pages for which starting a process costs more time than it saves."""
TICK_SECONDS = 0.05

log = logging.getLogger(__name__)


class PlannerLostError(StoreError):
    """A planner's process has died. As after a store's failure, another can take over."""


class PlannerProcess:
    """The near end of a process that plans one crawl."""

    def __init__(self, helper: Helper) -> None:
        self._helper = helper

    @classmethod
    async def start(cls, crawl: Crawl, settings: Settings) -> Self | None:
        """Return one that is ready, or None if the crawl is to be planned in this process."""
        pages = crawl.spec.budget.pages
        is_short = pages is not None and pages - crawl.pages <= SHORT_CRAWL_PAGES
        if settings.crawl_processes or (is_short and not has_spare(PLANNER)):
            return None
        try:
            helper = await Helper.open(spawn(PLANNER))
            await helper.greeting(START_SECONDS)
        except OSError as error:
            log.warning("going on without a process to plan the crawl: %s", error)
            return None
        return cls(helper)

    async def steer(
        self,
        crawl: Crawl,
        lease: CrawlLease,
        settings: Settings,
        report: Report,
        folder: Folder | None,
    ) -> tuple[Crawl, StopReason | None]:
        """Have the process plan the crawl and keep its lease, until that ends or is to stop."""
        clock = lease.clock_zero, lease.requests, lease.leave_seconds
        level = log.getEffectiveLevel()
        self._helper.send(Order(settings, crawl.id, lease.writer.epoch, *clock, folder, level))
        try:
            return await run_beside(self._listen(crawl, lease, report), self._tick(lease))
        except (EOFError, ConnectionError):
            raise PlannerLostError(f"the planner's process {self._helper.end()}") from None
        finally:
            self._helper.end()

    async def _listen(
        self, crawl: Crawl, lease: CrawlLease, report: Report
    ) -> tuple[Crawl, StopReason | None]:
        while True:
            match await self._helper.receive():
                case Standing() as standing:
                    crawl = standing.applied_to(crawl)
                    lease.requests = crawl.requests
                    report(crawl, standing.goals)
                case Ending(last, reason):
                    crawl = last.applied_to(crawl)
                    lease.requests = crawl.requests
                    return crawl, reason
                case Failure() as failure:
                    raise failure.as_error()
                case logging.LogRecord() as record:
                    logging.getLogger(record.name).handle(record)

    async def _tick(self, lease: CrawlLease) -> None:
        while True:
            self._helper.send(lease.leave.is_set())
            await asyncio.sleep(TICK_SECONDS)
