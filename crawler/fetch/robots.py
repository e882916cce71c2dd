"""robots.txt, as RFC 9309 has it: 4xx allows everything; 5xx or no answer forbids everything."""

import asyncio
import re
import time
from collections import defaultdict
from functools import lru_cache
from typing import Protocol

from protego import Protego

from crawler.fetch.bodies import Intake
from crawler.fetch.client import FetchError
from crawler.fetch.requester import Requester
from crawler.page import urls
from crawler.records import Outcome

MAX_BYTES = 512 * 1024
MAX_REDIRECTS = 5
MAX_CRAWL_DELAY = 60.0
KEEP_RULES = 24 * 3600.0
KEEP_FAILURE = 60.0

_AGENT_LINE = re.compile(r"(?im)^([ \t]*user-agent[ \t]*:[ \t]*[a-z_-]+)[^\r\n]*")


class Rules:
    """What one robots.txt says to one user agent."""

    def __init__(self, body: bytes, user_agent: str) -> None:
        # protego misses byte-order marks, and does not take "Bot/1.0" to name Bot.
        text = re.sub(rb"^\xef(\xbb\xbf?)?", b"", body).decode(errors="replace")
        parsed = Protego.parse(_AGENT_LINE.sub(r"\1", re.sub(r"\r\n?", "\n", text)))
        delay = parsed.crawl_delay(user_agent) or 0.0
        self.crawl_delay = min(delay, MAX_CRAWL_DELAY) if delay > 0 else 0.0
        self.sitemaps = list(parsed.sitemaps)
        self.allows = lru_cache(maxsize=4096)(lambda url: parsed.can_fetch(url, user_agent))


class SharedAnswers(Protocol):
    """What a crawl's fetchers know together, so that only one of them asks each origin."""

    async def ask_robots(self, origin: str) -> tuple[float, str] | None:
        """The seconds for which an answer stays valid, and the answer. None: fetch and share it."""

    async def share_robots(self, origin: str, seconds: float, answer: str) -> None: ...


class Robots:
    """The rules of each origin, fetched when they are first needed."""

    def __init__(self, user_agent: str) -> None:
        self._user_agent = user_agent
        self._answers: dict[str, tuple[float, Rules | FetchError]] = {}
        self._locks: defaultdict[str, asyncio.Lock] = defaultdict(asyncio.Lock)

    async def rules(self, url: str, requester: Requester, shared: SharedAnswers) -> Rules:
        """The rules that govern `url`, or a FetchError if they cannot be known."""
        origin = urls.origin(url)
        if self._is_stale(origin):
            # Whoever holds the lock needs this host's turn, so none may wait while holding it.
            await requester.turns.end_turn()
            async with self._locks[origin]:
                if self._is_stale(origin):
                    await self._refresh(origin, requester, shared)
        answer = self._answers[origin][1]
        if isinstance(answer, FetchError):
            raise FetchError(answer.outcome, str(answer))
        return answer

    def known_to_forbid(self, url: str) -> bool:
        """Whether rules that have been fetched already forbid `url`. It makes no request."""
        return (rules := self._known(url)) is not None and not rules.allows(url)

    def sitemaps(self, url: str) -> list[str]:
        """Those that the rules fetched for `url` declare."""
        return rules.sitemaps if (rules := self._known(url)) else []

    def _known(self, url: str) -> Rules | None:
        _, answer = self._answers.get(urls.origin(url), (0.0, None))
        return answer if isinstance(answer, Rules) else None

    def _is_stale(self, origin: str) -> bool:
        return origin not in self._answers or self._answers[origin][0] < time.monotonic()

    async def _refresh(self, origin: str, requester: Requester, shared: SharedAnswers) -> None:
        if (known := await shared.ask_robots(origin)) is None:
            known = await _ask(origin, requester)
            await shared.share_robots(origin, *known)
        seconds, answer = known
        outcome, _, text = answer.partition(" ")
        self._answers[origin] = (
            time.monotonic() + seconds,
            Rules(text.encode("latin-1"), self._user_agent)
            if outcome == Outcome.OK
            else FetchError(Outcome(outcome), text),
        )


async def _ask(origin: str, requester: Requester) -> tuple[float, str]:
    """How long the answer holds, and its outcome followed by the body or by what went wrong."""
    try:
        body = await _download(origin, requester)
    except FetchError as error:
        return KEEP_FAILURE, f"{error.outcome} {error}"
    return KEEP_RULES, f"{Outcome.OK} {body.decode('latin-1')}"


async def _download(origin: str, requester: Requester) -> bytes:
    url = f"{origin}/robots.txt"
    for _ in range(MAX_REDIRECTS + 1):
        response = await requester.get(url, Intake.up_to(MAX_BYTES))
        if response.status >= 500 or response.status == 429:
            detail = f"robots.txt answered HTTP {response.status}, which forbids crawling for now"
            raise FetchError(Outcome.ROBOTS_UNAVAILABLE, detail)
        if not response.is_redirect or response.location is None:
            return response.body
        url = response.location
    return b""
