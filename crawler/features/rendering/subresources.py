"""The scripts, styles and data that rendered pages ask for, fetched as any request is."""

import asyncio
import re
from collections.abc import Hashable
from dataclasses import replace
from typing import TypeVar
from weakref import WeakValueDictionary

from cachetools import LRUCache, TTLCache

from crawler.document import actions
from crawler.engine.read.page_rules import PageRules
from crawler.features.rendering.effects import Effect, effect_of
from crawler.frontier.leases import Lease
from crawler.frontier.turns import TurnHolder
from crawler.http.failure import FetchError, HostSignal
from crawler.http.messages import Body, BodyPolicy, Request, Response
from crawler.http.retrying import RetryingClient
from crawler.http.robots import UNREACHABLE_STATUSES, Robots
from crawler.http.streams import EVENT_STREAM
from crawler.http.transport import Transport
from crawler.records import Outcome
from crawler.settings import Settings
from crawler.url import urls

T = TypeVar("T")

CACHE_BYTES = 64_000_000
ENTRY_BYTES = 2000
MAX_OPEN = 6
"""Of one page's requests, to all hosts together."""
DOWN_SECONDS = 60.0
"""For which another site is not asked again, once it could not be reached."""
TIMEOUT_SHARE = 1 / 3
"""Of a page's time, for one request. A long poll or a dead host must not take it all."""

# A crawl is no visit to count, and no reader to advertise to.
_TRACKERS = re.compile(
    r"(google(-analytics|tagmanager|tagservices|syndication|adservices)|scorecardresearch|hotjar"
    r"|cloudflareinsights|mixpanel|amplitude|nr-data|criteo|taboola|outbrain|amazon-adsystem)\.\w+"
    r"|doubleclick\.net|facebook\.net|clarity\.ms"
)
_CODE_FILE = re.compile(r"(?i)\.(m?js|css)$")
_MAY_BE_KEPT = re.compile(r"max-age=0*[1-9]")
_NOT_TO_BE_KEPT = re.compile(r"no-cache|max-age=0\b")


class Subresources:
    """What the pages of one fetcher share: a way to send, and a cache."""

    def __init__(
        self, settings: Settings, transport: Transport, robots: Robots, rules: PageRules
    ) -> None:
        self._transport = transport
        self._robots = robots
        self._rules = rules
        self._timeout = settings.max_render_seconds * TIMEOUT_SHARE
        self._policy = BodyPolicy.up_to(settings.max_body_bytes)
        self._cache: LRUCache[Hashable, Response] = LRUCache(CACHE_BYTES, _size)
        self._locks: WeakValueDictionary[Hashable, asyncio.Lock] = WeakValueDictionary()
        self._down: TTLCache[str, str] = TTLCache(1000, DOWN_SECONDS)

    def cached(self, request: Request) -> Response | None:
        return self._cache.get(_key(request)) if request.method == "GET" else None

    async def get(
        self, request: Request, lease: Lease, turns: TurnHolder, is_code: bool
    ) -> Response:
        # Pages that want the same script at once make one request.
        if not (is_code and request.method == "GET"):
            return await self._fetch(request, lease, turns, is_code)
        async with self._locks.setdefault(_key(request), asyncio.Lock()):
            return self.cached(request) or await self._fetch(request, lease, turns, is_code)

    def objection(self, request: Request, *, is_code: bool) -> str | None:
        """Say why a request is not to be sent. Many apps ask for their content with a POST."""
        if self._rules.follows_actions:
            return None
        effect, url = effect_of(request), request.url
        if is_code and _CODE_FILE.search(urls.path(url)):  # then only its query can act
            url = f"{urls.origin(url)}/?{url.partition('?')[2]}"
        if effect is Effect.ACTS or self._rules.holds_back(url):
            return "it would act"
        if effect is Effect.UNKNOWN and self._rules.is_logged_in:
            return "it might act with the login"
        return None

    def _is_named_like_an_action(self, url: str) -> bool:
        # A file such as `logout.js` is nearly always code, and without the login does no harm.
        stem, is_code = _CODE_FILE.subn("", url.partition("?")[0])
        is_doubted = bool(is_code) and not self._rules.follows_actions
        return is_doubted and actions.url_acts(stem, is_logged_in=False)

    async def _fetch(
        self, request: Request, lease: Lease, turns: TurnHolder, is_code: bool
    ) -> Response:
        url, client = request.url, RetryingClient(self._transport, turns, self._timeout)
        if why := self._down.get(origin := urls.origin(url)):
            raise FetchError(Outcome.CONNECTION_FAILED, why)
        sent = replace(request, policy=self._policy)
        if self._is_named_like_an_action(url):
            bare = {name: value for name, value in request.headers.items() if name != "Cookie"}
            sent = replace(sent, headers=bare, is_anonymous=True)
        try:
            rules = await self._robots.allowing(url, client, lease, [])
            response = await client.send(sent, rules.crawl_delay)
        except FetchError as error:
            if error.signal is HostSignal.UNREACHABLE and not _is_own(request):
                self._down[origin] = str(error)
            raise
        if response.body.content_type == EVENT_STREAM:
            return response
        if response.ok and response.body.data and not response.body.is_complete:
            detail = f"larger than {self._rules.max_body_bytes:,} bytes"
            raise FetchError(Outcome.TOO_LARGE, detail, limit="max_body_bytes")
        if request.method == "GET" and _is_lasting(response, is_code=is_code):
            headers = tuple(each for each in response.headers if each[0].lower() != "set-cookie")
            self._cache[_key(request)] = replace(response, headers=headers)
        return response


class PageLoader:
    """The `Loader` of one page, which notes what it could not give."""

    def __init__(
        self, shared: Subresources, lease: Lease, settings: Settings, *, loads_trackers: bool
    ) -> None:
        self.faults: dict[str, FetchError] = {}
        """By URL."""
        self.held: dict[str, str] = {}
        """The requests that were not sent because they could act, each with the reason."""
        self.trackers: dict[str, str] = {}
        """Likewise those that were not sent because they go to a tracker."""
        self.is_lacking = False
        """Whether it misses something of its own site, or the rest of an event stream."""
        self.has_failed = False
        """Whether its own site has failed in a way that may pass."""
        self.has_missing_data = False
        """Whether its own site has said that some data does not exist."""
        self._shared = shared
        self._lease = lease
        self._loads_trackers = loads_trackers
        self._most = settings.max_render_requests
        self._left = self._most
        self._room = asyncio.Semaphore(MAX_OPEN)
        self._open = 0
        self._asked: set[str] = set()
        self._answered: set[str] = set()
        """The URLs that have given an answer, without their queries."""
        self._endless: dict[str, FetchError] = {}
        """The long polls and the open streams, by their URLs without a query."""

    @property
    def is_held_up(self) -> bool:
        return self._open > 0 and not self._under_way

    @property
    def has_queue(self) -> bool:
        return self._open > self._under_way

    @property
    def _under_way(self) -> int:
        return sum(bool(each.host) for each in tuple(self._lease.holders))

    def admits(self, request: Request, *, is_code: bool = False) -> bool:
        """Say whether a request may be sent for what it could do, and notes one that may not."""
        if why := self._shared.objection(request, is_code=is_code):
            self._record(self.held, f"{request.method} {request.url}", why)
        return why is None

    async def load(self, request: Request, *, is_code: bool) -> Response | None:
        url = request.url
        if _is_for_a_tracker(request) and not self._loads_trackers:
            self._record(self.trackers, url, "a tracker")
            # An empty script lets the page go on. If it throws for want of it, that shows.
            return _empty_script(url) if is_code else None
        if not self.admits(request, is_code=is_code):
            return None
        if endless := self._endless.get(url.partition("?")[0]):
            self._note(request, endless)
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
        self._answered.add(url.partition("?")[0])
        self._note_answer(request, response, is_code)
        return response

    async def _send(self, request: Request, is_code: bool) -> Response:
        if not self._left:
            detail = f"the page has made {self._most:,} requests"
            raise FetchError(Outcome.TOO_COMPLEX, detail, limit="max_render_requests")
        self._left, self._open = self._left - 1, self._open + 1
        try:
            async with self._room, self._lease.further_holder() as turns:
                return await self._shared.get(request, self._lease, turns, is_code)
        finally:
            self._open -= 1

    def _note_answer(self, request: Request, response: Response, is_code: bool) -> None:
        # A 404 for data is often an answer, as when an app looks for a file that may be there.
        self.has_missing_data |= response.status in (404, 410) and not is_code and _is_own(request)
        is_passing = (status := response.status) in UNREACHABLE_STATUSES
        if is_passing or status in (401, 403) or (is_code and status >= 400):
            signal = HostSignal.FAULTY if is_passing else None
            self._note(request, FetchError(Outcome.HTTP_ERROR, f"HTTP {status}", signal))
        elif response.body.content_type == EVENT_STREAM and not response.body.is_complete:
            detail = "an event stream, of which only the start was read"
            self._note(request, FetchError(Outcome.TIMEOUT, detail))
            self.is_lacking = True

    def _note(self, request: Request, error: FetchError) -> None:
        self._record(self.faults, request.url, error)
        address, is_timeout = request.url.partition("?")[0], error.outcome is Outcome.TIMEOUT
        if is_timeout:
            self._endless[address] = error
        if _is_own(request):
            self.is_lacking = True
            # What has answered and then keeps silent is a long poll, which will do so every time.
            is_long_poll = is_timeout and address in self._answered
            self.has_failed |= error.signal is not None and not is_long_poll

    def _record(self, records: dict[str, T], name: str, reason: T) -> None:
        if len(records) <= self._most:
            records[name] = reason


def _is_own(request: Request) -> bool:
    page = request.page or request.url
    return urls.domain(urls.hostname(request.url)) == urls.domain(urls.hostname(page))


def _is_for_a_tracker(request: Request) -> bool:
    domain = urls.domain(urls.hostname(request.url))
    return _TRACKERS.fullmatch(domain) is not None and not _is_own(request)


def _empty_script(url: str) -> Response:
    headers = (("Content-Type", "text/javascript"), ("Access-Control-Allow-Origin", "*"))
    return Response(url, 200, headers, Body(is_complete=True))


def _key(request: Request) -> Hashable:
    # What was fetched with the crawl's secrets is given only to pages of the same origin.
    asker = urls.origin(request.page) if request.page and _is_own(request) else None
    headers = (each for each in request.headers.items() if each[0] not in ("Cookie", "Referer"))
    return request.url, asker, frozenset(headers)


def _is_lasting(response: Response, *, is_code: bool) -> bool:
    # Code is kept unless it is made anew for each page, and data where a browser would keep it.
    control = ",".join(response.values("Cache-Control")).lower()
    varies = set(re.findall(r"[\w*-]+", ",".join(response.values("Vary")).lower()))
    if "no-store" in control or not varies.isdisjoint({"*", "cookie", "referer"}):
        return False
    if is_code:
        return response.ok or response.is_redirect or response.status in (404, 410)
    is_static = bool(response.header("Last-Modified") or _MAY_BE_KEPT.search(control))
    return response.ok and is_static and not _NOT_TO_BE_KEPT.search(control)


def _size(response: Response) -> int:
    return min(ENTRY_BYTES + len(response.body.data), CACHE_BYTES)
