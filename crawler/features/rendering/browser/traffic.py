"""The requests of one page: which are passed on, which are held back, and when none is open."""

import asyncio
import re
import time
from base64 import b64decode
from collections import Counter
from dataclasses import replace
from typing import Any

from crawler.document import media
from crawler.errors import shortened
from crawler.features.rendering.browser import headers
from crawler.features.rendering.browser.messages import Loader
from crawler.http.messages import Request, Response
from crawler.url import urls

MAX_REPEATS = 20
"""The most answers in turn that a page gets to the same request."""
MAX_UNSENT = 100
SILENT_SECONDS = 1.0
"""The longest wait for the end of a request, which may be reported only to a worker."""
OUR_SECONDS = 0.5
"""The part of the wait for an answer that is put down to us, and not to the server."""
NEAR_NOW_MS = 600_000

_CODE = frozenset({"Script", "Stylesheet"})
_OF_SCRIPTS = frozenset({"XHR", "Fetch", "EventSource", "Preflight"})
_TIMESTAMP = re.compile(r"(?<=[?=])1\d{12}(?![^&])")
_RANDOM_NUMBER = re.compile(r"(?<=[?=])0\.\d{14,}(?![^&])")

Event = dict[str, Any]


class Traffic:
    """The requests of one page."""

    def __init__(self, page: Response, loader: Loader) -> None:
        self.requests = 0
        self.destination: Request | None = None
        """The request with which the page has first tried to leave."""
        self.reload: Request | None = None
        """The page's request for itself, until that is answered."""
        self.has_new_cookies = False
        """Whether an answer has set a cookie since the page was loaded."""
        self.losses: dict[str, str] = {}
        """The first loss of each kind, in words."""
        self.unsent: dict[str, str] = {}
        """The requests that were held back, each with its kind."""
        self.has_changed = asyncio.Event()
        """An event that is set when a request starts or ends, for the keeper of the page's clock.
        """
        self._page = page
        self._loader = loader
        self._frame: str | None = None
        self._unfinished: set[str] = set()
        self._loading = 0
        self._repeats = Counter[int]()
        self._changed_at = 0.0
        self._has_ended = asyncio.Event()

    def waits_for_us(self) -> bool:
        """Say whether the page waits for an answer that it might have had in a plain browser."""
        if self._loader.has_queue:
            self._changed_at = time.monotonic()
        is_recent = time.monotonic() < self._changed_at + OUR_SECONDS
        return is_recent and bool(self._loading or self._unfinished)

    async def wait_until_idle(self) -> None:
        while self._loading or self._unfinished:
            self._has_ended.clear()
            try:
                async with asyncio.timeout(None if self._loading else SILENT_SECONDS):
                    await self._has_ended.wait()
            except TimeoutError:
                self._unfinished.clear()

    def forget_repeats(self) -> None:
        """Count repeated requests anew, but for the polls that have been ended."""
        # A button may get the next items from the same URL each time.
        self._repeats = Counter({name: n for name, n in self._repeats.items() if n >= MAX_REPEATS})

    async def fetch_again(self) -> bool:
        """Send the request of a reload, and say whether there is a page for the browser to load."""
        request, self.reload = self.reload, None
        response = await self._loader.load(request, is_code=False) if request else None
        if request and response and response.is_redirect and response.location:
            self.destination = Request(response.location + response.location_route)
        elif (
            response and response.ok and media.media_type(response.body.content_type) in media.HTML
        ):
            self._page, self._frame = replace(response, url=self._page.url), None
            self.has_new_cookies = False
            return True
        else:
            self.losses["reload"] = "it has asked to be reloaded, which has failed"
        return False

    def note_start(self, event: Event) -> None:
        """Count a request as open."""
        # This is reported before the script that has made it returns. Interception comes later.
        asked = event["request"]
        if asked["url"].startswith("http") and self._repeats[_name(asked)] < MAX_REPEATS:
            self.requests += 1
            self._unfinished.add(event["requestId"])
            self._note_change()

    def note_end(self, event: Event) -> None:
        self._unfinished.discard(event["requestId"])
        self._note_change()

    def note_socket(self, event: Event) -> None:
        url = shortened(event["url"], 150)
        self.losses.setdefault("socket", f"not opened: {url} (the browser has no sockets)")

    async def answer(self, event: Event) -> Event | None:
        """Return the parameters of a request's answer: empty to refuse it, None to let it wait."""
        kind, asked = event["resourceType"], event["request"]
        if kind == "Document":
            return self._navigate(event)
        if kind == "Image":
            return headers.answer_to_picture()
        name = _name(asked)
        repeats = self._repeats[name]
        if repeats >= MAX_REPEATS:  # a failure would only have it ask again
            why = f"it had asked for that {MAX_REPEATS} times"
            self.losses.setdefault("poll", f"not answered: {shortened(asked['url'], 150)} ({why})")
            self.note_end({"requestId": event.get("networkId")})
            return None
        request = self._request(asked) if self._is_wanted(kind, asked) else None
        if request is None:
            self._repeats[name] += 1
            return {}
        self.requests, self._loading = self.requests + 1, self._loading + 1
        try:
            response = await self._loader.load(request, is_code=kind in _CODE)
        finally:
            # Those that were open together count once, as when each part of a page asks the same.
            self._repeats[name] = max(self._repeats[name], repeats + 1)
            self._loading -= 1
            self._note_change()
        if response is None:
            return {}
        self.has_new_cookies |= bool(response.values("Set-Cookie"))
        return headers.answer_to_request(response)

    def _is_wanted(self, kind: str, asked: Event) -> bool:
        """Say whether text may depend on a request. None does on fonts, media, icons or beacons."""
        if headers.is_prefetch(asked["headers"]):
            self._hold(asked["url"], "a prefetch")
            return False
        if kind == "Ping":
            self._hold(asked["url"], "a beacon")
        is_icon = asked["headers"].get("Accept", "").startswith("image/")
        return kind in _CODE | _OF_SCRIPTS or (kind == "Other" and not is_icon)

    def _navigate(self, event: Event) -> Event:
        """Answer the page's own navigation, and hold back any other."""
        # A frame is a link to the crawl, and so is a page that a script leaves for.
        if self._frame is None:
            self._frame = event["frameId"]
            return headers.answer_to_page(self._page)
        asked = event["request"]
        if event["frameId"] != self._frame:
            self._hold(asked["url"], "a frame")
        elif asked["method"] == "GET" and asked["url"].startswith("http") and not self.destination:
            if asked["url"] == urls.without_route(self._page.url):
                self.reload = self._request(asked)
            else:
                url = asked["url"] + asked.get("urlFragment", "")
                self.destination = Request(url, headers=asked["headers"])
        return {"responseCode": 204}  # with which a browser stays where it is

    def _request(self, asked: Event) -> Request | None:
        page = self._page.url
        url = urls.resolve(asked["url"], page)
        if url is None:
            return None
        if any("bytes" not in part for part in asked.get("postDataEntries", ())):
            why = "its body cannot be read"
            self.losses.setdefault("body", f"not sent: {shortened(url, 150)} ({why})")
            return None
        passed_on, data = headers.passed_on(asked["headers"]), _body(asked) or None
        return Request(url, method=asked["method"], headers=passed_on, data=data, page=page)

    def _hold(self, url: str, kind: str) -> None:
        if len(self.unsent) < MAX_UNSENT:
            self.unsent[url] = kind

    def _note_change(self) -> None:
        self._changed_at = time.monotonic()
        self._has_ended.set()
        self.has_changed.set()


def _body(asked: Event) -> bytes:
    return b"".join(b64decode(part.get("bytes", "")) for part in asked.get("postDataEntries", ()))


def _name(asked: Event) -> int:
    """Return a key that requests share if they differ only in the time or a random number."""

    def unless_now(number: re.Match[str]) -> str:
        return "" if abs(int(number[0]) - 1000 * time.time()) < NEAR_NOW_MS else number[0]

    url = _RANDOM_NUMBER.sub("", _TIMESTAMP.sub(unless_now, asked["url"]))
    span = [value for name, value in asked["headers"].items() if name.lower() == "range"]
    return hash((asked["method"], url, _body(asked), *span))
