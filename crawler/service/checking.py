"""Trying a goal on one page. Nothing is stored."""

import secrets

from crawler.errors import ForagerError, InputError
from crawler.frontier.connection import connect
from crawler.goals.conditions import Finding
from crawler.goals.judge import Judge
from crawler.page import urls
from crawler.page.directives import robots_tags
from crawler.records import Check, Outcome
from crawler.runtime.examples import learn
from crawler.runtime.foreground import own_guard
from crawler.runtime.one_off import OneOffFetcher, document_of
from crawler.settings import Settings
from crawler.spec import CrawlSpec


async def check_page(typed: str, spec: CrawlSpec, settings: Settings) -> Check:
    """The verdict that a crawl of `spec` would reach on the page at this URL."""
    try:
        url = urls.from_typed(typed)
    except ValueError as error:
        raise InputError(str(error)) from None
    async with connect(settings) as redis:
        one_off = OneOffFetcher(
            redis, settings, own_guard(spec, settings, url), secrets.token_hex(6)
        )
        visit = (await one_off.fetch(spec, [url]))[url]
        if visit.outcome is not Outcome.OK:
            raise ForagerError(f"{visit.final_url}: {visit.detail}")
        classifier, quality = await learn(spec, one_off) or (None, None)
    judge, page = Judge(spec.goal, spec.hint, classifier), document_of(visit, settings.page_limits)
    if visit.body is None and page.media_type in judge.parsed_types:
        raise ForagerError(f"{page.url}: larger than {settings.max_body_bytes:,} bytes")
    verdict, findings = judge.verdict(page), judge.findings(page)
    headers = [value for name, value in visit.headers if name.lower() == "x-robots-tag"]
    if (
        spec.politeness.robots_tags
        and robots_tags(page.metas, headers, settings.user_agent).noindex
    ):
        findings["robots_tags"] = Finding(False, "it asks not to be indexed")
        verdict = verdict._replace(is_goal=False, target=None)
    return Check(
        url=page.url,
        title=page.title,
        is_goal=verdict.is_goal,
        score=verdict.score,
        target=spec.goal.target_name(verdict.target),
        holds={field: finding.holds for field, finding in findings.items()},
        reasons={field: finding.reason for field, finding in findings.items()},
        classifier=quality,
    )
