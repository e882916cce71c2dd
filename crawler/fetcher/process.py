"""From a response to a visit. It does no I/O, so crawls, checks and replays all judge alike."""

import zlib
from typing import Any, NamedTuple

from crawler.fetcher.handover import hand_over
from crawler.fetcher.page_rules import PageRules
from crawler.goals.conditions import Finding
from crawler.http.messages import Body, Response
from crawler.page import media
from crawler.page.directives import RobotsTags, read_refresh, robots_tags
from crawler.page.document import Document
from crawler.page.known_links import KnownLinks
from crawler.page.parsers import parse
from crawler.page.parsers.parse_cost import TooComplexError
from crawler.page.steering import Steering
from crawler.page.text import clean
from crawler.page.tracking import untracked
from crawler.records import Outcome, PageContent
from crawler.spec.crawl import FORMS
from crawler.visit import Visit

NOINDEX_DETAIL = "it asks not to be indexed"


class Redirect(NamedTuple):
    """A response that only sends us on, by its status or by a refresh."""

    url: str


def process(
    response: Response, rules: PageRules, known: KnownLinks | None = None
) -> Visit | Redirect:
    """Parse a response and judge it. The visit describes no link that is `known`."""
    url, status, body = untracked(response.url), response.status, response.body
    if response.is_redirect:
        if (location := response.location) is None:
            return Visit.failed(url, Outcome.BAD_REDIRECT, "redirected to no valid http(s) URL")
        return Redirect(location)
    if not response.ok:
        return Visit.failed(url, Outcome.HTTP_ERROR, f"HTTP {status}", status=status)

    content_type = clean(body.content_type)
    media_type = media.media_type(content_type)
    facts: dict[str, Any] = {"status": status, "media_type": media_type}
    is_parsed = media_type in rules.judge.parsed_types
    if body.has_overflowed or (is_parsed and not body.is_complete):
        limit = rules.max_body_bytes if is_parsed else rules.max_file_bytes
        return Visit.failed(url, Outcome.TOO_LARGE, f"larger than {limit:,} bytes", **facts)
    try:
        if is_parsed:
            document = parse(url, content_type, body.data, rules.limits, known)
        else:
            document = _file(url, content_type, body, rules)
    except TooComplexError as error:
        return Visit.failed(url, Outcome.TOO_COMPLEX, str(error), **facts)

    refresh = read_refresh(response.reference("Refresh"), response.url)
    document = document.with_refresh(refresh, rules.limits)
    if document.refresh and document.refresh.is_redirect:
        return Redirect(document.refresh.url)
    return _judged(response, document, rules)


def _file(url: str, content_type: str, body: Body, rules: PageRules) -> Document:
    """One that cannot be read may still be a goal, by its type and its URL."""
    media_type = media.media_type(content_type)
    if not rules.reads_file(media_type):
        return Document(url, media_type)
    if body.fault:
        return Document(url, media_type, unread=body.fault)
    if body.is_complete:
        return parse(url, content_type, body.data, rules.limits)
    why = f"it is larger than {len(body.data):,} bytes, so its text was not read"
    return Document(url, media_type, unread=why if body.data else None)


def _judged(response: Response, document: Document, rules: PageRules) -> Visit:
    judge, tags = rules.judge, RobotsTags()
    if rules.obeys_tags:
        tags = robots_tags(document.metas, response.values("X-Robots-Tag"), rules.user_agent)
    verdict = judge.verdict(document)
    findings = judge.findings(document) if rules.gives_findings else {}
    outcome, detail = Outcome.OK, document.unread
    if tags.noindex:
        outcome, detail = Outcome.NOINDEX, NOINDEX_DETAIL
        verdict = verdict._replace(is_goal=False, target=None, miss=None)
        findings["robots_tags"] = Finding(False, NOINDEX_DETAIL)
    elif document.unread and judge.needs_body and not verdict.is_goal:
        outcome = Outcome.UNREADABLE
    is_wanted = rules.keeps_body(is_goal=verdict.is_goal) and not tags.noindex
    fits = response.body.is_complete and len(response.body.data) <= rules.max_body_bytes
    return Visit(
        url=document.url,
        outcome=outcome,
        detail=detail,
        notes=list(document.omissions),
        status=response.status,
        media_type=document.media_type,
        title=document.title,
        **verdict._asdict(),
        findings=findings,
        words=judge.steering.words_in(f"{document.title} {document.text}", document.folded),
        **_links(document, judge.steering, tags),
        digest=document.fingerprint.content or response.body.digest,
        outline=document.fingerprint.outline,
        canonical=document.canonical,
        content=_content(document, rules, for_later=is_wanted and not fits)
        if verdict.is_goal
        else None,
        **(_kept(response) if is_wanted and fits else {}),
    )


def _content(document: Document, rules: PageRules, *, for_later: bool) -> PageContent:
    """An export cannot make the content of a file that is too large to keep, so it is made now."""
    wanted = rules.wanted
    return hand_over(document, wanted._replace(forms=frozenset(FORMS)) if for_later else wanted)


def _links(document: Document, steering: Steering, tags: RobotsTags) -> dict[str, Any]:
    if tags.nofollow:
        return {"nofollow_links": len(document.links)}
    return {
        "links": {link.url: steering.link_matches(link) for link in document.links},
        "descriptions": {
            url: (anchor, context, path)
            for url, anchor, context, path, _ in document.links
            if path is not None
        },
    }


def _kept(response: Response) -> dict[str, Any]:
    return {
        "content_type": clean(response.body.content_type),
        "body": zlib.compress(response.body.data, 1),
        "headers": [
            (clean(name), clean(value))
            for name, value in response.headers
            if name.lower() != "set-cookie"  # it may be a session opened by the spec's headers
        ],
    }
