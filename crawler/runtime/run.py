"""A crawl under way, as a stream of goals for blocking and for async code."""

import asyncio
import queue
import threading
from collections.abc import AsyncIterator, Callable, Coroutine, Generator, Iterable
from contextlib import suppress
from typing import Any

import uvloop

from crawler.errors import ForagerError
from crawler.records import Crawl, Goal, Report

Work = Callable[[Report, threading.Event], Coroutine[Any, Any, None]]


class Run:
    """One run of a crawl, as a stream of its new goals.

    Iterate over it once, with `for` or `async for`. Leaving the loop early pauses the crawl. A goal
    is stored before it is yielded.

    The engine has a thread and an event loop of its own, so learning never stalls the caller's
    loop, and a slow caller never lets a lease run out.
    """

    def __init__(self, crawl: Crawl, work: Work) -> None:
        self.crawl = crawl
        """The crawl as it last stood. After the loop it says how the run ended."""
        self._work = work
        self._pause = threading.Event()
        self._thread: threading.Thread | None = None
        self._error: Exception | None = None

    def pause(self) -> None:
        """End the loop once the pages in flight are in. Safe in any thread or signal handler."""
        self._pause.set()

    def __iter__(self) -> Generator[Goal, None, None]:
        goals: queue.SimpleQueue[Goal | None] = queue.SimpleQueue()
        thread = self._start(goals.put)
        try:
            while (goal := goals.get()) is not None:
                yield goal
        finally:
            self.pause()
            thread.join()
        if self._error:
            raise self._error

    async def __aiter__(self) -> AsyncIterator[Goal]:
        goals: asyncio.Queue[Goal | None] = asyncio.Queue()
        loop = asyncio.get_running_loop()

        def deliver(goal: Goal | None) -> None:
            with suppress(RuntimeError):  # the caller has closed its loop
                loop.call_soon_threadsafe(goals.put_nowait, goal)

        thread = self._start(deliver)
        try:
            while (goal := await goals.get()) is not None:
                yield goal
        finally:
            self.pause()
            # Shielded, so that a cancelled caller's loop still waits for it as it closes.
            await asyncio.shield(loop.run_in_executor(None, thread.join))
        if self._error:
            raise self._error

    def _start(self, deliver: Callable[[Goal | None], None]) -> threading.Thread:
        if self._thread is not None:
            raise ForagerError(f"this run has been used: resume crawl {self.crawl.id} instead")

        def report(crawl: Crawl, goals: Iterable[Goal]) -> None:
            self.crawl = crawl
            for goal in goals:
                deliver(goal)

        def main() -> None:
            try:
                uvloop.run(self._work(report, self._pause))
            except Exception as error:
                self._error = error
            finally:
                deliver(None)

        # A daemon, because a crawl that is cut off loses nothing and must not keep Python alive.
        self._thread = threading.Thread(target=main, name="forager", daemon=True)
        self._thread.start()
        return self._thread
