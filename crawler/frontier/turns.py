"""Turns at a host, by the politeness clock that all crawls share."""

import asyncio
from dataclasses import dataclass
from typing import Any

from crawler.errors import ClaimLostError
from crawler.frontier.exchange import Exchange


@dataclass(slots=True)
class Turn:
    """The right to send one request to a host."""

    host: str
    crawl_delay: float
    has_delay: bool
    used: bool = False
    marking: asyncio.Task[None] | None = None


class TurnHolder:
    """A taker of turns under a lease, one after another."""

    def __init__(self, exchange: Exchange, token: str, url: str, turn: Turn | None = None) -> None:
        self.token = token
        """The lease's token, with `+` and a number if this is a further holder."""
        self.url = url
        self._exchange = exchange
        self._keys = exchange.keys
        self._turn = turn

    @property
    def host(self) -> str:
        """Return the host whose turn is held, or an empty string."""
        return self._turn.host if self._turn else ""

    async def take_turn(self, host: str, crawl_delay: float | None) -> bool:
        """Wait until one request may go to `host`. Return False if it wants a long quiet."""
        turn = self._turn
        if turn is None or turn.host != host or crawl_delay not in (None, turn.crawl_delay):
            await self.end_turn()
            turn = self._turn = await self._wait_for_turn(host, crawl_delay)
        if turn:
            turn.used = True
        return turn is not None

    def mark_sent(self) -> None:
        """Start the host's delay, because the request is leaving."""
        turn = self._turn
        if turn and turn.has_delay:
            # As a task, which runs just after the request is written and does not hold it up.
            turn.marking = asyncio.create_task(self._keys.run("mark_sent", self.token, turn.host))

    async def end_turn(
        self, backoff: float = 0.0, latency: float | None = None, *, is_busy: bool = False
    ) -> None:
        """Give up the turn, if one is held, and keep the host quiet for `backoff` seconds.

        After a good answer it does not wait for Redis, so that the page can be parsed meanwhile.
        """
        turn = self._turn
        if turn is None:
            return
        if turn.marking:
            await asyncio.shield(turn.marking)
        use = "marked" if turn.marking else "used" if turn.used else "unused"
        answer = ("" if latency is None else latency, int(is_busy))
        self._turn = None
        self._exchange.end_turn((self.token, turn.host, use, backoff, *answer))
        if latency is None or backoff:
            await self._exchange.flush()
        else:
            self._exchange.backlog.add(self)

    async def _wait_for_turn(self, host: str, crawl_delay: float | None) -> Turn | None:
        self._exchange.backlog.discard(self)
        await self._exchange.flush()  # or the end of the last turn could overtake this one
        declared = "" if crawl_delay is None else crawl_delay
        while True:
            try:
                wait, in_force, has_delay = await self._while_held("take_turn", host, declared)
            except asyncio.CancelledError:
                self._turn = Turn(host, 0.0, False)  # it may have been granted, so it is ended
                raise
            if float(wait) <= 0:
                return None if float(wait) else Turn(host, float(in_force), bool(has_delay))
            await asyncio.sleep(float(wait))

    async def _while_held(self, script: str, *args: str | float) -> Any:
        """Run a script, and raise if the lease is lost, so that it makes no further request."""
        if (reply := await self._keys.run(script, self.token, *args)) is None:
            raise ClaimLostError(f"the claim on {self.url} has lapsed")
        return reply
