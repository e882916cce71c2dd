"""A spec's samples, fetched and checked before anything is stored."""

import secrets
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import uvloop

from crawler.assembly.fetching import one_off_parts
from crawler.engine.fetch.one_off import OneOffFetcher
from crawler.engine.pool.parser_pool import parser_pool
from crawler.errors import Fault, InputError, quoted
from crawler.features.samples.checking import html_of, sample_field, with_samples
from crawler.features.samples.fetching import with_pages
from crawler.frontier.connection import connect
from crawler.http.guard import Guard
from crawler.settings import Settings
from crawler.spec import CrawlSpec
from crawler.store.results import Results


def with_checked_samples(
    spec: CrawlSpec, settings: Settings, guard: Guard
) -> tuple[CrawlSpec, int]:
    """Return the spec with the HTML of each sample, and the requests that this has taken."""
    if all(each.html for each in spec.samples):
        return with_samples(spec, spec.samples, settings), 0

    async def fetch() -> tuple[CrawlSpec, int]:
        async with parser_pool(settings) as parsers, connect(settings) as redis:
            parts = partial(one_off_parts, settings)
            one_off = OneOffFetcher(redis, settings, guard, parsers, parts, secrets.token_hex(6))
            return await with_pages(spec, one_off), one_off.requests

    with ThreadPoolExecutor(1) as thread:  # the caller may have an event loop of its own
        return thread.submit(uvloop.run, fetch()).result()


def with_stored_pages(spec: CrawlSpec, results: Results, *, may_fetch: bool) -> CrawlSpec:
    """Return a refinement's spec with the HTML of each new sample that the crawl has kept."""
    samples = spec.samples
    for place, sample in enumerate(samples):
        if sample.html is not None:
            continue
        url, field = spec.url_of(sample.url), f"{sample_field(0)}.url"
        pages = [page for page in results.page_summaries() if url in (page.url, page.final_url)]
        if kept := next(filter(None, (results.body(p.number) for p in reversed(pages))), None):
            html = html_of(pages[-1].final_url, kept.content_type, kept.body, field)
            samples[place] = sample.model_copy(update={"html": html})
        elif not may_fetch:
            why = f"{quoted(sample.url)} was not kept, and without a budget nothing is fetched"
            raise InputError.in_fields(Fault(field, why))
    return spec.model_copy(update={"sample": samples[0], "more_samples": samples[1:]})
