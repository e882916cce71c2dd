"""The scripts, styles and data that rendered pages ask for, fetched as any request is."""

import asyncio
import re
from collections.abc import Hashable
from dataclasses import replace
from weakref import WeakValueDictionary

from cachetools import LRUCache, TTLCache

from crawler.fetcher.page_rules import PageRules
from crawler.frontier.leases import Lease
from crawler.frontier.turns import TurnHolder
from crawler.http.failure import FetchError, HostSignal
from crawler.http.messages import BodyLimit, BodyPolicy, BodyRule, Request, Response
from crawler.http.retrying import RetryingClient
from crawler.http.robots import UNREACHABLE_STATUSES, Robots
from crawler.http.transport import Transport
from crawler.page import media, urls
from crawler.records import Outcome
from crawler.settings import Settings

CACHE_BYTES = 64_000_000
ENTRY_BYTES = 2000
MAX_OPEN = 6
"""Of one page's requests, to all hosts together."""
DOWN_SECONDS = 60.0
"""For which another site is not asked again, once it could not be reached."""
TIMEOUT_SHARE = 1 / 3
"""Of a page's time, for one request. A long poll or a dead host must not take it all."""

_MEDIA = media.MediaTypes(frozenset({"image/*", "audio/*", "video/*", "font/*"}))
# A crawl is no visit to count, and no reader to advertise to.
_TRACKERS = re.compile(
    r"(google(-analytics|tagmanager|tagservices|syndication|adservices)|scorecardresearch|hotjar"
    r"|cloudflareinsights|mixpanel|amplitude|nr-data|criteo|taboola|outbrain|amazon-adsystem)\.\w+"
    r"|doubleclick\.net|facebook\.net|clarity\.ms"
)
_LONG_POLL = re.compile(r"(?i)/(socket\.io|sockjs[\w-]*|signalr|message-bus)/")
_MUTATION = re.compile(rb'"query"\s*:\s*"(?:\s|\\[nrt])*mutation\b')
_MAY_BE_KEPT = re.compile(r"max-age=0*[1-9]")
_NOT_TO_BE_KEPT = re.compile(r"no-store|no-cache|max-age=0\b")


class Subresources:
    """What the pages of one fetcher share: a way to send, and a cache."""

    def __init__(
        self, settings: Settings, transport: Transport, robots: Robots, rules: PageRules
    ) -> None:
        self._transport = transport
        self._robots = robots
        self._rules = rules
        self._timeout = settings.max_render_seconds * TIMEOUT_SHARE
        whole = BodyLimit(settings.max_body_bytes)
        self._policy = BodyPolicy((BodyRule(BodyLimit(), _MEDIA), BodyRule(whole)))
        self._cache: LRUCache[Hashable, Response] = LRUCache(CACHE_BYTES, _size)
        self._locks: WeakValueDictionary[Hashable, asyncio.Lock] = WeakValueDictionary()
        self._down: TTLCache[str, str] = TTLCache(1000, DOWN_SECONDS)

    def cached(self, request: Request) -> Response | None:
        return self._cache.get(_key(request)) if request.method == "GET" else None

    async def get(
        self, request: Request, lease: Lease, turns: TurnHolder, is_code: bool
    ) -> Response:
        """Pages that want the same script at once make one request."""
        if not (is_code and request.method == "GET"):
            return await self._fetch(request, lease, turns, is_code)
        async with self._locks.setdefault(_key(request), asyncio.Lock()):
            return self.cached(request) or await self._fetch(request, lease, turns, is_code)

    def would_act(self, request: Request) -> bool:
        """A POST need not: many apps ask for their content with one."""
        is_reading = request.method in ("GET", "HEAD", "OPTIONS", "POST")
        changes = not is_reading or _MUTATION.search(request.data or b"") is not None
        return (changes and not self._rules.follows_actions) or self._rules.holds_back(request.url)

    async def _fetch(
        self, request: Request, lease: Lease, turns: TurnHolder, is_code: bool
    ) -> Response:
        url, client = request.url, RetryingClient(self._transport, turns, self._timeout)
        if why := self._down.get(origin := urls.origin(url)):
            raise FetchError(Outcome.CONNECTION_FAILED, why)
        try:
            rules = await self._robots.allowing(url, client, lease, [])
            response = await client.send(replace(request, policy=self._policy), rules.crawl_delay)
        except FetchError as error:
            if error.signal is HostSignal.UNREACHABLE and not _is_own(request):
                self._down[origin] = str(error)
            raise
        if response.ok and response.body.data and not response.body.is_complete:
            detail = f"larger than {self._rules.max_body_bytes:,} bytes"
            raise FetchError(Outcome.TOO_LARGE, detail, limit="max_body_bytes")
        if request.method == "GET" and _is_lasting(response, is_code=is_code):
            headers = tuple(each for each in response.headers if each[0].lower() != "set-cookie")
            self._cache[_key(request)] = replace(response, headers=headers)
        return response


class PageLoader:
    """The `Loader` of one page, which notes what it could not give."""

    def __init__(self, shared: Subresources, lease: Lease, settings: Settings) -> None:
        self.faults: dict[str, FetchError] = {}
        """By URL."""
        self.misses_own = False
        """Whether one of them is on the page's own site."""
        self.has_failed = False
        """Whether that site has failed in a way that may pass."""
        self._shared = shared
        self._lease = lease
        self._most = settings.max_render_requests
        self._left = self._most
        self._room = asyncio.Semaphore(MAX_OPEN)
        self._open = 0
        self._asked: set[str] = set()
        self._timed_out: set[str] = set()

    @property
    def is_held_up(self) -> bool:
        return self._open > 0 and not any(each.host for each in tuple(self._lease.holders))

    async def load(self, request: Request, *, is_code: bool) -> Response | None:
        url = request.url
        if _is_unwanted(request) or url.partition("?")[0] in self._timed_out:
            return None
        is_repeat = url in self._asked and not is_code  # it may be waiting for another answer
        self._asked.add(url)
        if not is_repeat and (response := self._shared.cached(request)):
            return response
        try:
            response = await self._send(request, is_code)
        except FetchError as error:
            self._note(request, error)
            return None
        # A 404 for data is often an answer, as when an app looks for a file that may be there.
        is_passing = (status := response.status) in UNREACHABLE_STATUSES
        if is_passing or status in (401, 403) or (is_code and status >= 400):
            signal = HostSignal.FAULTY if is_passing else None
            self._note(request, FetchError(Outcome.HTTP_ERROR, f"HTTP {status}", signal))
        return response

    async def _send(self, request: Request, is_code: bool) -> Response:
        if not is_code and self._shared.would_act(request):
            raise FetchError(Outcome.OUT_OF_SCOPE, "it would act")
        if not self._left:
            detail = f"the page has made {self._most:,} requests"
            raise FetchError(Outcome.TOO_COMPLEX, detail, limit="max_render_requests")
        self._left, self._open = self._left - 1, self._open + 1
        try:
            async with self._room, self._lease.further_holder() as turns:
                return await self._shared.get(request, self._lease, turns, is_code)
        finally:
            self._open -= 1

    def _note(self, request: Request, error: FetchError) -> None:
        if len(self.faults) <= self._most:
            self.faults[request.url] = error
        if error.outcome is Outcome.TIMEOUT:
            self._timed_out.add(request.url.partition("?")[0])
        if _is_own(request) and error.outcome is not Outcome.OUT_OF_SCOPE:
            self.misses_own = True
            self.has_failed |= error.signal is not None


def _is_own(request: Request) -> bool:
    page = request.page or request.url
    return urls.domain(urls.hostname(request.url)) == urls.domain(urls.hostname(page))


def _is_unwanted(request: Request) -> bool:
    url = request.url
    is_tracker = _TRACKERS.fullmatch(urls.domain(urls.hostname(url))) and not _is_own(request)
    return bool(is_tracker or (media.surely_named(url) or "") in _MEDIA or _LONG_POLL.search(url))


def _key(request: Request) -> Hashable:
    """What was fetched with the crawl's secrets is given only to pages of the same origin."""
    asker = urls.origin(request.page) if request.page and _is_own(request) else None
    return request.url, asker, *(request.headers.get(name) for name in ("Origin", "Range"))


def _is_lasting(response: Response, *, is_code: bool) -> bool:
    """Code is kept for the crawl. Data is kept only where a browser would use it again."""
    if is_code:
        return response.ok or response.is_redirect or response.status in (404, 410)
    control = ",".join(response.values("Cache-Control")).lower()
    varies = set(re.findall(r"[\w*-]+", ",".join(response.values("Vary")).lower()))
    is_static = bool(response.header("Last-Modified") or _MAY_BE_KEPT.search(control))
    is_for_all = varies <= {"accept-encoding", "origin"} and not _NOT_TO_BE_KEPT.search(control)
    return response.ok and is_static and is_for_all


def _size(response: Response) -> int:
    return min(ENTRY_BYTES + len(response.body.data), CACHE_BYTES)
