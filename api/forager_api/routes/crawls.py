"""Starting, steering and removing crawls."""

from contextlib import nullcontext
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Body, Header, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel, ConfigDict, Field, SkipValidation, StrictBool

from crawler.document.rows.asked import Kind
from crawler.records import Crawl
from crawler.spec import CrawlSpec, Limits
from crawler.spec.fields import Count, OneOrMany, Seconds
from forager_api.openapi import BUDGET_EXAMPLES, REFINE_EXAMPLES, SPEC_EXAMPLES
from forager_api.problems import documented
from forager_api.routes.parameters import CrawlId, Service
from forager_api.routes.slots import fetching_slot

router = APIRouter(prefix="/crawls", tags=["crawls"], responses=documented(401, 403, 422, 503))

_LOCATION = {"Location": {"description": "The crawl's path.", "schema": {"type": "string"}}}

SpecForm = Annotated[
    Literal["abridged", "whole"],
    Query(description="An abridged spec of over 64 kB has only the first entries of its lists."),
]


class CrawlChange(BaseModel):
    """A change of budget. A limit is a new total, null lifts it, and one that is left out stays."""

    model_config = ConfigDict(extra="forbid")

    budget: Limits


class RefreshBudget(BaseModel):
    """The budget of a refresh. Without `pages`, it may spend as many as the first crawl could."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    pages: Count | None = None
    seconds: Seconds | None = None


class RefreshRequest(BaseModel):
    """A request for a refresh. With `latest`, it starts from the crawl's last refresh, if any."""

    model_config = ConfigDict(extra="forbid")

    budget: RefreshBudget = RefreshBudget()
    latest: StrictBool = False


class RefineBudget(RefreshBudget):
    """The budget of a refinement.

    `pages` and `seconds` are further ones. `goals` counts those among the stored pages too.
    """

    goals: Count | None = None


class RefineRequest(BaseModel):
    """A request for a refinement. Without a budget, nothing is fetched."""

    model_config = ConfigDict(extra="forbid")

    goal: dict[str, Any] = Field({}, description="Fields to replace. Null takes one out.")
    right: Annotated[list[str], OneOrMany] = Field([], description="URLs of wanted pages.")
    wrong: Annotated[list[str], OneOrMany] = Field([], description="URLs of unwanted pages.")
    sample: dict[str, Any] | None = Field(
        None, description="Values to add or correct. Without `url`, they are on the earlier sample."
    )
    record: Kind | None = None
    each: str | None = None
    extract: dict[str, str | list[str]] = Field({}, description="Selectors to add or correct.")
    without_fields: Annotated[list[str], OneOrMany] = Field([], description="Names to take out.")
    budget: RefineBudget = RefineBudget()


@router.post(
    "", status_code=201, responses={201: {"headers": _LOCATION}} | documented(400, 413, 415, 429)
)
def create_crawl(
    # `submit` checks it, in a thread: with many seeds that takes seconds.
    spec: Annotated[CrawlSpec, SkipValidation, Body(openapi_examples=SPEC_EXAMPLES)],
    crawls: Service,
    request: Request,
    response: Response,
    key: Annotated[
        str | None,
        Header(
            alias="Idempotency-Key",
            max_length=255,
            description="Sent again with the same spec, it gives the same crawl.",
        ),
    ] = None,
) -> Crawl:
    """Queue a crawl for the workers. A sample is fetched first, and a wrong value gives 422."""
    with fetching_slot() if _has_sample(spec) else nullcontext():
        return _created(crawls.submit(spec, idempotency_key=key), request, response)


@router.post(
    "/{id}/refresh",
    status_code=201,
    responses={201: {"headers": _LOCATION}} | documented(400, 404, 409, 413, 415),
)
def refresh_crawl(
    crawl_id: CrawlId,
    crawls: Service,
    request: Request,
    response: Response,
    asked: RefreshRequest | None = None,
) -> Crawl:
    """Queue a new crawl that looks again at what this one found, for what has changed."""
    asked = asked or RefreshRequest()
    crawl = crawls.submit_refresh(crawl_id, **asked.budget.model_dump(), latest=asked.latest)
    return _created(crawl, request, response)


@router.post(
    "/{id}/refine",
    status_code=201,
    responses={201: {"headers": _LOCATION}} | documented(400, 404, 409, 413, 415, 429),
)
def refine_crawl(
    crawl_id: CrawlId,
    crawls: Service,
    request: Request,
    response: Response,
    asked: Annotated[RefineRequest | None, Body(openapi_examples=REFINE_EXAMPLES)] = None,
) -> Crawl:
    """Queue a new crawl that judges this one's pages again, and with a budget crawls on."""
    asked = asked or RefineRequest()
    given = asked.model_dump(exclude={"budget"}) | asked.budget.model_dump()
    with fetching_slot() if asked.sample else nullcontext():
        return _created(crawls.submit_refine(crawl_id, **given), request, response)


def _has_sample(unchecked: object) -> bool:
    return isinstance(unchecked, dict) and bool(unchecked.get("sample"))


def _created(crawl: Crawl, request: Request, response: Response) -> Crawl:
    request.state.crawl_id = crawl.id
    response.headers["Location"] = f"/crawls/{crawl.id}"
    return crawl


@router.get("")
def list_crawls(
    crawls: Service,
    limit: Annotated[
        int | None, Query(ge=1, lt=2**31, description="The most crawls to list.")
    ] = None,
    offset: Annotated[int, Query(ge=0, lt=2**31)] = 0,
    spec: SpecForm = "abridged",
) -> list[Crawl]:
    """List the crawls, the newest first."""
    return crawls.list(limit=limit, offset=offset, abridge=spec == "abridged")


@router.get("/{id}", response_model=Crawl, responses=documented(404))
async def get_crawl(
    crawl_id: CrawlId, crawls: Service, request: Request, spec: SpecForm = "abridged"
) -> Response | Crawl:
    """Get a crawl. This reads one row, however large the crawl is, so poll it freely."""
    if spec == "whole":
        return await run_in_threadpool(crawls.get, crawl_id)
    crawl = await request.app.state.reads.crawl_json(crawl_id)
    return Response(crawl, media_type="application/json")


@router.patch("/{id}", responses=documented(400, 404, 409, 413, 415))
def extend_crawl(
    crawl_id: CrawlId,
    change: Annotated[CrawlChange, Body(openapi_examples=BUDGET_EXAMPLES)],
    crawls: Service,
) -> Crawl:
    """Change the budget. A larger one continues a finished crawl."""
    return crawls.extend(crawl_id, change.budget.model_dump(exclude_unset=True))


@router.post("/{id}/pause", responses=documented(404, 409))
def pause_crawl(crawl_id: CrawlId, crawls: Service) -> Crawl:
    """Pause the crawl. The answer comes once the pages in flight are in."""
    return crawls.pause(crawl_id)


@router.post("/{id}/resume", responses=documented(404, 409))
def resume_crawl(crawl_id: CrawlId, crawls: Service) -> Crawl:
    """Queue a paused or failed crawl again."""
    return crawls.requeue(crawl_id)


@router.post("/{id}/cancel", responses=documented(404, 409))
def cancel_crawl(crawl_id: CrawlId, crawls: Service) -> Crawl:
    """End the crawl for good, with its `refresh_every`. What it has found is kept."""
    return crawls.cancel(crawl_id)


@router.delete("/{id}", status_code=204, responses=documented(404, 409))
def delete_crawl(crawl_id: CrawlId, crawls: Service) -> None:
    """Remove the crawl and all that it has stored. Pause or cancel a running one first."""
    crawls.delete(crawl_id)
