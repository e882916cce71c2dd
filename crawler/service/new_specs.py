"""What a new crawl's spec is held to. A stored one is not, so that it opens under any settings."""

import logging
import time
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

from crawler.errors import MAX_FAULTS, Fault, InputError
from crawler.settings import Settings
from crawler.spec import CrawlSpec
from crawler.spec.own_cookies import check_own_cookies, with_own_cookies
from crawler.spec.seeds import check_length, check_seed

log = logging.getLogger(__name__)


def checked(fields: CrawlSpec | Mapping[str, Any], settings: Settings) -> CrawlSpec:
    """Return the spec of a new crawl, or raise an InputError."""
    check_lengths(fields, settings)  # first, because each entry takes time to check
    faults = list(islice(_faults_of_seeds(_field(fields, "seeds"), settings), MAX_FAULTS))
    if faults:
        raise InputError.in_fields(*faults)
    spec = CrawlSpec.parse(fields)
    if spec.abridged:
        why = "this spec has lost most of its entries: ask for the whole one with ?spec=whole"
        raise InputError.in_fields(Fault("abridged", why))
    return with_checked_cookies(spec)


def with_checked_cookies(spec: CrawlSpec, *more_urls: str) -> CrawlSpec:
    """Keep only the cookies that the spec would send, and warn if that leaves no login."""
    if spec.cookies is None:
        return spec
    check_own_cookies(spec, *more_urls)
    spec = with_own_cookies(spec, *more_urls)
    if spec.cookies is None:
        log.warning("none of the cookies is for the site of a seed: name theirs with --host")
    elif all(each.expiry <= time.time() for each in spec.plain_cookies()):
        log.warning("the cookies for the seeds' sites have all expired")
    return spec


def _field(fields: object, name: str) -> Any:
    return fields.get(name) if isinstance(fields, Mapping) else getattr(fields, name, None)


def check_lengths(fields: object, settings: Settings) -> None:
    """Raise an InputError if there are more seeds or targets than the settings allow."""
    for field, entries, name in (
        ("seeds", _field(fields, "seeds"), "max_seeds"),
        ("goal.targets", _field(_field(fields, "goal"), "targets"), "max_targets"),
    ):
        most = getattr(settings, name)
        if isinstance(entries, list | tuple) and len(entries) > most:
            why = f"{len(entries):,} entries are more than the {most:,} of FORAGER_{name.upper()}"
            raise InputError.in_fields(Fault(field, why))


def _faults_of_seeds(seeds: object, settings: Settings) -> Iterator[Fault]:
    """Yield a fault for each mistyped seed. Whatever is not text is left to the model to name."""
    for place, seed in enumerate(seeds if isinstance(seeds, list | tuple) else [seeds]):
        try:
            if isinstance(seed, str):
                check_length(check_seed(seed), settings.max_url_length)
        except ValueError as error:
            yield Fault(f"seeds.{place}", str(error))
