"""Parameters that several routes take. Each is async, so that it needs no thread."""

from typing import Annotated

from fastapi import Depends, Path, Request

from crawler.service.crawls import Crawls

POSITION_PATTERN = r"^[0-9]{0,9}$"


async def _crawls(request: Request) -> Crawls:
    crawls: Crawls = request.app.state.crawls
    return crawls


async def _crawl_id(
    request: Request,
    id: Annotated[str, Path(description="The crawl's id, the start of it, or `last`.")],
) -> str:
    request.state.crawl_id = id if id.isalnum() and len(id) < 64 else None  # for the log
    return id


Service = Annotated[Crawls, Depends(_crawls)]
CrawlId = Annotated[str, Depends(_crawl_id)]
