"""Holding a sample's values against its page. No I/O."""

from collections.abc import Sequence
from html import escape

from crawler.document import media
from crawler.document.parsers.parse_cost import TooComplexError, parse_within
from crawler.document.rows.sample.learning import NotOnSampleError, template_of
from crawler.document.rows.sample.lists import ManyPerPage
from crawler.errors import MAX_FAULTS, Fault, InputError
from crawler.settings import Settings
from crawler.spec import CrawlSpec, Sample
from crawler.text.encoding import decode_as, encoding_of
from crawler.text.plain import without_controls


def sample_field(place: int) -> str:
    """Return the field of the spec that has this one of its samples."""
    return f"more_samples.{place - 1}" if place else "sample"


def html_of(url: str, content_type: str, body: bytes, field: str) -> str:
    """Return a page as a sample keeps it. `url` is the one that its redirects have led to."""
    if (kind := media.media_type(content_type)) not in media.HTML:
        raise InputError.in_fields(Fault(field, f"{url}: it is {kind}, not HTML"))
    # A page's own <base> comes first, and so still wins.
    return f'{decode_as(encoding_of(content_type, body), body)}<base href="{escape(url)}">'


def with_samples(spec: CrawlSpec, samples: Sequence[Sample], settings: Settings) -> CrawlSpec:
    """Return the spec with these samples, once each value has been found in its sample's HTML."""
    stored = [
        each.model_copy(update={"html": without_controls(each.html or "")}) for each in samples
    ]
    spec = spec.model_copy(update={"sample": stored[0], "more_samples": stored[1:]})
    faults, are_lists = [], []
    for place, sample in enumerate(spec.asked.samples):
        field = sample_field(place)
        try:
            _check_size(sample.html, settings)
            are_lists.append(isinstance(template_of(sample), ManyPerPage))
            if place and are_lists[0] and are_lists[-1]:
                why = "a list has one sample: give all the values of one item on this page"
                faults.append(Fault(f"{field}.values", why))
        except TooComplexError as error:
            faults.append(Fault(f"{field}.html", str(error)))
        except NotOnSampleError as error:
            faults += (Fault(f"{field}.values.{n}", why) for n, why in error.reasons.items())
    if faults:
        raise InputError.in_fields(*faults[:MAX_FAULTS])
    return spec


def check_still_a_list(spec: CrawlSpec, earlier: CrawlSpec) -> None:
    """Raise an InputError if a further value would turn a list into one record for each page."""
    if not (spec.sample and earlier.sample and spec.sample.html == earlier.sample.html):
        return
    now, before = (template_of(each.asked.samples[0]) for each in (spec, earlier))
    has_more = spec.sample.values.keys() > earlier.sample.values.keys()
    if has_more and isinstance(before, ManyPerPage) and not isinstance(now, ManyPerPage):
        why = (
            "these are no longer the values of one item: beside a value from outside the list, "
            "give those of an item that is not the first"
        )
        raise InputError.in_fields(Fault("sample.values", why))


def _check_size(html: str, settings: Settings) -> None:
    most = settings.max_body_bytes + settings.max_url_length
    if len(html) > most:
        raise TooComplexError(f"it is larger than {settings.max_body_bytes:,} bytes")
    parse_within(html, settings.page_limits.elements)
