"""Trying a goal on one page."""

import threading
from typing import Annotated, Any

import uvloop
from fastapi import APIRouter, Body, Request
from pydantic import SkipValidation

from crawler.errors import Fault, InputError
from crawler.records import Check
from crawler.service.new_specs import check_lengths
from crawler.spec import Budget, CrawlSpec
from crawler.spec.fields import TypedUrl
from forager_api.openapi import CHECK_EXAMPLES
from forager_api.problems import documented, problem

# Each check starts a parser process, and perhaps a browser.
AT_ONCE = 4

router = APIRouter(tags=["crawls"], responses=documented(400, 401, 403, 413, 415, 422, 429, 503))

_slots = threading.Semaphore(AT_ONCE)


class CheckRequest(CrawlSpec):
    """A page's URL, and a spec that needs no budget. Without seeds, the URL is its seed."""

    url: TypedUrl
    seeds: list[TypedUrl] = []  # noqa: RUF012
    budget: Budget = Budget(pages=1)


@router.post("/check", response_model=Check)
def check_page(
    asked: Annotated[CheckRequest, SkipValidation, Body(openapi_examples=CHECK_EXAMPLES)],
    request: Request,
) -> Any:
    """Say whether one page is a goal, and why. No crawl is stored.

    A page that cannot be read gives 422.
    """
    from crawler.service import checking  # late: most servers never fetch anything

    settings = request.app.state.settings
    check_lengths(asked, settings)
    asked = CheckRequest.parse(asked)
    spec = asked.model_copy(update={"seeds": asked.seeds or [asked.url]})
    if not _slots.acquire(blocking=False):  # to wait would hold a thread that polls need
        return problem(429, f"{AT_ONCE} checks are under way", headers={"Retry-After": "2"})
    try:
        return uvloop.run(checking.check_page(asked.url, spec, settings, is_remote=True))
    except checking.UncheckedError as error:
        raise InputError.in_fields(Fault("url", str(error))) from None
    finally:
        _slots.release()
