"""Answering a tab's requests in place of the network, and knowing when there are none.

It speaks the DevTools protocol, because Playwright's routes miss the hops of a redirect, and add
CORS headers that would let one site read another.
"""

import asyncio
import re
from base64 import b64decode
from collections import Counter
from collections.abc import Coroutine, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from playwright.async_api import CDPSession

from crawler.browser.headers import answer_to_page, answer_to_request, is_prefetch, passed_on
from crawler.browser.messages import Loader
from crawler.http.messages import Request, Response
from crawler.page import urls

MAX_REPEATS = 5
"""A page that asks for the same more often is polling, and gets no further answer."""
SILENT_SECONDS = 1.0
"""The end of some requests is reported to a worker, and never to us."""

_CODE = frozenset({"Script", "Stylesheet"})
_DATA = frozenset({"XHR", "Fetch", "Preflight", "Other"})
_CACHE_BUSTER = re.compile(r"(?<=[?=])(1\d{12}|0\.\d{8,})(?![^&])")

_Event = dict[str, Any]


class Traffic:
    """The requests of one page."""

    def __init__(self, page: Response, loader: Loader) -> None:
        self.requests = 0
        self.destination: str | None = None
        """Where the page has first tried to go."""
        self._page = page
        self._loader = loader
        self._frame: str | None = None
        self._unfinished: set[str] = set()
        self._loading = 0
        self._repeats = Counter[int]()
        self._has_changed = asyncio.Event()

    async def wait_until_idle(self) -> None:
        while self._loading or self._unfinished:
            self._has_changed.clear()
            try:
                async with asyncio.timeout(None if self._loading else SILENT_SECONDS):
                    await self._has_changed.wait()
            except TimeoutError:
                self._unfinished.clear()

    def forget_repeats(self) -> None:
        """A button may get the next items from the same URL each time. A poll stays ended."""
        self._repeats = Counter({name: n for name, n in self._repeats.items() if n > MAX_REPEATS})

    def note_start(self, event: _Event) -> None:
        """It is reported before the script that has made it returns. Interception comes later."""
        asked = event["request"]
        if asked["url"].startswith("http") and self._repeats[_name(asked)] < MAX_REPEATS:
            self.requests += 1
            self._unfinished.add(event["requestId"])

    def note_end(self, event: _Event) -> None:
        self._unfinished.discard(event["requestId"])
        self._has_changed.set()

    async def answer(self, event: _Event) -> _Event | None:
        """The parameters of its answer. Empty to refuse it, and None to leave it waiting."""
        if event["resourceType"] == "Document":
            return self._navigate(event)
        self._repeats[name := _name(event["request"])] += 1
        if self._repeats[name] > MAX_REPEATS:  # a failure would only have it ask again
            self.note_end({"requestId": event.get("networkId")})
            return None
        if (request := _request(event, self._page.url)) is None:
            return {}
        self.requests, self._loading = self.requests + 1, self._loading + 1
        try:
            response = await self._loader.load(request, is_code=event["resourceType"] in _CODE)
        finally:
            self._loading -= 1
            self._has_changed.set()
        return answer_to_request(response) if response else {}

    def _navigate(self, event: _Event) -> _Event:
        """A frame is a link to the crawl, and so is a page that a script leaves for."""
        if self._frame is None:
            self._frame = event["frameId"]
            return answer_to_page(self._page)
        asked = event["request"]
        if event["frameId"] == self._frame and asked["method"] == "GET":
            is_reload = asked["url"] == urls.without_route(self._page.url)
            if not (self.destination or is_reload):
                self.destination = asked["url"] + asked.get("urlFragment", "")
        return {"responseCode": 204}  # with which a browser stays where it is


class Interceptor:
    """A tab's link to the `Traffic` of its present page. Between pages, all is refused."""

    def __init__(self, session: CDPSession) -> None:
        self._session = session
        self._traffic: Traffic | None = None
        self._tasks: set[asyncio.Task[None]] = set()
        session.on("Fetch.requestPaused", lambda event: self._spawn(self._answer(event)))
        session.on("Network.requestWillBeSent", self._note_start)
        session.on("Network.loadingFinished", self._note_end)
        session.on("Network.loadingFailed", self._note_end)

    async def enable(self) -> None:
        no_copies = {"maxTotalBufferSize": 0, "maxResourceBufferSize": 0}
        await self._session.send("Network.enable", no_copies)
        await self._session.send("Fetch.enable")

    @contextmanager
    def serving(self, page: Response, loader: Loader) -> Iterator[Traffic]:
        self._traffic = Traffic(page, loader)
        try:
            yield self._traffic
        finally:
            self._traffic = None

    def _note_start(self, event: _Event) -> None:
        if self._traffic:
            self._traffic.note_start(event)

    def _note_end(self, event: _Event) -> None:
        if self._traffic:
            self._traffic.note_end(event)

    def _spawn(self, work: Coroutine[Any, Any, None]) -> None:
        """Playwright would raise a listener's failure from the next call, for another page."""
        self._tasks.add(task := asyncio.create_task(work))
        task.add_done_callback(self._tasks.discard)

    async def _answer(self, event: _Event) -> None:
        which = {"requestId": event["requestId"]}
        with suppress(Exception):  # the page or the tab has gone, or Chromium refuses the answer
            if (answer := await self._traffic.answer(event) if self._traffic else {}) is None:
                return
            if answer:
                await self._session.send("Fetch.fulfillRequest", which | answer)
                return
        with suppress(Exception):
            await self._session.send("Fetch.failRequest", which | {"errorReason": "Aborted"})


def _request(event: _Event, page: str) -> Request | None:
    """None for what no text depends on: pictures, fonts, media, beacons, streams and prefetches."""
    asked, headers = event["request"], event["request"]["headers"]
    is_media = headers.get("Accept", "").startswith(("image/", "text/event-stream"))
    is_wanted = event["resourceType"] in _CODE | _DATA and not (is_media or is_prefetch(headers))
    if not is_wanted or (url := urls.resolve(asked["url"], page)) is None:
        return None
    data = _body(asked) or None
    return Request(url, method=asked["method"], headers=passed_on(headers), data=data, page=page)


def _body(asked: _Event) -> bytes:
    return b"".join(b64decode(part.get("bytes", "")) for part in asked.get("postDataEntries", ()))


def _name(asked: _Event) -> int:
    """The same for requests that differ only in a timestamp or a random number."""
    return hash((_CACHE_BUSTER.sub("", asked["url"]), _body(asked)))
