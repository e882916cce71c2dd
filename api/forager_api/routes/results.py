"""What a crawl has found and learned."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from enum import StrEnum
from functools import partial
from itertools import islice
from typing import Annotated, Generic, Literal, Self, TypeVar

from fastapi import APIRouter, Path, Query
from fastapi.responses import StreamingResponse
from pydantic import BaseModel, Field

from crawler.records import (
    Candidate,
    Delivery,
    Explanation,
    Goal,
    Outcome,
    Page,
    PageWithContent,
    Point,
    SiteResult,
    SiteStatus,
    Spending,
    TargetResult,
)
from crawler.spec.crawl import CHUNK_SIZE, LEAST_CHUNK_SIZE
from crawler.store.exports import FORMATS
from forager_api.problems import documented
from forager_api.routes.parameters import POSITION_PATTERN, CrawlId, Service

router = APIRouter(
    prefix="/crawls/{id}", tags=["results"], responses=documented(401, 403, 404, 422, 503)
)

T = TypeVar("T")

Cursor = Annotated[
    str, Query(pattern=POSITION_PATTERN, description="The `next_cursor` of the answer before.")
]
MaxItems = Annotated[int, Query(ge=1, le=1000)]
ExportFormat = StrEnum("ExportFormat", {name: name for name in FORMATS})  # type: ignore[misc]


class _Listing(BaseModel, Generic[T]):
    """A part of a long list, with the cursor for the next."""

    items: list[T]
    next_cursor: str | None = Field(
        description="The cursor of the next part. Null if none follows yet."
    )

    @classmethod
    def of(cls, items: Iterator[T], limit: int, position: Callable[[T], int]) -> Self:
        """Take up to `limit` items. If more follow, the cursor is the position of the last."""
        taken = list(islice(items, limit))
        has_more = next(items, None) is not None
        return cls(items=taken, next_cursor=str(position(taken[-1])) if has_more else None)


class GoalList(_Listing[Goal]):
    """A part of a crawl's goals."""


class PageList(_Listing[Page]):
    """A part of a crawl's pages."""


class CandidateList(_Listing[Candidate]):
    """A part of a crawl's frontier."""


class TargetList(_Listing[TargetResult]):
    """A part of a crawl's targets."""


class SiteList(_Listing[SiteResult]):
    """A part of a crawl's sites."""

    counts: dict[SiteStatus, int] = Field({}, description="The counts of all the crawl's sites.")


class Curve(BaseModel):
    """A crawl's goals against its pages."""

    points: list[Point]


@router.get("/goals")
def list_goals(
    crawl_id: CrawlId,
    crawls: Service,
    cursor: Cursor = "",
    limit: MaxItems = 100,
    order: Literal["oldest", "newest"] = "oldest",
    q: Annotated[str, Query(description="Only the goals whose text has all these words.")] = "",
) -> GoalList:
    """List the goals in the order found. A goal's `page_number` also serves as a cursor."""
    read = partial(crawls.search, words=q) if q.strip() else crawls.goals
    goals = read(crawl_id, after=int(cursor or 0), newest_first=order == "newest")
    return GoalList.of(goals, limit, lambda goal: goal.page_number)


@router.get("/changes")
def list_changes(
    crawl_id: CrawlId, crawls: Service, cursor: Cursor = "", limit: MaxItems = 100
) -> GoalList:
    """List the goals that a refresh has found `new`, `changed` or `gone`, in the order found."""
    changes = crawls.changes(crawl_id, after=int(cursor or 0))
    return GoalList.of(changes, limit, lambda goal: goal.page_number)


@router.get("/targets")
def list_targets(
    crawl_id: CrawlId, crawls: Service, cursor: Cursor = "", limit: MaxItems = 100
) -> TargetList:
    """List each entry of the goal's targets, in their order, as found or missing."""
    targets = crawls.targets(crawl_id, after=int(cursor or 0))
    return TargetList.of(targets, limit, lambda target: target.number)


@router.get("/sites")
def list_sites(
    crawl_id: CrawlId,
    crawls: Service,
    cursor: Cursor = "",
    limit: MaxItems = 100,
    status: SiteStatus | None = None,
) -> SiteList:
    """List the answer for each entry of the seeds, in their order, or for those of one status."""
    sites = list(crawls.sites(crawl_id))
    wanted = (site for site in sites[int(cursor or 0) :] if status in (None, site.status))
    counts = dict.fromkeys(SiteStatus, 0) | Counter(site.status for site in sites)
    return SiteList.of(wanted, limit, lambda site: site.number).model_copy(
        update={"counts": counts}
    )


@router.get("/pages")
def list_pages(
    crawl_id: CrawlId,
    crawls: Service,
    cursor: Cursor = "",
    limit: MaxItems = 100,
    outcome: Outcome | None = None,
    near_misses: Annotated[bool, Query(description="Only the near misses.")] = False,
    folder: Annotated[
        str | None, Query(description="Only the pages in a row of `spending`.")
    ] = None,
) -> PageList:
    """List every page that was spent, in order, or only some of them."""
    pages = crawls.pages(
        crawl_id, after=int(cursor or 0), outcome=outcome, near_misses=near_misses, folder=folder
    )
    return PageList.of(pages, limit, lambda page: page.page_number)


@router.get("/pages/{page_number}")
def get_page(
    crawl_id: CrawlId,
    crawls: Service,
    page_number: Annotated[int, Path(description="The page's number, from 1.")],
) -> PageWithContent:
    """Get one page with its content, as far as that was kept, and the reasons for its verdict."""
    return crawls.page(crawl_id, page_number)


@router.get("/spending")
def get_spending(crawl_id: CrawlId, crawls: Service) -> list[Spending]:
    """Show where the pages have gone, by folder and by outcome. This reads a row for every page."""
    return crawls.spending(crawl_id)


@router.get("/frontier")
def list_frontier(
    crawl_id: CrawlId, crawls: Service, cursor: Cursor = "", limit: MaxItems = 100
) -> CandidateList:
    """List the URLs that wait, the best first. While the crawl runs, the list lags and shifts."""
    candidates = crawls.frontier(crawl_id, after=int(cursor or 0))
    return CandidateList.of(candidates, limit, lambda candidate: candidate.rank)


@router.get("/curve")
def get_curve(crawl_id: CrawlId, crawls: Service) -> Curve:
    """Get the goals against the pages, in about 500 points at most."""
    return Curve(points=crawls.curve(crawl_id))


@router.get("/explain")
def explain_crawl(crawl_id: CrawlId, crawls: Service) -> Explanation:
    """Show which kinds of link have led to goals, and which have not."""
    return crawls.explain(crawl_id)


@router.get("/deliveries")
def list_deliveries(crawl_id: CrawlId, crawls: Service) -> list[Delivery]:
    """List the messages to the crawl's webhook, and what became of them."""
    return crawls.deliveries(crawl_id)


_IS_TEXT = re.compile(r"text/.*|.*(json|\+xml)").fullmatch
_FILES = {
    media: {"schema": {"type": "string"} | ({} if _IS_TEXT(media) else {"format": "binary"})}
    for media, *_ in FORMATS.values()
}


@router.get(
    "/export",
    response_class=StreamingResponse,
    responses={200: {"content": _FILES}},
)
def export_crawl(
    crawl_id: CrawlId,
    crawls: Service,
    format: ExportFormat = ExportFormat["jsonl"],
    all_pages: Annotated[bool, Query(description="Export all pages, not only the goals.")] = False,
    chunk_size: Annotated[
        int,
        Query(
            ge=LEAST_CHUNK_SIZE, description="The most characters in a passage of `chunks.jsonl`."
        ),
    ] = CHUNK_SIZE,
) -> StreamingResponse:
    """Download the goals as a file. `markdown` gives a zip file, and `graphml` the link graph."""
    crawl_id = crawls.get(crawl_id, abridge=True).id
    name = f"forager-{crawl_id}.{FORMATS[format].ending or format}"
    return StreamingResponse(
        crawls.export(crawl_id, format, all_pages=all_pages, chunk_size=chunk_size),
        media_type=FORMATS[format].media_type,
        headers={"Content-Disposition": f'attachment; filename="{name}"'},
    )
