"""One crawl's planner and a fetcher, run together in the process that asked for the crawl."""

import threading
from contextlib import suppress

from crawler.engine.courier import Courier
from crawler.engine.errand import Errand
from crawler.engine.fetcher import Fetcher
from crawler.engine.planner import Planner
from crawler.engine.run import Report
from crawler.engine.tasks import run_beside
from crawler.errors import ForagerError
from crawler.fetch.guard import Guard
from crawler.frontier.connection import CrawlKeys, connect
from crawler.page import urls
from crawler.settings import Settings
from crawler.spec import CrawlSpec
from crawler.store.database import Database
from crawler.store.folder import Folder, prepare
from crawler.store.journal import Journal


def own_guard(spec: CrawlSpec, settings: Settings, *more: str) -> Guard:
    """Whoever runs this process could fetch the seeds and the examples without it."""
    given = [*spec.seed_urls, *(spec.goal.examples.to_fetch if spec.goal.examples else ()), *more]
    return Guard(settings.allow_networks, set(map(urls.hostname, given)))


async def run_here(
    database: Database, journal: Journal, settings: Settings, report: Report, pause: threading.Event
) -> None:
    """Run the crawl that `journal` has begun, store how it ended, and tell its webhook."""
    spec = journal.crawl.spec
    guard = own_guard(spec, settings)
    try:
        folder = Folder(prepare(journal.save_dir), journal.crawl.id) if journal.save_dir else None
        async with connect(settings) as redis:
            keys = CrawlKeys(redis, journal.crawl.id)
            errand = Errand.for_crawl(redis, settings, guard, journal)
            planner = Planner(journal, keys, errand, report, pause, folder=folder)
            await run_beside(planner.run(), Fetcher(spec, settings, guard, folder).run(keys))
        if folder:
            folder.sweep()
    except Exception as error:
        with suppress(ForagerError):  # the store itself may be what failed
            report(journal.fail(str(error)), [])
        raise
    finally:
        if spec.webhook and journal.crawl.state.is_ending:
            await Courier(database, settings, guard).deliver_soon(journal.crawl.id)
    if journal.crawl.failure:
        raise ForagerError(journal.crawl.failure)
