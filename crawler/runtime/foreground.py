"""One crawl's planner and its fetchers, run by the process that asked for the crawl."""

import asyncio
import logging
import threading
import time
from contextlib import suppress

from crawler.errors import ForagerError, StoreError
from crawler.frontier.connection import CrawlKeys, connect
from crawler.http.guard import Guard
from crawler.page import urls
from crawler.planner.planner import Planner
from crawler.records import Crawl, Goal
from crawler.runtime.crew import Crew
from crawler.runtime.helper import Assignment
from crawler.runtime.one_off import OneOffFetcher
from crawler.runtime.run import Report
from crawler.runtime.webhooks import WebhookSender
from crawler.settings import Settings
from crawler.spec import CrawlSpec
from crawler.store.database import Database
from crawler.store.folder import Folder, prepare
from crawler.store.results import Results
from crawler.store.writer import CrawlWriter
from crawler.tasks import run_beside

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
        writer: CrawlWriter,
        settings: Settings,
        report: Report,
        pause: threading.Event,
    ) -> None:
        self._database = database
        self._writer = writer
        self._latest = writer.crawl
        self._settings = settings
        self._tell = report
        self._pause = pause
        self._guard = own_guard(writer.crawl.spec, settings)
        # A crawl whose seeds all failed starts again from page 1.
        self._reported_pages = writer.crawl.pages if writer.crawl.goals else 0
        self._reporting = threading.Lock()
        self._has_connected = False
        self._failing_since: float | None = None

    async def run(self) -> None:
        """Run the crawl that the writer has begun, store how it ended, and tell its webhook."""
        try:
            await self._outlast_failures()
        except Exception as error:
            with suppress(ForagerError):  # the store itself may be what failed
                self._report(self._writer.fail(str(error)), [])
            raise
        finally:
            crawl = self._writer.crawl
            if crawl.spec.webhook and crawl.state.is_ending:
                await WebhookSender(self._database, self._settings, self._guard).deliver_soon(
                    crawl.id
                )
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
        self._writer = self._writer.retake()
        crawl = self._writer.crawl
        self._report(crawl, list(Results(self._database, crawl).goals(self._reported_pages)))

    async def _crawl(self) -> None:
        writer, settings = self._writer, self._settings
        folder = Folder(prepare(writer.save_dir), writer.crawl.id) if writer.save_dir else None
        async with connect(settings) as redis:
            self._has_connected = True
            keys = CrawlKeys(redis, writer.crawl.id)
            one_off = OneOffFetcher.for_crawl(redis, settings, self._guard, writer)
            planner = Planner(writer, keys, one_off, self._report, self._pause, folder=folder)
            assignment = Assignment(keys.crawl_id, writer.crawl.spec, settings, self._guard, folder)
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
