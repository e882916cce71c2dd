"""Trying a goal on one page. Nothing is stored."""

import secrets
from functools import partial

from crawler.assembly.fetching import one_off_parts
from crawler.document.rows.reader import RowReader
from crawler.engine.fetch.one_off import OneOffFetcher
from crawler.engine.pool.parser_pool import parser_pool
from crawler.errors import Fault, ForagerError, InputError
from crawler.features.examples.learning import NoExamplesError, learn
from crawler.features.functions.pool import check_function
from crawler.features.rendering.browser.install import find_browser
from crawler.features.rendering.reader import Scripted
from crawler.frontier.connection import connect
from crawler.http.guard import Guard, own_guard
from crawler.records import Check, Outcome
from crawler.service.new_specs import with_checked_cookies
from crawler.settings import Settings
from crawler.spec import CrawlSpec
from crawler.spec.function import NOT_REMOTE
from crawler.spec.seeds import check_seed

SHELL_NOTE = "it seems to need JavaScript: see --render auto"


class UncheckedError(ForagerError):
    """The page, or each of the examples, could not be read."""


async def check_page(
    typed: str, spec: CrawlSpec, settings: Settings, *, is_remote: bool = False
) -> Check:
    """Return the verdict that a crawl of `spec` would reach on the page at this URL.

    For a caller that `is_remote`, no address is exempt from the guard, and no function is run.
    """
    try:
        check_seed(typed)
    except ValueError as error:
        raise InputError.in_fields(Fault("url" if is_remote else "", str(error))) from None
    if spec.goal.function and is_remote:
        raise InputError.in_fields(Fault("goal.function", NOT_REMOTE))
    if spec.goal.function:
        await check_function(spec.goal.function, settings)
    url = spec.url_of(typed)
    spec = with_checked_cookies(spec, url)
    if spec.renders:
        find_browser(settings)
    async with parser_pool(settings) as parsers, connect(settings) as redis:
        guard = Guard(settings.allow_networks) if is_remote else own_guard(spec, settings, url)
        one_off = OneOffFetcher(
            redis, settings, guard, parsers, partial(one_off_parts, settings), secrets.token_hex(6)
        )
        if spec.sample:
            from crawler.features.samples.fetching import with_pages  # late: few checks have one

            spec = await with_pages(spec, one_off)
        try:
            classifier, quality = await learn(spec, one_off) or (None, None)
        except NoExamplesError as error:
            raise UncheckedError(str(error)) from None
        keeping_nothing = spec.model_copy(update={"keep_bodies": "none", "content": []})
        visit = (await one_off.fetch(keeping_nothing, [url], classifier))[url]
    if visit.outcome not in (Outcome.OK, Outcome.NOINDEX):
        raise UncheckedError(f"{visit.final_url}: {visit.detail}")
    scripted = visit.part(Scripted)
    notes = [*visit.notes, SHELL_NOTE] if scripted.is_shell else visit.notes
    return Check(
        url=visit.final_url,
        title=visit.title,
        is_goal=visit.is_goal,
        score=visit.score or 0.0,
        target=spec.goal.target_name(visit.target),
        holds={field: finding.holds for field, finding in visit.findings.items()},
        reasons={field: finding.reason for field, finding in visit.findings.items()},
        classifier=quality,
        is_rendered=scripted.is_rendered,
        note="; ".join(notes) or None,
        fields=visit.content.fields if visit.content else {},
        records=visit.content.records if visit.content else None,
        learned=RowReader(spec.asked).learned(),
    )
