"""The rows that are stored of a visit."""

from crawler.page.text import clean
from crawler.planner.graph import PageRecord
from crawler.planner.url_index import UrlIndex
from crawler.ranking.web import Web
from crawler.records import Goal, PageContent
from crawler.spec import CrawlSpec
from crawler.store.rows import PageRow, SightingRow
from crawler.visit import Visit

MAX_PATH = 20


def page_record(number: int, visit: Visit, web: Web, index: UrlIndex) -> PageRecord:
    """Its new URLs get their nodes here."""
    redirects, links = list(map(web.add, visit.redirects)), index.by_node(visit.links)
    indexed = index.by_node(visit.indexed)
    row = PageRow(
        number=number,
        url_id=web.add(visit.url),
        outcome=visit.outcome,
        detail=clean("; ".join(filter(None, [visit.detail, *visit.notes]))) or None,
        status=visit.status,
        media_type=visit.media_type,
        title=visit.title,
        relevance=visit.relevance,
        fetched_at=visit.fetched_at,
        redirects=redirects,
        links=list(links),
        words=visit.words,
        link_matches=list(links.values()),
        sitemap_urls=index.nodes(visit.sitemap_urls),
        target=visit.target,
        digest=visit.digest,
        outline=visit.outline,
        canonical=visit.canonical,
        score=visit.score,
        sketch=visit.sketch,
        text_length=visit.text_length,
        indexes=visit.indexes_read or None,
        indexed_urls=list(indexed),
        indexed_matches=list(indexed.values()),
        next_results=visit.next_results,
        unreached=visit.known_target,
    )
    described = index.by_node(visit.descriptions).items()
    sightings = [SightingRow(number, node, *description) for node, description in described]
    return PageRecord(row, sightings, visit.is_goal)


def goal_record(page: PageRow, web: Web, visit: Visit, spec: CrawlSpec) -> Goal:
    """For a page that is in the web."""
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
        metadata=content.metadata,
        fields=content.fields,
        **{form: getattr(content, form) for form in spec.content},
    )
