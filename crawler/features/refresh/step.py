"""The step of a refresh's fetcher, which asks for each known page only if it has changed."""

from dataclasses import replace
from functools import partial
from weakref import WeakKeyDictionary

from crawler.engine.fetch.fetch import Fetch, FetchTools
from crawler.engine.hooks import FetchStep, Read, Result
from crawler.engine.read.process import Redirect, process
from crawler.engine.visit import GONE_STATUSES, Visit
from crawler.features.refresh.known_page import KnownPage
from crawler.features.refresh.missing_pages import MissingPages
from crawler.features.refresh.reader import Version
from crawler.http.messages import Request, Response
from crawler.http.redirects import Send
from crawler.url import urls
from crawler.url.tracking import untracked


class RefreshStep(FetchStep):
    """The step that holds each request and each answer against what is known of the page."""

    def __init__(self, tools: FetchTools) -> None:
        self._parser = tools.parser
        self._policy = tools.rules.body_policy(saves_goals=False)
        self._missing_pages = MissingPages()
        self._known: WeakKeyDictionary[Fetch, KnownPage | None] = WeakKeyDictionary()

    async def was_rendered(self, fetch: Fetch) -> bool | None:
        known = await self._known_page(fetch)
        return known.is_rendered if known else None

    async def send(self, fetch: Fetch, request: Request, send: Send) -> Response:
        if known := await self._known_page(fetch):
            conditions = known.conditions(untracked(request.url))
            request = replace(request, headers={**conditions, **request.headers})
        return await send(request)

    async def read(self, fetch: Fetch, response: Response, read: Read) -> Result:
        known, url = await self._known_page(fetch), untracked(response.url)
        if known and response.status == 304 and known.conditions(url):
            visit = Visit(url=url, status=304, feeds=list(known.feeds), **response.validators)
            return response, visit.with_part(Version(is_unmodified=True))
        if known and response.status in GONE_STATUSES and url == known.url != known.final_url:
            return response, Redirect(known.final_url)  # the site has only dropped a redirect
        return await read(response)

    async def may_take(self, fetch: Fetch, url: str) -> bool:
        return await _look_up(fetch, url) in (None, await self._known_page(fetch))

    async def finish(self, fetch: Fetch, response: Response, visit: Visit) -> Visit:
        known = await self._known_page(fetch)
        return await self._missing_pages.check(visit, known, partial(self._peek, fetch))

    async def _known_page(self, fetch: Fetch) -> KnownPage | None:
        if fetch not in self._known:
            self._known[fetch] = await _look_up(fetch, fetch.url)
        return self._known[fetch]

    async def _peek(self, fetch: Fetch, url: str) -> Visit | None:
        """Read a URL that is no page of the crawl."""
        response = await fetch.send(Request(urls.without_route(url), self._policy))
        result = await self._parser.read(response, process)
        return result if isinstance(result, Visit) else None


async def _look_up(fetch: Fetch, url: str) -> KnownPage | None:
    known = await fetch.lease.known_page(url)
    return KnownPage.from_json(known) if known else None
