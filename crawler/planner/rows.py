"""The rows that are stored of a visit."""

from typing import Any

from crawler.finding import REFUSALS, is_near
from crawler.page.text import clean
from crawler.planner.baseline import Look
from crawler.planner.graph import PageRecord
from crawler.planner.url_index import UrlIndex
from crawler.ranking.web import Web
from crawler.records import Goal, PageContent, page_note
from crawler.spec import CrawlSpec
from crawler.store.rows import Batch, BodyRow, PageRow, SightingRow
from crawler.visit import Visit

MAX_PATH = 20


def page_record(number: int, visit: Visit, web: Web, index: UrlIndex) -> PageRecord:
    """Its new URLs get their nodes here."""
    redirects, links = list(map(web.add, visit.redirects)), index.by_node(visit.links)
    indexed = index.by_node(visit.indexed)
    dated = index.by_node(visit.dates)
    row = PageRow(
        number=number,
        url_id=web.add(visit.url),
        outcome=visit.outcome,
        detail=clean("; ".join(filter(None, [visit.detail, *visit.notes]))) or None,
        status=visit.status,
        media_type=visit.media_type,
        title=visit.title,
        fetched_at=visit.fetched_at,
        redirects=redirects,
        links=list(links),
        words=visit.words,
        link_matches=list(links.values()),
        sitemap_urls=index.nodes(visit.sitemap_urls),
        digest=visit.digest,
        outline=visit.outline,
        canonical=visit.canonical,
        text_length=visit.text_length,
        indexes=visit.indexes_read or None,
        indexed_urls=list(indexed),
        indexed_matches=list(indexed.values()),
        next_results=visit.next_results,
        unreached=visit.known_target,
        etag=visit.etag,
        last_modified=visit.last_modified,
        feeds=visit.feeds or None,
        dated_urls=list(dated),
        dates=list(dated.values()),
        pieces=visit.pieces if visit.body is None and visit.is_goal else (),
        fields_digest=visit.fields_digest,
        is_rendered=visit.is_rendered,
        **verdict_columns(visit),
    )
    described = index.by_node(visit.descriptions).items()
    sightings = [SightingRow(number, node, *description) for node, description in described]
    return PageRecord(row, sightings, visit.is_goal)


def verdict_columns(visit: Visit) -> dict[str, Any]:
    """Findings on all pages would be much text that says no."""
    came_near = visit.is_worth_keeping or is_near(visit.score or 0.0)
    findings = visit.findings if came_near or REFUSALS & visit.findings.keys() else None
    names = ("relevance", "target", "score", "miss")
    columns = {name: getattr(visit, name) for name in names}
    return columns | {"findings": findings or None, "sketch": visit.sketch if visit.is_goal else []}


def after_look(row: PageRow, look: Look) -> PageRow:
    """The row of a refresh's page, which takes over from the inherited one."""
    if (before := look.before) is None:
        return row
    row = row._replace(
        replaces=before.number,
        is_current=look.is_current,
        search_form=before.search_form,
        next_results=row.next_results or before.next_results,
    )
    if look.is_identical and before.home_crawl:
        return row._replace(home_crawl=before.home_crawl, home_page=before.home_page)
    return row


def add_to(
    batch: Batch, row: PageRow, visit: Visit, look: Look | None, web: Web, spec: CrawlSpec
) -> None:
    """A page that is in the web, with its body, its goal and its content."""
    batch.pages.append(row)
    is_stored = row.home_crawl is not None
    is_wanted = visit.is_worth_keeping or spec.keep_bodies == "all"
    if visit.body is not None and is_wanted and not is_stored:
        batch.bodies.append(BodyRow(row.number, visit.content_type, visit.body, visit.headers))
    if visit.is_goal:
        goal = goal_record(row, web, visit, spec)
        batch.goals.append(_goal_after_look(goal, look) if look else goal)
    if visit.is_goal and visit.download and visit.media_type:
        batch.downloads[row.number] = *visit.download, visit.media_type
    if visit.is_goal and visit.content and not is_stored:
        batch.contents[row.number] = visit.content
    if row.replaces and row.is_current:
        batch.replaced.append(row.replaces)
    if look and look.goal and look.change == "gone":
        gone = {"page_number": row.number, "change": look.change}
        batch.gone.append(look.goal.model_copy(update=gone))


def _goal_after_look(goal: Goal, look: Look) -> Goal:
    """One that was known keeps its path, and its file if that has the same bytes."""
    kept = ["depth", "parent", "path"] if look.goal else []
    if look.goal and look.is_identical:
        kept.append("file")
    before = {name: getattr(look.goal, name) for name in kept}
    return goal.model_copy(update=before | {"change": look.change})


def goal_record(page: PageRow, web: Web, visit: Visit, spec: CrawlSpec) -> Goal:
    content = visit.content or PageContent()
    path: list[str] = []
    step = web[page.url_id].parent
    while step is not None and len(path) < MAX_PATH:
        path.insert(0, web.final_url(step))
        step = web[step].parent
    return Goal(
        url=web.final_url(page.url_id),
        title=page.title,
        score=visit.score or 0.0,
        page_number=page.number,
        depth=web[page.url_id].depth or 0,
        parent=path[-1] if path else None,
        path=path,
        target=spec.goal.target_name(visit.target),
        note=page_note(page.detail, awaits_body=page.awaits_body),
        metadata=content.metadata,
        fields=content.fields,
        **{form: getattr(content, form) for form in spec.content},
    )
