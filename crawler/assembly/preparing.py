"""What the features do at the start of a run, before any page of the budget is fetched."""

from collections.abc import Mapping
from contextlib import AsyncExitStack, aclosing
from functools import partial

from crawler.assembly.reading import page_rules
from crawler.engine.fetch.one_off import OneOffFetcher
from crawler.engine.plan.lease import CrawlLease
from crawler.engine.visit import Visit
from crawler.features.examples.learning import TrainedClassifier, learn, learn_for_crawl
from crawler.features.functions.pool import FunctionPool
from crawler.records import Crawl, Report
from crawler.store.folder import Folder


async def prepare(
    lease: CrawlLease, one_off: OneOffFetcher, report: Report, folder: Folder | None
) -> Crawl | None:
    """Return the crawl once it is ready for its planner, or None if it is stopped first."""
    if lease.writer.crawl.awaits_verdicts and not await _refine(lease, one_off, report, folder):
        return None
    crawl = lease.writer.crawl
    if crawl.spec.goal.examples and not crawl.classifier:
        return await learn_for_crawl(lease, one_off)
    return crawl


async def _refine(
    lease: CrawlLease, one_off: OneOffFetcher, report: Report, folder: Folder | None
) -> bool:
    from crawler.features.refine.refiner import Refiner  # late: it needs numpy and the ranking

    spec, settings = lease.writer.crawl.spec, one_off.settings

    async def learn_examples(at_hand: Mapping[str, Visit]) -> TrainedClassifier | None:
        return await learn(spec, one_off, at_hand=at_hand)

    async with AsyncExitStack() as stack:
        finish = None
        if spec.goal.function:
            function = FunctionPool(spec.goal.function, settings)
            finish = (await stack.enter_async_context(aclosing(function))).judge
        rules = partial(page_rules, spec, settings)
        return await Refiner(lease, one_off, folder, rules, learn_examples, finish).run(report)
