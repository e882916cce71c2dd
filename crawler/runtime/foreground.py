"""One crawl's planner and its fetcher, run by the process that asked for the crawl."""

import asyncio
import logging
import threading
import time
from collections.abc import Iterable
from contextlib import suppress

from crawler.assembly.fetching import fetch_parts
from crawler.engine.fetch.fetcher import Fetcher
from crawler.engine.plan.lease import CrawlLease
from crawler.engine.pool.parser_pool import ParserPool, parser_pool
from crawler.errors import ForagerError, StoreError
from crawler.features.webhooks.sender import WebhookSender
from crawler.frontier.connection import CrawlKeys, connect
from crawler.http.guard import Guard
from crawler.records import Crawl, Goal, Report
from crawler.runtime.planning import plan
from crawler.settings import Settings
from crawler.store.database import Database
from crawler.store.folder import Folder, prepare
from crawler.store.writer import CrawlWriter
from crawler.tasks import run_beside

RETRY_SECONDS = 0.5

log = logging.getLogger(__name__)


class Foreground:
    """A crawl's planner and its fetcher, which outlast a store or a process that fails."""

    def __init__(
        self,
        database: Database,
        writer: CrawlWriter,
        settings: Settings,
        report: Report,
        pause: threading.Event,
        guard: Guard,
    ) -> None:
        self._database = database
        self._writer = writer
        self._settings = settings
        self._tell = report
        self._pause = pause
        self._guard = guard
        # A crawl whose seeds all failed starts again from page 1.
        crawl = writer.crawl
        has_reported = crawl.refresh.changes if crawl.refresh else crawl.goals
        self._reported_pages = crawl.last_page_number if has_reported else 0
        self._reporting = threading.Lock()
        self._has_connected = False
        self._failing_since: float | None = None

    async def run(self) -> None:
        """Run the crawl that the writer has begun, store how it ended, and tell its webhook."""
        try:
            async with parser_pool(self._settings) as parsers:
                await self._outlast_failures(parsers)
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

    async def _outlast_failures(self, parsers: ParserPool) -> None:
        """Crawl, and try again while a store that has gone away may come back."""
        while True:
            try:
                if self._has_connected:
                    await asyncio.to_thread(self._recover)
                return await self._crawl(parsers)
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
        """Take the lease anew, and report the goals whose commit succeeded unheard."""
        self._writer = self._writer.retake()
        results = self._writer.results()
        self._report(results.crawl, list(results.reported(self._reported_pages)))

    async def _crawl(self, parsers: ParserPool) -> None:
        writer, settings, guard = self._writer, self._settings, self._guard
        folder = Folder(prepare(writer.save_dir), writer.crawl.id) if writer.save_dir else None
        async with connect(settings) as redis:
            self._has_connected = True
            keys = CrawlKeys(redis, writer.crawl.id)
            parts = fetch_parts(writer.crawl, settings)
            fetcher = Fetcher(parts, settings, guard, parsers, keys, folder)
            lease = CrawlLease(writer, self._pause)
            planning = plan(lease, keys, settings, guard, parsers, self._report, folder)
            await run_beside(planning, fetcher.run())
        if folder:
            folder.sweep()

    def _report(self, crawl: Crawl, goals: Iterable[Goal]) -> None:
        with self._reporting:  # a failed planner's thread may still be at work
            if crawl.last_page_number > self._reported_pages:
                self._failing_since = None
            self._tell(crawl, (goal for goal in goals if goal.page_number > self._reported_pages))
            if not crawl.awaits_verdicts:
                self._reported_pages = max(self._reported_pages, crawl.last_page_number)
