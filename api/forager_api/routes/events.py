"""A crawl as it happens, in server-sent events."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import suppress
from itertools import islice
from typing import Annotated

from fastapi import APIRouter, Depends, Header, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.sse import EventSourceResponse, ServerSentEvent

from crawler.errors import ForagerError
from crawler.records import Crawl, Goal
from crawler.service.crawls import Crawls
from forager_api.problems import documented
from forager_api.routes.parameters import POSITION_PATTERN, CrawlId, Service

POLL_SECONDS = 0.5
GOALS_PER_POLL = 500

router = APIRouter(tags=["results"], responses=documented(401, 403, 404, 422, 503))


def _whole_id(crawl_id: CrawlId, crawls: Service) -> str:
    """Return the crawl's whole id before the stream begins, while an error can have its status."""
    return crawls.get(crawl_id, abridge=True).id


@router.get("/crawls/{id}/events", response_class=EventSourceResponse)
async def stream_events(
    crawl_id: Annotated[str, Depends(_whole_id)],
    crawls: Service,
    request: Request,
    last_id: Annotated[str, Header(alias="Last-Event-ID", pattern=POSITION_PATTERN)] = "",
) -> AsyncIterator[ServerSentEvent]:
    """Stream a crawl's goals and totals as they come.

    The event `goal` has a goal, with its page number as id, and `progress` has the totals. A
    refresh has `change` for each change, in place of `goal`.

    `end` closes the stream when the crawl is finished, cancelled or failed. If it closes without
    one, connect again with `Last-Event-ID`.
    """
    after, standing = int(last_id or 0), ""
    with suppress(ForagerError):  # the caller learns the cause when it connects again
        while not request.app.state.closing.is_set():
            crawl, goals = await run_in_threadpool(_news, crawls, crawl_id, after)
            for goal in goals:
                after = goal.page_number
                yield ServerSentEvent(
                    event="change" if goal.change else "goal", id=str(after), data=goal
                )
            if len(goals) == GOALS_PER_POLL:
                continue
            previous, standing = standing, crawl.model_dump_json(exclude={"spec"})
            if crawl.state.is_ending:
                yield ServerSentEvent(event="end", raw_data=standing)
                return
            if standing != previous:
                yield ServerSentEvent(event="progress", raw_data=standing)
            await asyncio.sleep(POLL_SECONDS)


def _news(crawls: Crawls, crawl_id: str, after: int) -> tuple[Crawl, list[Goal]]:
    """Return the crawl, and its next goals or changes."""
    # The crawl is read first, so if it has ended, no goal can come after these.
    crawl = crawls.get(crawl_id, abridge=True)
    reported = crawls.changes if crawl.refresh else crawls.goals
    return crawl, list(islice(reported(crawl_id, after=after), GOALS_PER_POLL))
