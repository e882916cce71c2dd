"""From a response to a visit. It does no I/O, so crawls, checks and replays all judge alike."""

import json
import zlib
from dataclasses import replace
from typing import Any, NamedTuple

from crawler.document import challenges, fingerprint, logins, media
from crawler.document.directives import RobotsTags, read_refresh, robots_tags
from crawler.document.document import Document
from crawler.document.extract.main.repeats import Sites
from crawler.document.known_links import KnownLinks
from crawler.document.limits import Omission, PageLimits
from crawler.document.parsers import parse, references
from crawler.document.parsers.links import LinkFinder
from crawler.document.parsers.parse_cost import TooComplexError
from crawler.engine.read.handover import hand_over
from crawler.engine.read.outlinks import outlinks
from crawler.engine.read.page_rules import PageRules
from crawler.engine.visit import KeptBody, Visit
from crawler.goals.function import UNASKED
from crawler.goals.verdict import Verdict
from crawler.http.messages import Body, Response
from crawler.records import Outcome, PageContent
from crawler.records.finding import Finding
from crawler.spec.crawl import FORMS
from crawler.text.plain import clean
from crawler.url import urls
from crawler.url.tracking import sessions_in, untracked, without_parameters

NOINDEX_DETAIL = "it asks not to be indexed"


class Redirect(NamedTuple):
    """A response that only sends us on, by its status or by a refresh."""

    url: str


class ParsedPage(NamedTuple):
    """What a `PageReader` is shown of a page."""

    response: Response
    document: Document
    rules: PageRules
    is_nofollow: bool
    """Whether the page has asked that nothing it points to be followed."""


def process(
    response: Response,
    rules: PageRules,
    known: KnownLinks | None = None,
    sites: Sites | None = None,
) -> Visit | Redirect:
    """Parse a response and judge it. The visit describes no link that is `known`.

    `sites` has what the pages before this one have repeated.
    """
    url, status, body = untracked(response.url), response.status, response.body
    if early := _by_its_head(url, response, rules.limits):
        return early
    content_type = clean(body.content_type)
    media_type = media.media_type(content_type)
    facts: dict[str, Any] = {"status": status, "media_type": media_type}
    is_parsed = media_type in rules.judge.parsed_types
    if body.has_overflowed or (is_parsed and not body.is_complete):
        limit = "max_body_bytes" if is_parsed else "max_file_bytes"
        detail = f"larger than {getattr(rules, limit):,} bytes"
        return Visit.failed(url, Outcome.TOO_LARGE, detail, limits=[limit], **facts)
    try:
        if is_parsed:
            document = parse(url, content_type, body.data, rules.limits, known)
        else:
            document = _file(url, content_type, body, rules)
    except TooComplexError as error:
        return Visit.failed(url, Outcome.TOO_COMPLEX, str(error), limits=["max_elements"], **facts)

    if challenges.is_shown(document):  # before its refresh, which is the way past it
        return Visit.failed(url, Outcome.BLOCKED, challenges.DETAIL, **facts)
    document = _without_sessions(_with_header_links(document, response, rules.limits), response)
    if document.refresh and document.refresh.is_redirect:
        return Redirect(document.refresh.url)
    return _judged(response, document, rules, sites or Sites())


def _by_its_head(url: str, response: Response, limits: PageLimits) -> Visit | Redirect | None:
    """Judge a response by its status and headers. Return None if its body is the page."""
    status = response.status
    if response.is_challenge:
        return Visit.failed(url, Outcome.BLOCKED, challenges.DETAIL, status=status)
    if response.is_redirect:
        if (location := response.location) is None:
            return Visit.failed(url, Outcome.BAD_REDIRECT, "redirected to no valid http(s) URL")
        return Redirect(location + response.location_route if limits.routes else location)
    if not response.ok:
        return Visit.failed(url, Outcome.HTTP_ERROR, f"HTTP {status}", status=status)
    if response.is_partial:
        return Visit.failed(url, Outcome.UNREADABLE, "only a part of it was sent", status=status)
    return None


def _file(url: str, content_type: str, body: Body, rules: PageRules) -> Document:
    """Read a file that is no web page. Unread, it may still be a goal by its type and URL."""
    media_type = media.media_type(content_type)
    if not rules.reads_file(media_type):
        return Document(url, media_type)
    if body.fault:
        return Document(url, media_type, unread=body.fault)
    if body.is_complete:
        return parse(url, content_type, body.data, rules.limits)
    why = f"it is larger than {len(body.data):,} bytes, so its text was not read"
    if not body.data:
        return Document(url, media_type)
    return Document(url, media_type, unread=why, omissions=(Omission("", "max_document_bytes"),))


def _judged(response: Response, document: Document, rules: PageRules, sites: Sites) -> Visit:
    judge, tags = rules.judge, RobotsTags()
    if rules.obeys_tags:
        tags = robots_tags(document.metas, response.values("X-Robots-Tag"), rules.user_agent)
    verdict = judge.verdict(document, thorough=rules.gives_findings)
    outcome, detail = Outcome.OK, document.unread
    if tags.noindex:
        outcome, detail = Outcome.NOINDEX, NOINDEX_DETAIL
        verdict = _refused(verdict, "robots_tags", NOINDEX_DETAIL)
    elif document.unread and judge.needs_body and not verdict.is_goal:
        outcome = Outcome.UNREADABLE
    is_login_form = logins.is_login_form(document)
    if is_login_form and not judge.needs_body and not logins.is_login_url(document.url):
        verdict = _refused(verdict, "login", "it shows a login form in place of the page")
    is_wanted = rules.keeps_body(is_goal=verdict.is_goal or bool(verdict.miss)) and not tags.noindex
    fits = response.body.is_complete and len(response.body.data) <= rules.max_body_bytes
    content = None
    # A check shows what a sample finds on any page, so that the user sees why it is no goal.
    if verdict.is_goal or (rules.gives_findings and judge.reader.asked.tells_pages):
        # An export cannot make the content of a file that is too large to keep, and should not
        # have to read scans again. So theirs is made now.
        is_due = is_wanted and (document.has_scans or not fits)
        forms = frozenset(FORMS) if is_due else rules.wanted.forms
        site = sites[urls.host(document.url)] if forms else None
        content = hand_over(document, rules.wanted._replace(forms=forms), site)
    cuts = list(rules.wanted.reader.read(document).notes) if content else []
    is_file_cut = bool(document.omissions) and not document.is_html
    visit = Visit(
        url=document.url,
        outcome=outcome,
        detail=detail,
        status=response.status,
        media_type=document.media_type,
        **response.validators,
        notes=[note for note, _ in document.omissions if note] + cuts,
        limits=[setting for _, setting in document.omissions if setting],
        is_partly_read=bool(document.unread or is_file_cut or cuts),
        is_login_form=is_login_form,
        **verdict._asdict(),
        title=document.title,
        words=judge.steering.words_in(f"{document.title} {document.text}", document.folded),
        text_length=len(document.text),
        **outlinks(document, rules, is_nofollow=tags.nofollow),
        digest=document.fingerprint.content or response.body.digest,
        outline=document.fingerprint.outline,
        canonical=document.canonical,
        # Now, since a page that names this one as canonical may come when the body is gone.
        sketch=document.sketch if verdict.is_goal else [],
        content=content,
        fields_digest=_digest_of_fields(content),
        body=_kept(response) if is_wanted and fits else None,
    )
    page = ParsedPage(response, document, rules, tags.nofollow)
    for read in rules.readers:
        visit = read(page, visit)
    return visit


def _digest_of_fields(content: PageContent | None) -> int | None:
    values = content and (content.fields or content.records)
    return fingerprint.of_bytes(json.dumps(values).encode()) if values else None


def _refused(verdict: Verdict, field: str, reason: str) -> Verdict:
    """Overrule a verdict, for a reason that is no field of the goal."""
    asked = {name: each for name, each in verdict.findings.items() if each is not UNASKED}
    findings = asked | {field: Finding(False, reason)}
    return verdict._replace(is_goal=False, target=None, miss=None, findings=findings)


def _with_header_links(document: Document, response: Response, limits: PageLimits) -> Document:
    refresh = read_refresh(response.reference("Refresh"), response.url, routes=limits.routes)
    document = document.with_refresh(refresh, limits)
    if not (values := response.values("Link")):
        return document
    finder = LinkFinder(document.url, None, "utf-8", limits)
    finder.add(references.in_link_headers(map(clean, values)), KnownLinks())
    return document.with_links(finder.links.values())


def _without_sessions(document: Document, response: Response) -> Document:
    linked = [link.url for link in document.links]
    if not (sessions := sessions_in(document.url, linked, response.values("Set-Cookie"))):
        return document
    links = [link._replace(url=without_parameters(link.url, sessions)) for link in document.links]
    return replace(document, links=()).with_links(links)


def _kept(response: Response) -> KeptBody:
    headers = [
        (clean(name), clean(value))
        for name, value in response.headers
        if name.lower() != "set-cookie"  # it may be a session opened by the spec's headers
    ]
    body = response.body
    return KeptBody(clean(body.content_type), zlib.compress(body.data, 1), headers)
