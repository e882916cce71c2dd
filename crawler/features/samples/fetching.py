"""Fetching the pages of a spec's samples, so that a wrong value is refused before the crawl."""

import asyncio
import zlib
from contextlib import suppress

from crawler.engine.fetch.one_off import OneOffFetcher
from crawler.engine.visit import Visit
from crawler.errors import Fault, InputError
from crawler.features.samples.checking import html_of, sample_field, with_samples
from crawler.records import Outcome
from crawler.spec import CrawlSpec, Sample
from crawler.spec.crawl import RenderMode


async def with_pages(spec: CrawlSpec, one_off: OneOffFetcher) -> CrawlSpec:
    """Return the spec with each sample's HTML, or raise an InputError that says what is wrong."""
    if spec.render == "auto":
        # Only a browser can tell whether a value that the HTML lacks is on the page.
        plain = await _fetched(spec, one_off, "never")
        with suppress(InputError):
            return await asyncio.to_thread(with_samples, spec, plain, one_off.settings)
    samples = await _fetched(spec, one_off, "always" if spec.renders else "never")
    return await asyncio.to_thread(with_samples, spec, samples, one_off.settings)


async def _fetched(spec: CrawlSpec, one_off: OneOffFetcher, render: RenderMode) -> list[Sample]:
    keeping = spec.keeping_every_page().model_copy(update={"render": render})
    samples = []
    for place, sample in enumerate(spec.samples):
        if sample.html is None:
            url = keeping.url_of(sample.url)
            html = _html((await one_off.fetch(keeping, [url]))[url], place)
            sample = sample.model_copy(update={"html": html})
        samples.append(sample)
    return samples


def _html(visit: Visit, place: int) -> str:
    field = f"{sample_field(place)}.url"
    if visit.outcome is not Outcome.OK:
        raise InputError.in_fields(Fault(field, f"{visit.final_url}: {visit.detail}"))
    if visit.body is None:
        why = f"{visit.final_url}: it is {visit.media_type}, not HTML"
        raise InputError.in_fields(Fault(field, why))
    return html_of(
        visit.final_url, visit.body.content_type, zlib.decompress(visit.body.data), field
    )
