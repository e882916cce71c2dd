"""One planner's run: learning or judging again if that is due, steering, and storing the ending."""

import asyncio
import logging
from contextlib import closing

from crawler.embedding import NoModelError, load_embedder
from crawler.frontier.connection import CrawlKeys
from crawler.frontier.queue import Frontier
from crawler.planner.budget import Spent, limit_reached
from crawler.planner.lease import CrawlLease
from crawler.planner.planner import Planner
from crawler.records import NO_BODY, Crawl, Goal, Outcome, Progress, Report, StopReason
from crawler.runtime.comparing import Comparer
from crawler.runtime.examples import NoExamplesError, learn
from crawler.runtime.one_off import OneOffFetcher
from crawler.runtime.refining import Refiner
from crawler.store.folder import Folder
from crawler.store.results import Results
from crawler.store.rows import Batch
from crawler.tasks import run_beside

_ANSWERED = {Outcome.OK, Outcome.NOINDEX, Outcome.JUDGE_FAILED, Outcome.UNAVAILABLE}

log = logging.getLogger(__name__)


async def plan(
    lease: CrawlLease,
    keys: CrawlKeys,
    one_off: OneOffFetcher,
    report: Report,
    folder: Folder | None = None,
) -> None:
    """Steer the crawl until it ends or is to stop, store which, and give up the lease."""

    async def steer() -> tuple[Crawl, StopReason | None]:
        if _no_seed_was_fetched(lease.writer.crawl):
            await asyncio.to_thread(lease.writer.forget_pages)  # so that they are tried again
        crawl = lease.writer.crawl
        if crawl.awaits_verdicts:
            if not await Refiner(lease, one_off, folder).run():
                return crawl, None
            crawl = lease.writer.crawl
            report(crawl, await asyncio.to_thread(_first_goals, lease.writer.results()))
        if crawl.spec.goal.examples and not crawl.classifier:
            crawl = await _with_classifier(crawl, lease, one_off)
            if not crawl.classifier:
                return crawl, _out_of_time(crawl, lease)
        model = one_off.settings.embedding_model
        embed = await asyncio.to_thread(load_embedder, model) if crawl.spec.semantic else None
        frontier = Frontier(keys, lease.writer.epoch)
        with closing(Comparer(lease.writer.results(), one_off.settings)) as comparer:
            planner = await Planner.take_over(
                crawl, lease, frontier, report, folder, embed, comparer.compare
            )
            return await planner.run()

    try:
        last, reason = await run_beside(steer(), lease.keep())
    except (NoExamplesError, NoModelError) as error:
        return report(await lease.fail(str(error)), [])
    if reason and _no_seed_was_fetched(last):
        causes = [f"{host}: {cause}" for host, cause in last.hosts_down.items()]
        failure = f"no seed could be fetched: {last.first_error or causes[0]}"
        return report(await lease.fail(failure), [])
    return report(await lease.end(last, reason), [])


def _first_goals(results: Results) -> list[Goal]:
    """Give a refinement's goals, less those that it is about to fetch and will report then."""
    crawl, goals = results.crawl, list(results.goals())
    unread = [goal.page_number for goal in goals if goal.note == NO_BODY]
    due = set() if crawl.judges_only else set(unread[: crawl.spec.budget.pages])
    return [goal for goal in goals if goal.page_number not in due]


async def _with_classifier(crawl: Crawl, lease: CrawlLease, one_off: OneOffFetcher) -> Crawl:
    """Learn the examples, once in a crawl's life. Unchanged if it is stopped meanwhile."""

    def give_up() -> bool:
        return lease.is_stopping or _out_of_time(crawl, lease) is not None

    try:
        trained = await learn(crawl.spec, one_off, give_up)
    finally:
        lease.requests = one_off.requests
    if trained is None:
        return crawl
    batch, progress = Batch(classifier=trained.classifier), Progress(classifier=trained.quality)
    await asyncio.to_thread(lease.writer.write, batch, progress)
    log.info("%s", trained.quality, extra={"crawl_id": crawl.id})
    for warning in trained.quality.warnings:
        log.warning("%s", warning, extra={"crawl_id": crawl.id})
    return crawl.model_copy(update={"classifier": trained.quality})


def _out_of_time(crawl: Crawl, lease: CrawlLease) -> StopReason | None:
    return limit_reached(crawl.spec.budget, Spent(0, 0, lease.seconds))


def _no_seed_was_fetched(crawl: Crawl) -> bool:
    if crawl.refresh and (crawl.refresh.gone or crawl.refresh.moved):
        return False  # a 404 is an answer
    if crawl.refinement:
        return False  # the earlier crawl has fetched them
    has_failed = crawl.errors > 0 or bool(crawl.hosts_down)
    return has_failed and _ANSWERED.isdisjoint(crawl.outcomes)
