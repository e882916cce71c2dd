"""Trying a goal on one page."""

from typing import Annotated

import uvloop
from fastapi import APIRouter, Body, Request
from pydantic import SkipValidation

from crawler.errors import Fault, InputError
from crawler.records import Check
from crawler.service.new_specs import check_lengths
from crawler.spec import Budget, CrawlSpec
from crawler.spec.fields import TypedUrl
from forager_api.openapi import CHECK_EXAMPLES
from forager_api.problems import documented
from forager_api.routes.slots import fetching_slot

router = APIRouter(tags=["crawls"], responses=documented(400, 401, 403, 413, 415, 422, 429, 503))


class CheckRequest(CrawlSpec):
    """A page's URL, and a spec that needs no budget. Without seeds, the URL is its seed."""

    url: TypedUrl
    seeds: list[TypedUrl] = []  # noqa: RUF012
    budget: Budget = Budget(pages=1)


@router.post("/check")
def check_page(
    asked: Annotated[CheckRequest, SkipValidation, Body(openapi_examples=CHECK_EXAMPLES)],
    request: Request,
) -> Check:
    """Say whether one page is a goal, and why. No crawl is stored.

    A page that cannot be read gives 422.
    """
    from crawler.service import checking  # late: most servers never fetch anything

    settings = request.app.state.settings
    check_lengths(asked, settings)
    asked = CheckRequest.parse(asked)
    spec = asked.model_copy(update={"seeds": asked.seeds or [asked.url]})
    try:
        with fetching_slot():
            return uvloop.run(checking.check_page(asked.url, spec, settings, is_remote=True))
    except checking.UncheckedError as error:
        raise InputError.in_fields(Fault("url", str(error))) from None
