"""Getting robots.txt (RFC 9309): 4xx allows everything; 5xx or no answer forbids everything."""

import asyncio
import time
from collections import defaultdict
from collections.abc import Callable
from typing import Protocol

from crawler.http.bodies import BodyPolicy
from crawler.http.failure import FetchError, HostSignal
from crawler.http.retrying import RetryingClient
from crawler.http.rules import Rules
from crawler.page import urls
from crawler.records import Outcome
from crawler.settings import Settings

MAX_REDIRECTS = 5
KEEP_RULES = 24 * 3600.0
KEEP_FAILURE = 1.0
"""For the claims under way. After them, the frontier decides when the host is tried again."""
KEEP_OLD_RULES = 600.0
MAX_SIEVE_COST = 5_000_000
UNREACHABLE_STATUSES = frozenset({429, *range(500, 1000)})


class SharedAnswers(Protocol):
    """What a crawl's fetchers know together, so that only one of them asks each origin."""

    async def ask_robots(self, origin: str) -> tuple[float, str]:
        """The seconds for which the last answer stays valid, and that answer, if there was one.

        With 0 seconds, it falls to the caller to fetch and share a new one.
        """

    async def share_robots(self, origin: str, seconds: float, answer: str) -> None: ...


class Robots:
    """The rules of each origin, fetched when they are first needed."""

    def __init__(self, settings: Settings) -> None:
        self._user_agent = settings.user_agent
        self._max_bytes = settings.max_robots_bytes
        self._answers: dict[str, tuple[float, Rules | FetchError]] = {}
        self._locks: defaultdict[str, asyncio.Lock] = defaultdict(asyncio.Lock)

    async def rules(
        self, url: str, client: RetryingClient, shared: SharedAnswers, notes: list[str]
    ) -> Rules:
        """The rules that govern `url`, or a FetchError if they cannot be known."""
        origin = urls.origin(url)
        if self._is_stale(origin):
            # Whoever holds the lock needs this host's turn, so none may wait while holding it.
            await client.turns.end_turn()
            async with self._locks[origin]:
                if self._is_stale(origin):
                    seconds, answer = await shared.ask_robots(origin)
                    if not seconds:
                        seconds, answer = await self._ask(origin, client, answer, notes)
                        await shared.share_robots(origin, seconds, answer)
                    self._answers[origin] = (time.monotonic() + seconds, self._read(answer))
        known = self._answers[origin][1]
        if isinstance(known, FetchError):
            raise FetchError(known.outcome, str(known), HostSignal.UNREACHABLE)
        return known

    def sieve(self) -> Callable[[str], bool]:
        """A test of whether rules that have been fetched already forbid a URL of one page.

        It makes no request, and passes everything once a vast robots.txt has made it costly.
        Each URL is held against the rules again before it is requested.
        """
        spent = 0

        def is_forbidden(url: str) -> bool:
            nonlocal spent
            if (rules := self._known(url)) is None or spent > MAX_SIEVE_COST:
                return False
            spent += rules.cost
            return not rules.allows(url)

        return is_forbidden

    def sitemaps(self, url: str) -> list[str]:
        """Those that the rules fetched for `url` declare."""
        return rules.sitemaps if (rules := self._known(url)) else []

    def _known(self, url: str) -> Rules | None:
        _, answer = self._answers.get(urls.origin(url), (0.0, None))
        return answer if isinstance(answer, Rules) else None

    def _is_stale(self, origin: str) -> bool:
        return origin not in self._answers or self._answers[origin][0] < time.monotonic()

    def _read(self, answer: str) -> Rules | FetchError:
        outcome, _, text = answer.partition(" ")
        if outcome == Outcome.OK:
            return Rules(text.encode("latin-1"), self._user_agent)
        return FetchError(Outcome(outcome), text)

    async def _ask(
        self, origin: str, client: RetryingClient, old: str, notes: list[str]
    ) -> tuple[float, str]:
        """How long the answer holds, and its outcome followed by the body or by what went wrong."""
        try:
            body = await self._download(origin, client, notes)
        except FetchError as error:
            if old.startswith(f"{Outcome.OK} "):
                return KEEP_OLD_RULES, old
            return KEEP_FAILURE, f"{error.outcome} {error}"
        return KEEP_RULES, f"{Outcome.OK} {body.decode('latin-1')}"

    async def _download(self, origin: str, client: RetryingClient, notes: list[str]) -> bytes:
        url: str | None = f"{origin}/robots.txt"
        policy = BodyPolicy.up_to(self._max_bytes)
        for _ in range(MAX_REDIRECTS + 1):
            if url is None:
                break
            response = await client.get(url, policy, retry_on=UNREACHABLE_STATUSES)
            if response.status in UNREACHABLE_STATUSES:
                why = f"robots.txt answered HTTP {response.status}, which forbids crawling for now"
                raise FetchError(Outcome.ROBOTS_UNAVAILABLE, why)
            if response.ok and not response.complete:
                notes.append(f"only the first {self._max_bytes:,} bytes of robots.txt were read")
                # Half a rule would say something else than the whole.
                return response.body[: max(map(response.body.rfind, b"\r\n")) + 1]
            if not response.is_redirect:
                return response.body
            url = response.location
        return b""
