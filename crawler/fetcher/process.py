"""From a response to a visit. It does no I/O, so crawls, checks and replays all judge alike."""

import json
import zlib
from dataclasses import replace
from typing import Any, NamedTuple

from crawler.fetcher.handover import Wanted, hand_over
from crawler.fetcher.outlinks import outlinks
from crawler.fetcher.page_rules import PageRules
from crawler.finding import Finding
from crawler.goals.function import UNASKED
from crawler.goals.verdict import Verdict
from crawler.http.messages import Body, Response
from crawler.known_page import GONE_STATUSES, KnownPage
from crawler.page import challenges, fingerprint, logins, media, scripts
from crawler.page.directives import RobotsTags, read_refresh, robots_tags
from crawler.page.document import Document
from crawler.page.extract.fields import cut_fields
from crawler.page.indexes.pointers import Index, indexes_of
from crawler.page.known_links import KnownLinks
from crawler.page.limits import Omission, PageLimits
from crawler.page.notices import Notice, notice_in
from crawler.page.parsers import parse, references
from crawler.page.parsers.links import LinkFinder
from crawler.page.parsers.parse_cost import TooComplexError
from crawler.page.parsers.search_forms import search_form_of
from crawler.page.text import clean
from crawler.page.tracking import sessions_in, untracked, without_parameters
from crawler.page.versions import pieces_of
from crawler.records import FetchedPage, Outcome, PageContent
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
    return _judged(response, document, rules)


def by_what_is_known(response: Response, page: KnownPage) -> Visit | Redirect | None:
    """In a refresh, for the answers that mean something else of a page that was there before."""
    url = untracked(response.url)
    if response.status == 304 and page.conditions(url):
        feeds = [Index("feed", feed, feed) for feed in page.feeds]
        return Visit(url=url, status=304, is_unmodified=True, indexes=feeds, **response.validators)
    has_lost_its_redirect = response.status in GONE_STATUSES and url == page.url != page.final_url
    return Redirect(page.final_url) if has_lost_its_redirect else None


def _by_its_head(url: str, response: Response, limits: PageLimits) -> Visit | Redirect | None:
    """None for a response whose body is the page."""
    status = response.status
    if response.is_challenge:
        return Visit.failed(url, Outcome.BLOCKED, challenges.DETAIL, status=status)
    if response.is_redirect:
        if (location := response.location) is None:
            return Visit.failed(url, Outcome.BAD_REDIRECT, "redirected to no valid http(s) URL")
        return Redirect(location + response.location_route * limits.routes)
    if not response.ok:
        return Visit.failed(url, Outcome.HTTP_ERROR, f"HTTP {status}", status=status)
    if response.is_partial:
        return Visit.failed(url, Outcome.UNREADABLE, "only a part of it was sent", status=status)
    return None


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
    if not body.data:
        return Document(url, media_type)
    return Document(url, media_type, unread=why, omissions=(Omission("", "max_document_bytes"),))


def _judged(response: Response, document: Document, rules: PageRules) -> Visit:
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
    is_compared = verdict.is_goal and (rules.is_refresh or not (is_wanted and fits))
    needs_pieces = is_compared and (document.is_html or document.whole is not None)
    content, shown = None, None
    if verdict.is_goal:
        # An export cannot make the content of a file that is too large to keep, so it is made now.
        forms = frozenset(FORMS) if is_wanted and not fits else rules.wanted.forms
        content, shown = _contents(document, rules.wanted._replace(forms=forms), verdict)
    cuts = cut_fields(content.fields) if content else []
    is_file_cut = bool(document.omissions) and not document.is_html
    return Visit(
        url=document.url,
        outcome=outcome,
        detail=detail,
        notes=[note for note, _ in document.omissions if note] + cuts,
        limits=[setting for _, setting in document.omissions if setting],
        is_partly_read=bool(document.unread or is_file_cut or cuts),
        is_login_form=is_login_form,
        status=response.status,
        media_type=document.media_type,
        title=document.title,
        **verdict._asdict(),
        shown=shown,
        words=judge.steering.words_in(f"{document.title} {document.text}", document.folded),
        text_length=len(document.text),
        **outlinks(
            document, rules, is_nofollow=tags.nofollow and not _is_asked_for(document, rules)
        ),
        digest=document.fingerprint.content or response.body.digest,
        outline=document.fingerprint.outline,
        canonical=document.canonical,
        fields_digest=_digest_of_fields(content),
        # In a refresh it also tells whether a goal that is none any more has lost its content.
        sketch=document.sketch if verdict.is_goal or rules.is_refresh else [],
        content=content,
        **(_kept(response) if is_wanted and fits else {}),
        **response.validators,
        **_about_scripts(response, document, rules),
        pieces=pieces_of(document, response.body.digest) if needs_pieces else [],
        notice=_notice(response, document) if rules.is_refresh else None,
    )


def _digest_of_fields(content: PageContent | None) -> int | None:
    if not (content and content.fields):
        return None
    return fingerprint.of_bytes(json.dumps(content.fields).encode())


def _notice(response: Response, document: Document) -> Notice | None:
    is_empty = response.body.is_complete and not (response.body.file or response.body.data.strip())
    return "empty" if is_empty else notice_in(document)


def _refused(verdict: Verdict, field: str, reason: str) -> Verdict:
    """For what is no field of the goal, and outweighs them all."""
    asked = {name: each for name, each in verdict.findings.items() if each is not UNASKED}
    findings = asked | {field: Finding(False, reason)}
    return verdict._replace(is_goal=False, target=None, miss=None, findings=findings)


def _contents(
    document: Document, wanted: Wanted, verdict: Verdict
) -> tuple[PageContent, FetchedPage | None]:
    """What is handed over of a goal, and what is shown to a function that has yet to be asked."""
    if verdict.findings.get("function") is not UNASKED:
        return hand_over(document, wanted), None
    content = hand_over(document, wanted._replace(forms=frozenset(FORMS)))
    shown = FetchedPage(
        url=document.url,
        title=document.title,
        text=content.text or "",
        markdown=content.markdown or "",
        html=document.html or document.converted or "",
        metadata=content.metadata,
        fields=content.fields,
    )
    return content.model_copy(update=dict.fromkeys(set(FORMS) - wanted.forms)), shown


def _about_scripts(response: Response, document: Document, rules: PageRules) -> dict[str, Any]:
    if source := response.source:
        plain = parse(document.url, source.content_type, source.data, rules.limits)
        return {"added_text": scripts.added_text(plain, document)}
    found = scripts.scripts_of(document) if rules.renders else None
    return {"scripts": found, "is_shell": scripts.is_shell(document, thorough=rules.renders)}


def _is_asked_for(document: Document, rules: PageRules) -> bool:
    """Wikis mark their search results `nofollow`, but these are what the user has asked for."""
    if not rules.searches or any(index.kind == "search" for index in indexes_of(document)):
        return False
    form = search_form_of(document)
    return form is not None and bool(form.query_in(document.url))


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
