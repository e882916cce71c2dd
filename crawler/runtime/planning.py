"""One run of a crawl under its lease: preparing it, having it planned, and storing its ending."""

import asyncio
from functools import partial

from crawler.assembly.fetching import one_off_parts
from crawler.assembly.preparing import prepare
from crawler.engine.fetch.one_off import OneOffFetcher
from crawler.engine.plan.budget import Spent, limit_reached
from crawler.engine.plan.lease import CrawlLease
from crawler.engine.pool.parser_pool import ParserPool
from crawler.errors import MissingExtraError
from crawler.features.examples.learning import NoExamplesError
from crawler.frontier.connection import EXAMPLES, CrawlKeys
from crawler.http.guard import Guard
from crawler.records import Crawl, Outcome, Report, StopReason
from crawler.runtime.planner_process import PlannerProcess
from crawler.settings import Settings
from crawler.store.folder import Folder
from crawler.tasks import run_beside

_ANSWERED = {Outcome.OK, Outcome.NOINDEX, Outcome.JUDGE_FAILED, Outcome.UNAVAILABLE}


async def plan(
    lease: CrawlLease,
    keys: CrawlKeys,
    settings: Settings,
    guard: Guard,
    parsers: ParserPool,
    report: Report,
    folder: Folder | None = None,
) -> None:
    """Steer the crawl until it ends or is to stop, store which, and give up the lease."""
    writer = lease.writer
    one_off = OneOffFetcher(
        keys.redis,
        settings,
        guard,
        parsers,
        partial(one_off_parts, settings),
        writer.crawl.id + EXAMPLES,
        writer.epoch,
        lease.requests,
    )
    try:
        last, reason = await _steer(lease, keys, one_off, report, folder)
    except (NoExamplesError, MissingExtraError) as error:
        return report(await lease.fail(str(error)), [])
    if reason and _no_seed_was_fetched(last):
        causes = [f"{host}: {cause}" for host, cause in last.hosts_down.items()]
        failure = f"no seed could be fetched: {last.first_error or causes[0]}"
        return report(await lease.fail(failure), [])
    return report(await lease.end(last, reason), [])


async def _steer(
    lease: CrawlLease,
    keys: CrawlKeys,
    one_off: OneOffFetcher,
    report: Report,
    folder: Folder | None,
) -> tuple[Crawl, StopReason | None]:
    writer, settings = lease.writer, one_off.settings

    async def get_ready() -> tuple[Crawl | None, PlannerProcess | None]:
        if _no_seed_was_fetched(writer.crawl):
            await asyncio.to_thread(writer.forget_pages)  # so that they are tried again
        crawl = await prepare(lease, one_off, report, folder)
        return crawl, await PlannerProcess.start(crawl, settings) if crawl else None

    crawl, process = await run_beside(get_ready(), lease.keep())
    if crawl is None:
        out_of_time = limit_reached(writer.crawl.spec.budget, Spent(0, 0, lease.seconds))
        return writer.crawl, None if writer.crawl.awaits_verdicts else out_of_time
    if process:
        return await process.steer(crawl, lease, settings, report, folder)
    from crawler.runtime.steering import steer  # late: only a process that plans needs numpy

    return await steer(crawl, lease, keys, settings, report, folder)


def _no_seed_was_fetched(crawl: Crawl) -> bool:
    if crawl.refresh and (crawl.refresh.gone or crawl.refresh.moved):
        return False  # a 404 is an answer
    if crawl.refinement:
        return False  # the earlier crawl has fetched them
    has_failed = crawl.errors > 0 or bool(crawl.hosts_down)
    return has_failed and _ANSWERED.isdisjoint(crawl.outcomes)
