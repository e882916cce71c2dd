"""A worker: it fetches for all submitted crawls, plans some, and starts refreshes and webhooks."""

import asyncio
import gc
import logging
import threading
import time
from collections.abc import Coroutine
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from redis.exceptions import RedisError

from crawler.assembly.fetching import fetch_parts
from crawler.engine.fetch.fetcher import Fetcher
from crawler.engine.plan.lease import CrawlLease
from crawler.engine.pool.parser_pool import ParserPool, parser_pool
from crawler.engine.pool.spawning import end_spare, spawn_ahead
from crawler.errors import ForagerError, NotFoundError, StoreRefusedError
from crawler.features.refresh.store import Refreshes
from crawler.features.rendering.browser.install import NoBrowserError, find_browser
from crawler.features.webhooks.sender import WebhookSender
from crawler.frontier.connection import CrawlKeys, connect, explain
from crawler.http.guard import Guard
from crawler.records import State
from crawler.runtime.ahead import PLANNER
from crawler.runtime.planning import plan
from crawler.settings import Settings
from crawler.store import schema
from crawler.store.catalog import Catalog, Job
from crawler.store.database import Database
from crawler.store.writer import CrawlWriter
from crawler.tasks import wait_at_most

POLL_SECONDS = 0.5
REST_SECONDS = 2.0
"""How long to wait after a failure, before the same thing is tried again."""
DRAIN_SECONDS = 20.0
MAX_DELIVERIES = 32

log = logging.getLogger(__name__)


class Worker:
    """A process's share of the submitted crawls.

    It learns what there is to do by polling SQL, so workers need not know of each other. It must
    poll anyway to notice a lapsed lease, so a message would only be a second way.
    """

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._database = Database(settings)
        self._database.check_encoding()
        schema.upgrade(self._database)
        self._catalog = Catalog(self._database)
        self._refreshes = Refreshes(self._database)
        self._guard = Guard(settings.allow_networks)
        self._webhooks = WebhookSender(self._database, settings, self._guard)
        self._planning: dict[str, asyncio.Task[None]] = {}
        self._refreshing: dict[str, asyncio.Task[None]] = {}
        self._fetching: dict[Job, asyncio.Task[None]] = {}
        self._fetchers: dict[Job, Fetcher] = {}
        self._delivering: set[asyncio.Task[None]] = set()
        self._waiting_since: dict[Job, float] = {}
        self._left_to_others: set[str] = set()
        self._leave = threading.Event()
        self._wake = asyncio.Event()
        self._parsers: ParserPool

    def stop(self) -> None:
        """Finish the pages in flight, hand the crawls back to the queue, and let `run` return."""
        self._leave.set()
        self._wake.set()

    async def run(self) -> None:
        # Enough that no fetcher waits for a thread while every planner is learning.
        threads = ThreadPoolExecutor(2 * self._settings.worker_crawls + 16)
        asyncio.get_running_loop().set_default_executor(threads)
        # The connection fails early, and keeps the embedded Valkey up.
        async with connect(self._settings), parser_pool(self._settings) as self._parsers:
            log.info("worker started")
            while not self._leave.is_set():
                self._wake.clear()
                await _logging_failure(self._look_for_work(), None)
                await wait_at_most(self._wake, POLL_SECONDS)
            await self._drain()
        end_spare(PLANNER)
        self._database.close()
        log.info("worker stopped")

    async def _look_for_work(self) -> None:
        if not self._settings.crawl_processes:
            spawn_ahead(PLANNER)  # so that the next crawl need not wait for its imports
        self._refreshing = {id: task for id, task in self._refreshing.items() if not task.done()}
        for crawl_id in set(await asyncio.to_thread(self._refreshes.due)) - self._refreshing.keys():
            self._refreshing[crawl_id] = _spawn(self._refresh(crawl_id), crawl_id)
        jobs = self._possible(await asyncio.to_thread(self._catalog.jobs))
        was_busy = bool(self._planning or self._fetching)
        self._planning = {id: task for id, task in self._planning.items() if not task.done()}
        self._fetching = {job: task for job, task in self._fetching.items() if not task.done()}
        self._delivering = {task for task in self._delivering if not task.done()}
        if was_busy and not (self._planning or self._fetching):
            gc.collect()  # rare otherwise, and now it holds up no crawl
        self._take_some([job for job in jobs if not job.has_planner])
        self._share_slots([job for job in jobs if job.has_planner])
        while len(self._delivering) < MAX_DELIVERIES and (message := await self._webhooks.take()):
            self._delivering.add(_spawn(self._webhooks.deliver(message), message.crawl_id))

    def _possible(self, jobs: list[Job]) -> list[Job]:
        """Leave the jobs that need a browser to the workers that have one, and return the rest."""
        needing = {job.crawl_id for job in jobs if job.needs_browser}
        try:
            if needing:
                find_browser(self._settings)
        except NoBrowserError as error:
            for crawl_id in needing - self._left_to_others:
                log.warning("crawl left to other workers: %s", error, extra={"crawl_id": crawl_id})
            self._left_to_others = needing
            return [job for job in jobs if not job.needs_browser]
        return jobs

    def _take_some(self, waiting: list[Job]) -> None:
        """Plan some waiting crawls. The more it plans, the longer it leaves the next to others."""
        now = time.monotonic()
        self._waiting_since = {job: self._waiting_since.get(job, now) for job in waiting}
        for job, since in self._waiting_since.items():
            load = len(self._planning)
            has_room = load < self._settings.worker_crawls and not self._leave.is_set()
            has_waited = now - since >= min(load, 3) * POLL_SECONDS
            if has_room and has_waited and job.crawl_id not in self._planning:
                self._planning[job.crawl_id] = _spawn(self._plan(job.crawl_id), job.crawl_id)

    def _share_slots(self, running: list[Job]) -> None:
        """Give each running crawl an equal share of the pages that may be in flight."""
        for job in running:
            if job not in self._fetching:
                self._fetching[job] = _spawn(self._fetch(job), job.crawl_id)
        share = max(1, self._settings.worker_pages // max(len(running), 1))
        for job, fetcher in self._fetchers.items():
            fetcher.limit(share if job in running else 0)

    async def _refresh(self, crawl_id: str) -> None:
        if refresh := await asyncio.to_thread(self._refreshes.create_if_due, crawl_id):
            log.info("refresh queued", extra={"crawl_id": refresh.id, "based_on": refresh.based_on})
            self._wake.set()

    async def _plan(self, crawl_id: str) -> None:
        """Plan a crawl. If a store fails for a while, the lease runs out and it is taken again."""
        async with connect(self._settings) as redis:
            writer = await asyncio.to_thread(CrawlWriter.take_job, self._database, crawl_id)
            if writer is None:
                return
            self._wake.set()
            log.info("crawl running", extra={"crawl_id": crawl_id})
            keys = CrawlKeys(redis, crawl_id)
            try:
                lease = CrawlLease(writer, self._leave, DRAIN_SECONDS)
                await plan(lease, keys, self._settings, self._guard, self._parsers, lambda *_: None)
            except (ForagerError, RedisError) as error:
                cause = explain(error) if isinstance(error, RedisError) else error
                if isinstance(cause, StoreRefusedError | NoBrowserError):
                    await asyncio.to_thread(writer.fail, str(cause))
                raise
            except Exception as error:  # a fault of ours, which the next planner would repeat
                await asyncio.to_thread(writer.fail, f"internal error: {error!r}")
                raise
        totals = {"stop_reason", "failure", "pages", "goals", "requests", "errors"}
        details = writer.crawl.model_dump(mode="json", include=totals, exclude_none=True)
        log.info("crawl %s", writer.crawl.state, extra={"crawl_id": crawl_id, **details})

    async def _fetch(self, job: Job) -> None:
        crawl = await asyncio.to_thread(self._catalog.get, job.crawl_id)
        async with connect(self._settings) as redis:
            if self._leave.is_set():
                return
            keys, parts = CrawlKeys(redis, crawl.id), fetch_parts(crawl, self._settings)
            fetcher = Fetcher(parts, self._settings, self._guard, self._parsers, keys)
            self._fetchers[job] = fetcher
            self._wake.set()  # for its share
            try:
                await fetcher.run()
            except (RedisError, NoBrowserError) as error:
                cause = explain(error) if isinstance(error, RedisError) else error
                if isinstance(cause, StoreRefusedError | NoBrowserError):
                    await asyncio.to_thread(self._fail, job, str(cause))
                raise
            finally:
                del self._fetchers[job]

    def _fail(self, job: Job, failure: str) -> None:
        """Fail a crawl, so that its planner can write no more, wherever that is."""
        with self._catalog.editing(job.crawl_id) as edit:
            if edit.row["epoch"] == job.epoch:
                edit.rest(State.FAILED, failure=failure)

    async def _drain(self) -> None:
        log.info("worker draining")
        self._share_slots([])
        jobs = (self._planning, self._fetching, self._refreshing)
        if tasks := [*(task for each in jobs for task in each.values()), *self._delivering]:
            _, late = await asyncio.wait(tasks, timeout=DRAIN_SECONDS + 5)
            for task in late:
                task.cancel()
            await asyncio.gather(*late, return_exceptions=True)


def _spawn(work: Coroutine[Any, Any, object], crawl_id: str) -> asyncio.Task[None]:
    return asyncio.create_task(_logging_failure(work, crawl_id))


async def _logging_failure(work: Coroutine[Any, Any, object], crawl_id: str | None) -> None:
    """Do some work and log its failure, so that no crawl and no store can stop a worker."""
    try:
        await work
    except NotFoundError:
        pass  # it was deleted meanwhile
    except Exception as error:
        expected = isinstance(error, ForagerError)
        log.error("%s", error, exc_info=not expected, extra={"crawl_id": crawl_id})
        await asyncio.sleep(REST_SECONDS)
