"""What the search indexes and feeds that a page points to add to its visit."""

import asyncio
from collections.abc import Awaitable, Callable

from cachetools import LRUCache

from crawler.errors import InternalError
from crawler.fetcher.index_budget import IndexBudget
from crawler.fetcher.index_reading import IndexReading
from crawler.fetcher.shared import SharedScope
from crawler.frontier.leases import Lease
from crawler.http.failure import FetchError
from crawler.http.messages import BodyPolicy, Request, Response
from crawler.http.robots import Robots
from crawler.http.sitemaps import Send
from crawler.page import urls
from crawler.page.indexes.pointers import Index
from crawler.visit import Visit

MAX_REDIRECTS = 2
MAX_REMEMBERED = 10_000

Parse = Callable[[Index, Response], Awaitable[IndexReading]]


class SiteIndexes:
    """A reader of indexes. Each is read by only one of a crawl's fetchers, and only once."""

    def __init__(
        self, scope: SharedScope, budget: IndexBudget, robots: Robots, parse: Parse
    ) -> None:
        self._is_excluded = scope.excludes
        self._budget = budget
        self._robots = robots
        self._parse = parse
        self._asked: LRUCache[str, bool] = LRUCache(MAX_REMEMBERED)

    async def add_to(self, visit: Visit, lease: Lease, send: Send) -> Visit:
        """An index that cannot be had is counted as lost, and costs the page nothing."""
        for index in visit.indexes:
            if not await self._take(index, visit, lease):
                continue
            reading = await self._read_or_fault(index, send)
            forbidden = await self._robots.forbidden(reading.pages)
            visit = reading.without(forbidden).added_to(visit, index)
            if reading.fault:
                visit = visit.replace(faults=visit.faults | {index.url: reading.fault})
        return visit.replace(indexes=[]) if visit.indexes else visit

    async def _take(self, index: Index, page: Visit, lease: Lease) -> bool:
        if index.url in self._asked or not (allowance := self._budget.allowance(index, page)):
            return False
        self._asked[index.url] = True
        return not self._is_excluded(index.url) and await lease.take_index(index.url, allowance)

    async def _read_or_fault(self, index: Index, send: Send) -> IndexReading:
        if await self._robots.forbidden([index.url]):
            return IndexReading({}, fault="robots.txt forbids it")
        try:
            async with asyncio.timeout(self._budget.seconds):
                response = await self._get(index.url, send)
            if not response.ok:
                return IndexReading({}, fault=f"HTTP {response.status}")
            if not response.body.is_complete:
                return IndexReading({}, fault=f"it is larger than {self._budget.bytes:,} bytes")
            return await self._parse(index, response)
        except TimeoutError:
            return IndexReading({}, fault=f"it took more than {self._budget.seconds:g} s")
        except (FetchError, InternalError) as error:
            return IndexReading({}, fault=str(error)[:200])

    async def _get(self, url: str, send: Send) -> Response:
        """A redirect is followed only within the site."""
        policy = BodyPolicy.up_to(self._budget.bytes)
        response = await send(Request(url, policy))
        for _ in range(MAX_REDIRECTS):
            target = response.location if response.is_redirect else None
            if not target or urls.site(target) != urls.site(url) or self._is_excluded(target):
                break
            response = await send(Request(target, policy))
        return response
