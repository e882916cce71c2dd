"""Getting robots.txt (RFC 9309): 4xx allows everything; 5xx or no answer forbids everything."""

import asyncio
import time
from collections.abc import Collection, Mapping
from functools import partial
from typing import NamedTuple, Protocol
from weakref import WeakValueDictionary

from cachetools import LRUCache

from crawler.document import challenges
from crawler.http.failure import FetchError, HostSignal
from crawler.http.messages import BodyPolicy, Request
from crawler.http.redirects import get_following
from crawler.http.retrying import RetryingClient
from crawler.http.rules import Rules
from crawler.records import Outcome
from crawler.settings import Settings
from crawler.url import urls

MAX_REDIRECTS = 5
KEEP_RULES = 24 * 3600.0
KEEP_FAILURE = 1.0
"""The seconds for which a failure stands. The frontier then decides when to try the host again."""
KEEP_OLD_RULES = 600.0
MAX_FILTER_COST = 5_000_000
"""The most rules that one page's links are held against, in all. The further links pass."""
CACHE_BYTES = 8_000_000
"""The most text that the cache holds. Parsed, it takes about ten times as much."""
ENTRY_BYTES = 500
UNREACHABLE_STATUSES = frozenset({429, *range(500, 1000)})


class SharedAnswers(Protocol):
    """What a crawl's fetchers know together, so that only one of them asks each origin."""

    async def ask_robots(self, origin: str) -> tuple[float, str]:
        """Return for how many seconds the last answer stays valid, and that answer, if any.

        With 0 seconds, it falls to the caller to fetch and share a new one.
        """

    async def share_robots(self, origin: str, seconds: float, answer: str) -> None: ...


class _Entry(NamedTuple):
    """What an origin's robots.txt has said, or why it has not."""

    answer: Rules | FetchError
    expiry: float
    size: int


class Robots:
    """A cache of each origin's rules, which it fetches when they are needed."""

    def __init__(self, settings: Settings, user_agent: str) -> None:
        self._user_agent = user_agent
        self._max_bytes = settings.max_robots_bytes
        self._cache: LRUCache[str, _Entry] = LRUCache(CACHE_BYTES, lambda entry: entry.size)
        self._has_met_a_ban = False
        self._locks: WeakValueDictionary[str, asyncio.Lock] = WeakValueDictionary()

    async def rules(
        self, url: str, client: RetryingClient, shared: SharedAnswers, notes: list[str]
    ) -> Rules:
        """Return the rules that govern `url`, or raise a FetchError if they cannot be known."""
        origin = urls.origin(url)
        known = self._fresh(origin)
        if known is None:
            # Whoever holds the lock needs this host's turn, so none may wait while holding it.
            await client.turns.end_turn()
            async with self._locks.setdefault(origin, asyncio.Lock()):
                known = self._fresh(origin) or await self._load(origin, client, shared, notes)
        if isinstance(known, FetchError):
            is_blocked = known.outcome is Outcome.BLOCKED
            signal = HostSignal.BLOCKED if is_blocked else HostSignal.UNREACHABLE
            raise FetchError(known.outcome, str(known), signal)
        return known

    async def allowing(
        self, url: str, client: RetryingClient, shared: SharedAnswers, notes: list[str]
    ) -> Rules:
        """Return the rules that govern `url`, or raise a FetchError unless they allow it."""
        rules = await self.rules(url, client, shared, notes)
        if not rules.allows(url):
            raise FetchError(Outcome.ROBOTS_FORBIDDEN, "forbidden by robots.txt")
        return rules

    async def forbidden(self, links: Collection[str]) -> set[str]:
        """Return those of one page's links that the cached rules forbid. It makes no request.

        Each URL is held against the rules again before it is requested.
        """
        if not self._has_met_a_ban:
            return set()
        known = {origin: self._cached(origin) for origin in set(map(urls.origin, links))}
        strict = {origin: rules for origin, rules in known.items() if rules and rules.forbids_any}
        return await asyncio.to_thread(_forbidden, links, strict) if strict else set()

    def sitemaps(self, url: str) -> list[str]:
        """Return the sitemaps that the cached robots.txt of a URL's origin declares."""
        rules = self._cached(urls.origin(url))
        return rules.sitemaps if rules else []

    def _cached(self, origin: str) -> Rules | None:
        entry = self._cache.get(origin)
        return entry.answer if entry and isinstance(entry.answer, Rules) else None

    def _fresh(self, origin: str) -> Rules | FetchError | None:
        entry = self._cache.get(origin)
        return entry.answer if entry and entry.expiry >= time.monotonic() else None

    async def _load(
        self, origin: str, client: RetryingClient, shared: SharedAnswers, notes: list[str]
    ) -> Rules | FetchError:
        seconds, text = await shared.ask_robots(origin)
        if not seconds:
            seconds, text = await self._ask(origin, client, text, notes)
            await shared.share_robots(origin, seconds, text)
        answer = await asyncio.to_thread(self._read, text)
        self._has_met_a_ban |= isinstance(answer, Rules) and answer.forbids_any
        size = min(ENTRY_BYTES + len(text), CACHE_BYTES)
        self._cache[origin] = _Entry(answer, time.monotonic() + seconds, size)
        return answer

    def _read(self, answer: str) -> Rules | FetchError:
        outcome, _, text = answer.partition(" ")
        if outcome == Outcome.OK:
            return Rules(text.encode("latin-1"), self._user_agent)
        return FetchError(Outcome(outcome), text)

    async def _ask(
        self, origin: str, client: RetryingClient, old: str, notes: list[str]
    ) -> tuple[float, str]:
        """Fetch robots.txt, and return for how long the answer holds, and the answer.

        That is an outcome, followed by the body or by what went wrong.
        """
        try:
            body = await self._download(origin, client, notes)
        except FetchError as error:
            if old.startswith(f"{Outcome.OK} "):
                return KEEP_OLD_RULES, old
            return KEEP_FAILURE, f"{error.outcome} {error}"
        return KEEP_RULES, f"{Outcome.OK} {body.decode('latin-1')}"

    async def _download(self, origin: str, client: RetryingClient, notes: list[str]) -> bytes:
        request = Request(f"{origin}/robots.txt", BodyPolicy.up_to(self._max_bytes))
        send = partial(client.send, retry_on=UNREACHABLE_STATUSES)
        response = await get_following(send, request, most=MAX_REDIRECTS)
        if response.status in UNREACHABLE_STATUSES:
            if response.is_challenge:
                raise FetchError(Outcome.BLOCKED, challenges.DETAIL)
            why = f"robots.txt answered HTTP {response.status}, which forbids crawling for now"
            raise FetchError(Outcome.ROBOTS_UNAVAILABLE, why)
        if not response.ok:
            return b""
        body = response.body.data
        if response.body.is_complete:
            return body
        notes.append(f"only the first {self._max_bytes:,} bytes of robots.txt were read")
        # Half a rule would say something else than the whole.
        return body[: max(map(body.rfind, b"\r\n")) + 1]


def _forbidden(links: Collection[str], by_origin: Mapping[str, Rules]) -> set[str]:
    found, spent = set(), 0
    for url in links:
        rules = by_origin.get(urls.origin(url))
        if rules and spent <= MAX_FILTER_COST:
            spent += rules.cost
            if not rules.allows(url):
                found.add(url)
    return found
