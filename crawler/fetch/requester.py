"""Requests that wait for their host's turn, and are repeated after a passing failure."""

from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Protocol

from crawler.fetch.bodies import Intake
from crawler.fetch.client import Client, FetchError, Response
from crawler.page import urls

RETRIES = 2
RETRY_STATUSES = frozenset({429, 502, 503, 504})
FIRST_BACKOFF = 0.5
MAX_BACKOFF = 60.0


class Turns(Protocol):
    """The politeness clock, which all requests to a host share."""

    async def take_turn(self, host: str, crawl_delay: float | None) -> None:
        """Wait until one request may go to `host`."""

    def mark_sent(self) -> None:
        """The request is leaving: the host's delay runs from now."""

    async def end_turn(self, backoff: float = 0.0) -> None:
        """Give up the turn, if one is held, and keep the host quiet for `backoff` seconds."""


class Requester:
    """Makes the requests that one page needs, one after another."""

    def __init__(self, client: Client, turns: Turns) -> None:
        self._client = client
        self.turns = turns

    async def get(self, url: str, intake: Intake, crawl_delay: float | None = None) -> Response:
        attempt = 0
        while True:
            last = attempt == RETRIES
            backoff = 0.0
            await self.turns.take_turn(urls.host(url), crawl_delay)
            try:
                response = await self._client.get(url, intake, self.turns.mark_sent)
                if response.status in RETRY_STATUSES:
                    backoff = _retry_after(response) or FIRST_BACKOFF * 2**attempt
                if last or not 0 < backoff <= MAX_BACKOFF:
                    return response
            except FetchError as error:
                if last or not error.transient:
                    raise
                # At first no pause: a server may close an idle connection just as we use it.
                backoff = FIRST_BACKOFF * attempt
            finally:
                await self.turns.end_turn(min(backoff, MAX_BACKOFF))
            attempt += 1


def _retry_after(response: Response) -> float:
    """The seconds that Retry-After asks for, as a number or a date; 0 if it asks for none."""
    value = response.headers.get("Retry-After", "").strip()
    if value.isascii() and value.isdigit():
        return float(value)
    try:
        return max(0.0, (parsedate_to_datetime(value) - datetime.now(UTC)).total_seconds())
    except (TypeError, ValueError, OverflowError):
        return 0.0
