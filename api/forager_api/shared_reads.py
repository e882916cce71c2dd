"""One read of a crawl for all the polls that arrive together."""

import asyncio

from fastapi.concurrency import run_in_threadpool

from crawler.service.crawls import Crawls


class SharedReads:
    """The reads of crawls that polls may join.

    It is no cache: a poll joins only a read that has yet to begin, so no answer is stale.
    """

    def __init__(self, crawls: Crawls) -> None:
        self._crawls = crawls
        self._not_begun: dict[str, asyncio.Task[str]] = {}

    async def crawl_json(self, crawl_id: str) -> str:
        if crawl_id not in self._not_begun:
            self._not_begun[crawl_id] = asyncio.create_task(self._read(crawl_id))
        return await asyncio.shield(self._not_begun[crawl_id])

    async def _read(self, crawl_id: str) -> str:
        del self._not_begun[crawl_id]
        return await run_in_threadpool(
            lambda: self._crawls.get(crawl_id, abridge=True).model_dump_json()
        )
