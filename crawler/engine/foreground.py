"""One crawl's planner and a fetcher, run together in the process that asked for the crawl."""

import threading
from contextlib import suppress

from crawler.engine.courier import Courier
from crawler.engine.fetcher import Fetcher
from crawler.engine.planner import Planner
from crawler.engine.run import Report
from crawler.engine.tasks import run_beside
from crawler.errors import ForagerError
from crawler.fetch.guard import Guard
from crawler.frontier.connection import CrawlKeys, connect
from crawler.page import urls
from crawler.settings import Settings
from crawler.store.database import Database
from crawler.store.journal import Journal


async def run_here(
    database: Database, journal: Journal, settings: Settings, report: Report, pause: threading.Event
) -> None:
    """Run the crawl that `journal` has begun, store how it ended, and tell its webhook."""
    spec = journal.crawl.spec
    # Whoever runs this process could fetch the seeds without it.
    guard = Guard(settings.allow_networks, {urls.hostname(url) for url in spec.seed_urls})
    try:
        async with connect(settings) as redis:
            keys = CrawlKeys(redis, journal.crawl.id)
            planner = Planner(journal, keys, report, pause)
            await run_beside(planner.run(), Fetcher(spec, settings, guard).run(keys))
    except Exception as error:
        with suppress(ForagerError):  # the store itself may be what failed
            report(journal.fail(str(error)), [])
        raise
    finally:
        if spec.webhook and journal.crawl.state.is_ending:
            await Courier(database, settings, guard).deliver_soon(journal.crawl.id)
    if journal.crawl.failure:
        raise ForagerError(journal.crawl.failure)
