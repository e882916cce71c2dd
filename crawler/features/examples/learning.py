"""Learning a goal's examples, before any page can be judged."""

import asyncio
import logging
import zlib
from collections.abc import Callable, Mapping
from typing import NamedTuple

from crawler.document import media
from crawler.document.document import Document
from crawler.document.limits import DEFAULT_LIMITS, PageLimits
from crawler.document.parsers import parse
from crawler.document.parsers.parse_cost import TooComplexError
from crawler.engine.fetch.one_off import OneOffFetcher
from crawler.engine.plan.budget import Spent, limit_reached
from crawler.engine.plan.lease import CrawlLease
from crawler.engine.visit import KeptBody, Visit
from crawler.errors import ForagerError
from crawler.goals.traits import traits_of
from crawler.records import Crawl, Outcome, Progress, Quality
from crawler.spec import CrawlSpec, Example, Examples
from crawler.store.rows import Batch
from crawler.url import urls

MAX_NAMED = 5

log = logging.getLogger(__name__)


class NoExamplesError(ForagerError):
    """Not one positive example could be read."""


class TrainedClassifier(NamedTuple):
    """What was learned from a goal's examples, and how well."""

    classifier: str
    """The classifier as JSON."""
    quality: Quality


async def learn(
    spec: CrawlSpec,
    one_off: OneOffFetcher,
    give_up: Callable[[], bool] = lambda: False,
    at_hand: Mapping[str, Visit] = {},
) -> TrainedClassifier | None:
    """Fetch the examples that are not `at_hand`, and learn them. Return None on giving up."""
    if (examples := spec.goal.examples) is None:
        return None
    visits = {}
    if to_fetch := [url for url in spec.example_urls if url not in at_hand]:
        keeping = spec.keeping_every_page(spec.goal.content_types)
        visits = await one_off.fetch(keeping, to_fetch, give_up=give_up)
        if not visits:
            return None
    limits = one_off.settings.page_limits._replace(routes=spec.renders)
    return await asyncio.to_thread(train_classifier, examples, visits | dict(at_hand), limits)


async def learn_for_crawl(lease: CrawlLease, one_off: OneOffFetcher) -> Crawl | None:
    """Learn and store the examples, once in a crawl's life. Return None if it is stopped first."""
    crawl = lease.writer.crawl

    def give_up() -> bool:
        out_of_time = limit_reached(crawl.spec.budget, Spent(0, 0, lease.seconds))
        return lease.is_stopping or out_of_time is not None

    try:
        trained = await learn(crawl.spec, one_off, give_up)
    finally:
        lease.requests = one_off.requests
    if trained is None:
        return None
    batch, progress = Batch(classifier=trained.classifier), Progress(classifier=trained.quality)
    await asyncio.to_thread(lease.writer.write, batch, progress)
    log.info("%s", trained.quality, extra={"crawl_id": crawl.id})
    for warning in trained.quality.warnings:
        log.warning("%s", warning, extra={"crawl_id": crawl.id})
    return crawl.model_copy(update={"classifier": trained.quality})


def train_classifier(
    examples: Examples, visits: Mapping[str, Visit], limits: PageLimits = DEFAULT_LIMITS
) -> TrainedClassifier:
    """Learn the examples. `visits` has, by URL, those that came without HTML."""
    from crawler.goals.training import Sample, assess, train  # late: scikit-learn is slow to load

    # One example may have redirected to another, which was then not fetched by itself.
    visits = {hop: visit for visit in visits.values() for hop in visit.redirects} | dict(visits)
    problems = []
    sides: tuple[list[Sample], list[Sample]] = ([], [])
    for samples, side in zip(sides, (examples.positive, examples.negative), strict=True):
        read = [_read(example, visits, limits) for example in dict.fromkeys(side)]
        problems += [each for each in read if isinstance(each, str)]
        pages = {(page.url, page.text): page for page in read if isinstance(page, Document)}
        samples += (Sample(page.url, traits_of(page)) for page in pages.values())
    if not sides[0]:
        raise NoExamplesError(f"no positive example could be read: {problems[0]}")
    quality = assess(*sides)
    quality.warnings.extend(f"an example is left out: {why}" for why in problems[:MAX_NAMED])
    if len(problems) > MAX_NAMED:
        quality.warnings.append(f"{len(problems) - MAX_NAMED} more examples are left out")
    return TrainedClassifier(train(*sides).model_dump_json(), quality)


def _read(example: Example, visits: Mapping[str, Visit], limits: PageLimits) -> Document | str:
    """Return an example's page, or why it is of no use."""
    url = urls.from_typed(example.url, routes=limits.routes) if example.url else ""
    if example.html:
        try:
            page = parse(
                url, "text/html; charset=utf-8", example.html.encode(errors="replace"), limits
            )
        except TooComplexError as error:
            return f"{url or 'given as HTML'}: {error}"
    elif (visit := visits[url]).outcome is not Outcome.OK:
        return f"{url}: {visit.detail}"
    elif visit.media_type in media.DOCUMENT_TYPES and not (visit.title and visit.body):
        why = "it is too large" if visit.title else "the goal does not name its file type"
        return f"{url}: {visit.detail or why}"
    elif (visit.media_type or "") not in media.TITLED:
        return f"{url}: it is {visit.media_type}, not HTML"
    else:
        body = visit.body or KeptBody("", zlib.compress(b""), [])
        page = parse(visit.final_url, body.content_type, zlib.decompress(body.data), limits)
    return page if page.text or page.title else f"{url or 'given as HTML'}: it has no text"
