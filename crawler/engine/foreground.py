"""One crawl's planner and its fetchers, run by the process that asked for the crawl."""

import asyncio
import logging
import threading
import time
from contextlib import suppress

from crawler.engine.courier import Courier
from crawler.engine.crew import Crew
from crawler.engine.errand import Errand
from crawler.engine.helper import Assignment
from crawler.engine.planner import Planner
from crawler.engine.run import Report
from crawler.engine.tasks import run_beside
from crawler.errors import ForagerError, StoreError
from crawler.fetch.guard import Guard
from crawler.frontier.connection import CrawlKeys, connect
from crawler.page import urls
from crawler.records import Crawl, Goal
from crawler.settings import Settings
from crawler.spec import CrawlSpec
from crawler.store.database import Database
from crawler.store.folder import Folder, prepare
from crawler.store.journal import Journal
from crawler.store.results import Results

RETRY_SECONDS = 0.5

log = logging.getLogger(__name__)


def own_guard(spec: CrawlSpec, settings: Settings, *more: str) -> Guard:
    """Whoever runs this process could fetch the seeds and the examples without it."""
    given = [*spec.seed_urls, *(spec.goal.examples.to_fetch if spec.goal.examples else ()), *more]
    return Guard(settings.allow_networks, set(map(urls.hostname, given)))


class Foreground:
    def __init__(
        self,
        database: Database,
        journal: Journal,
        settings: Settings,
        report: Report,
        pause: threading.Event,
    ) -> None:
        self._database = database
        self._journal = journal
        self._latest = journal.crawl
        self._settings = settings
        self._tell = report
        self._pause = pause
        self._guard = own_guard(journal.crawl.spec, settings)
        # A crawl whose seeds all failed starts again from page 1.
        self._reported_pages = journal.crawl.pages if journal.crawl.goals else 0
        self._reporting = threading.Lock()
        self._has_connected = False
        self._failing_since: float | None = None

    async def run(self) -> None:
        """Run the crawl that the journal has begun, store how it ended, and tell its webhook."""
        try:
            await self._outlast_failures()
        except Exception as error:
            with suppress(ForagerError):  # the store itself may be what failed
                self._report(self._journal.fail(str(error)), [])
            raise
        finally:
            crawl = self._journal.crawl
            if crawl.spec.webhook and crawl.state.is_ending:
                await Courier(self._database, self._settings, self._guard).deliver_soon(crawl.id)
        if crawl.failure:
            raise ForagerError(crawl.failure)

    async def _outlast_failures(self) -> None:
        """A store that was never there is a wrong setting. One that goes away may come back."""
        while True:
            try:
                if self._has_connected:
                    await asyncio.to_thread(self._recover)
                return await self._crawl()
            except StoreError as error:
                since = self._failing_since or time.monotonic()
                is_over = time.monotonic() - since >= self._settings.store_patience
                if is_over or self._pause.is_set() or not self._has_connected:
                    raise
                if self._failing_since is None:
                    log.warning("%s; trying again for %g s", error, self._settings.store_patience)
                self._failing_since = since
                await asyncio.sleep(RETRY_SECONDS)

    def _recover(self) -> None:
        """A commit can succeed although its answer was lost, so some goals may be untold."""
        self._journal = self._journal.retake()
        crawl = self._journal.crawl
        self._report(crawl, list(Results(self._database, crawl).goals(self._reported_pages)))

    async def _crawl(self) -> None:
        journal, settings = self._journal, self._settings
        folder = Folder(prepare(journal.save_dir), journal.crawl.id) if journal.save_dir else None
        async with connect(settings) as redis:
            self._has_connected = True
            keys = CrawlKeys(redis, journal.crawl.id)
            errand = Errand.for_crawl(redis, settings, self._guard, journal)
            planner = Planner(journal, keys, errand, self._report, self._pause, folder=folder)
            assignment = Assignment(
                keys.crawl_id, journal.crawl.spec, settings, self._guard, folder
            )
            await run_beside(planner.run(), Crew(assignment, self._pages_ahead).run(keys))
        if folder:
            folder.sweep()

    def _pages_ahead(self) -> int:
        """Those that are known and within the budget."""
        crawl = self._latest
        most = crawl.spec.budget.pages
        return min(crawl.frontier, most - crawl.pages) if most else crawl.frontier

    def _report(self, crawl: Crawl, goals: list[Goal]) -> None:
        with self._reporting:  # a failed planner's thread may still be at work
            if crawl.pages > self._reported_pages:
                self._failing_since = None
            self._latest = crawl
            self._tell(crawl, [goal for goal in goals if goal.page_number > self._reported_pages])
            self._reported_pages = max(self._reported_pages, crawl.pages)
