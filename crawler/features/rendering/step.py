"""The step of a fetcher that has a browser."""

from collections.abc import Awaitable, Callable
from dataclasses import replace
from functools import partial

from cachetools import LRUCache

from crawler.engine.fetch.fetch import Fetch, FetchTools
from crawler.engine.hooks import FetchStep, Read, Result
from crawler.engine.read.process import Redirect
from crawler.features.rendering.browser.browser import Browser
from crawler.features.rendering.renderer import Fetched, Renderer
from crawler.features.rendering.subresources import Subresources
from crawler.http.messages import Request, Response
from crawler.http.redirects import Send
from crawler.url import urls

MAX_APPS = 8

WasRendered = Callable[[Fetch], Awaitable[bool | None]]
"""A way to ask whether an earlier crawl rendered a page. It gives None if none has read it."""


class RenderStep(FetchStep):
    """The step that has a page's scripts run, where that pays.

    The browser is given a response, and is no transport. It makes many requests that each need
    robots.txt and a turn. Redirects and errors never reach it, and no page is fetched twice.
    """

    def __init__(self, tools: FetchTools, was_rendered: WasRendered | None = None) -> None:
        settings, identity = tools.settings, tools.identity
        self._tools = tools
        self._was_rendered = was_rendered
        self._browser = Browser(settings, identity.user_agent)
        subresources = Subresources(settings, tools.transport, tools.robots, tools.rules)
        self._renderer = Renderer(
            tools.spec.render, settings, self._browser, subresources, identity.cookies
        )
        self._apps: LRUCache[str, Response] = LRUCache(MAX_APPS)
        """The one document behind all the hash routes of a URL."""

    @property
    def is_full(self) -> bool:
        return self._browser.is_full

    async def send(self, fetch: Fetch, request: Request, send: Send) -> Response:
        url = urls.without_route(request.url)
        plain = replace(request, url=url, policy=replace(request.policy, reads_missing=True))
        if url == request.url:
            return await send(plain)
        response = self._apps.get(url)
        if response is None:
            response = await send(plain)
            if response.ok and response.body.is_complete:
                self._apps[url] = replace(response, body=response.body._replace(file=None))
        return replace(response, url=request.url)

    async def read(self, fetch: Fetch, response: Response, read: Read) -> Result:
        response, plain = await read(response)
        if isinstance(plain, Redirect):
            return response, plain
        was_rendered = await self._was_rendered(fetch) if self._was_rendered else None
        move_to = partial(self._move, fetch)
        return await self._renderer.finish(
            Fetched(response, plain, fetch.lease, was_rendered, read, move_to)
        )

    async def aclose(self) -> None:
        await self._browser.aclose()

    async def _move(self, fetch: Fetch, url: str) -> bool:
        """Take the address that a script has set without a request, if a redirect could."""
        is_allowed = fetch.is_seed or await self._tools.scope.has(url)
        is_short = len(url) <= self._tools.settings.max_url_length
        return is_allowed and is_short and await fetch.take(url)
