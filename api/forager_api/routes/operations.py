"""Health checks and metrics."""

import logging
from typing import Literal

from fastapi import APIRouter, HTTPException, Request
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4
from pydantic import BaseModel

from crawler.errors import ForagerError
from forager_api.problems import documented

router = APIRouter(tags=["operations"], responses=documented(403))
log = logging.getLogger(__name__)


class Health(BaseModel):
    """The answer of a health check that has passed."""

    status: Literal["ok"]


@router.get("/healthz")
async def check_health() -> Health:
    """Check that the process answers."""
    return Health(status="ok")


@router.get("/readyz", responses=documented(503))
def check_readiness(request: Request) -> Health:
    """Check that the database and Redis answer."""
    try:
        request.app.state.monitor.check()
    except ForagerError as error:
        log.error("%s", error)  # not for the caller, who needs no token here
        raise HTTPException(503, "the database or Redis does not answer: see the log") from error
    return Health(status="ok")


@router.get("/metrics", response_class=PlainTextResponse, responses=documented(401, 503))
def get_metrics(request: Request) -> PlainTextResponse:
    """Get the metrics, in the Prometheus text format."""
    metrics = request.app.state.metrics.render()
    return PlainTextResponse(metrics, media_type=CONTENT_TYPE_PLAIN_0_0_4)
