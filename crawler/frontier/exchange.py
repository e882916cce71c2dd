"""A fetcher's calls to Redis for every page, gathered into batches for `lua/exchange.lua`.

A call costs both sides far more than what it carries. So one is under way at a time, and the next
takes all that has come meanwhile: the ends of turns, the results, and a claim.
"""

import asyncio
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, NamedTuple
from weakref import WeakSet

from crawler.frontier.connection import CrawlKeys
from crawler.tasks import wait_at_most

MAX_RESULT_BYTES = 64_000_000
"""The most bytes of a crawl's results that wait in Redis. A single result may be larger."""
MAX_BATCH_BYTES = 4_000_000
GATHER_FROM_PAGES = 4
GATHER_SECONDS_PER_PAGE = 0.0005
"""Less than any page takes to parse, so that the parsers never run dry while a batch waits."""
MAX_GATHER_SECONDS = 0.008
STALE_CLAIM_SECONDS = 2.0
CLOSE_SECONDS = 2.0

Arguments = tuple[str | float, ...]
Room = Callable[[int], int]
"""A function that says how many pages a fetcher can take once so many others have ended."""


class Granted(NamedTuple):
    """The answer to a claim, as `lua/exchange.lua` describes it."""

    pages: list[Any]
    wait: str | None = None
    cookies: int = 0


class _Claim(NamedTuple):
    """A claim that has yet to be answered."""

    room: Room
    answer: asyncio.Future[Granted]
    made_at: float


@dataclass
class _Batch:
    """The contents of one call."""

    turns: list[Arguments] = field(default_factory=list)
    results: list[Arguments] = field(default_factory=list)
    replies: list[asyncio.Future[int]] = field(default_factory=list)
    size: int = 0
    claim: _Claim | None = None
    is_urgent: asyncio.Event = field(default_factory=asyncio.Event)


class Exchange:
    """One fetcher's batches, which reach Redis in the order in which they were filled."""

    def __init__(self, keys: CrawlKeys) -> None:
        self.keys = keys
        self.backlog: WeakSet[object] = WeakSet()
        """The pages that have had an answer, and have yet to hand in their result."""
        self._open: _Batch | None = None
        self._last_call: asyncio.Task[None] | None = None
        self._standing: _Claim | None = None
        self._is_woken = False
        self._failure: Exception | None = None

    def end_turn(self, turn: Arguments) -> None:
        """Put the end of a turn into the next call."""
        self._batch().turns.append(turn)

    async def flush(self) -> None:
        """Have Redis hear at once of all that has been put in, and raise if a call has failed."""
        if self._open:
            self._open.is_urgent.set()
        if self._last_call and not self._last_call.done():
            await asyncio.wait([self._last_call])
        if self._failure:
            raise self._failure

    def complete(self, result: Arguments, size: int) -> asyncio.Future[int]:
        """Put a result into the next call, and return the future of Redis's reply to it."""
        batch, reply = self._batch(), asyncio.get_running_loop().create_future()
        batch.results.append(result)
        batch.replies.append(reply)
        batch.size += size
        if batch.size > MAX_BATCH_BYTES:
            self._open = None
        return reply

    async def claim(self, wanted: int) -> Granted:
        """Claim up to `wanted` pages with the next call."""
        claim = self._batch().claim = self._new_claim(lambda _ending: wanted)
        self._open = None  # a batch has one claim
        return await claim.answer

    async def stand_by(self, room: Room) -> Granted:
        """Claim with the next call that is made anyway, or as soon as `wake` is called."""
        claim = self._standing = self._new_claim(room)
        if self._is_woken:
            self.wake()
        return await claim.answer

    def wake(self) -> None:
        """Have the standing claim made, or the next one, because it might now succeed."""
        self._is_woken = True
        claim = self._standing
        if claim is None or claim.answer.done():
            return
        if self._open or claim.room(0) > 0:
            self._batch()
        else:
            self._standing, self._is_woken = None, False
            claim.answer.set_result(Granted([]))

    async def aclose(self) -> None:
        """Let the last call go out, so that no host stays closed for a turn that is over."""
        if self._last_call:
            try:
                await asyncio.wait([self._last_call], timeout=CLOSE_SECONDS)
            finally:
                self._last_call.cancel()

    def _new_claim(self, room: Room) -> _Claim:
        if self._failure:  # perhaps of a call that nobody has waited for
            raise self._failure
        # The wall clock, because like Redis's it runs on while the machine sleeps.
        return _Claim(room, asyncio.get_running_loop().create_future(), time.time())

    def _batch(self) -> _Batch:
        """Return the batch that is being filled, and begin one if there is none."""
        if self._open is None:
            self._open = _Batch()
            self._last_call = asyncio.create_task(self._call(self._open, self._last_call))
        return self._open

    async def _call(self, batch: _Batch, previous: asyncio.Task[None] | None) -> None:
        if previous:
            await previous
        await self._gather(batch)
        if self._open is batch:
            self._open = None
        claim, kind = self._claim_for(batch)
        futures: list[asyncio.Future[Any]] = [*batch.replies]
        if claim:
            futures.append(claim.answer)
        try:
            wanted = claim.room(len(batch.results)) if claim else 0
            head = kind, wanted, MAX_RESULT_BYTES, len(batch.turns)
            replies, *granted = await self.keys.run(
                "exchange", *chain(head, *batch.turns, *batch.results)
            )
        except Exception as error:
            self._failure = error
            for future in futures:
                if not future.done():
                    future.set_exception(error)
            return
        # The claim's answer comes last, so that the fetcher first sees its pages end.
        for future, reply in zip(futures, [*replies, Granted(*granted)], strict=False):
            if not future.done():
                future.set_result(reply)
        if claim is None:
            self.wake()  # a turn or a place has become free

    async def _gather(self, batch: _Batch) -> None:
        """Wait for more to send: a turn of the event loop, or longer behind a backlog."""
        await asyncio.sleep(0)
        if len(self.backlog) >= GATHER_FROM_PAGES:
            seconds = min(len(self.backlog) * GATHER_SECONDS_PER_PAGE, MAX_GATHER_SECONDS)
            await wait_at_most(batch.is_urgent, seconds)

    def _claim_for(self, batch: _Batch) -> tuple[_Claim | None, str]:
        """Return the claim that goes with a batch, if any does, and its kind."""
        claim, kind = batch.claim, "asked"
        # Whoever has hurried the batch may want a turn that it ends, and a claim would take that.
        may_go = self._is_woken or not batch.is_urgent.is_set()
        if claim is None and self._standing and may_go:
            claim, kind = self._standing, "asked" if self._is_woken else "riding"
            self._standing, self._is_woken = None, False
        if claim is None or claim.answer.done():
            return None, "none"
        if abs(time.time() - claim.made_at) > STALE_CLAIM_SECONDS:
            # After a stall it would expire the fetcher's own leases, so they are renewed first.
            claim.answer.set_result(Granted([]))
            return None, "none"
        return claim, kind
