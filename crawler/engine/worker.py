"""One crawl's planner and a fetcher, run together in this process."""

import asyncio
import threading
from collections.abc import Coroutine
from contextlib import suppress
from typing import Any, TypeVar

from crawler.engine.fetcher import Fetcher
from crawler.engine.planner import Planner, Report
from crawler.errors import ForagerError
from crawler.fetch.guard import Guard
from crawler.frontier.connection import CrawlKeys, connect
from crawler.frontier.queue import Frontier
from crawler.page import urls
from crawler.records import Crawl, Outcome, State
from crawler.settings import Settings
from crawler.spec import CrawlSpec
from crawler.store.journal import Journal

T = TypeVar("T")


async def work(
    journal: Journal, spec: CrawlSpec, settings: Settings, report: Report, pause: threading.Event
) -> None:
    """Run the crawl whose lease `journal` holds, store how it ended, and give up the lease."""
    if _no_seed_was_fetched(journal.crawl_at_start):
        journal.forget_pages()  # so that the seeds are tried again
    crawl = journal.begin(spec)
    try:
        async with connect(settings) as redis:
            keys = CrawlKeys(redis, crawl.id)
            planner = Planner(crawl, journal, Frontier(keys, journal.epoch), report, pause)
            guard = Guard(settings.allow_networks, {urls.hostname(url) for url in spec.seed_urls})
            fetcher = Fetcher(spec, settings, guard)
            reason = await _run_beside(planner.run(), planner.keep_lease(), fetcher.run(keys))
            await planner.close()
        if reason is not None and _no_seed_was_fetched(planner.crawl):
            raise ForagerError(f"no seed could be fetched: {planner.crawl.first_error}")
    except Exception as error:
        with suppress(ForagerError):  # the store itself may be what failed
            report(journal.end(State.FAILED, None, str(error)), [])
        raise
    report(journal.end(State.FINISHED if reason else State.PAUSED, reason, None), [])


def _no_seed_was_fetched(crawl: Crawl) -> bool:
    return crawl.errors > 0 and Outcome.OK not in crawl.outcomes


async def _run_beside(main: Coroutine[Any, Any, T], *endless: Coroutine[Any, Any, None]) -> T:
    """The result of `main`, with the others running meanwhile. The first failure ends them all."""
    try:
        async with asyncio.TaskGroup() as group:
            others = [group.create_task(coroutine) for coroutine in endless]
            result = await main
            for task in others:
                task.cancel()
    except ExceptionGroup as failures:
        first: Exception = failures
        while isinstance(first, ExceptionGroup):
            first = first.exceptions[0]
        raise first from first.__cause__
    return result
