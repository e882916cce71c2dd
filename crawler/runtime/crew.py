"""The fetchers of a foreground crawl: one in its own process, and helpers if that is too few."""

import asyncio
import logging
import os
import pickle
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from subprocess import PIPE, Popen, TimeoutExpired

from crawler.frontier.connection import CrawlKeys
from crawler.page.text import clean
from crawler.runtime import helper
from crawler.tasks import run_beside, task_group

MAX_PROCESSES = 4
"""More would outrun the planner."""
LOOK_SECONDS = 0.2
BUSY_SHARE = 0.4
"""Of a core, for the event loop alone. The planner's thread has much of the rest."""
MIN_PAGES_AHEAD = 500
"""A helper takes as long to start as a few hundred pages do to read."""
EXIT_SECONDS = 2.0

log = logging.getLogger(__name__)


class Crew:
    """What a helper leaves undone falls to the others, so no helper's failure ends a crawl."""

    def __init__(self, assignment: helper.Assignment, pages_ahead: Callable[[], int]) -> None:
        self._assignment = assignment
        self._own = assignment.fetcher()
        self._pages_ahead = pages_ahead
        self._slots = assignment.spec.concurrency
        processes = assignment.settings.crawl_processes or min(_cores(), MAX_PROCESSES)
        self._helpers = min(processes, self._slots) - 1
        self._own_slots = self._slots

    async def run(self, keys: CrawlKeys) -> None:
        """Until cancelled."""
        await run_beside(self._own.run(keys), self._call_for_help())

    async def _call_for_help(self) -> None:
        load = 0.0
        while load < BUSY_SHARE or self._pages_ahead() < MIN_PAGES_AHEAD:
            started, used = time.monotonic(), time.thread_time()
            await asyncio.sleep(LOOK_SECONDS)
            load = (time.thread_time() - used) / (time.monotonic() - started)
        async with task_group() as tasks:
            for _ in range(self._helpers):
                tasks.create_task(self._employ())

    async def _employ(self) -> None:
        try:
            process = _start()
            try:
                failure = await self._put_to_work(process)
            finally:
                await asyncio.to_thread(_end, process)
        except OSError as error:
            failure = str(error)
        log.warning("going on with one process fewer: %s", clean(failure) or "it has exited")

    async def _put_to_work(self, process: Popen[bytes]) -> str:
        """Returns why it has stopped."""
        assert process.stdin
        assert process.stdout
        if not await asyncio.to_thread(process.stdout.readline):
            return ""
        # Twice this process's share, because it has the planner too.
        share = 2 * self._slots // (2 * self._helpers + 1)
        await asyncio.to_thread(pickle.dump, (self._assignment, share), process.stdin)
        process.stdin.flush()
        self._cede(share)
        try:
            return (await asyncio.to_thread(process.stdout.read)).decode(errors="replace")
        finally:
            self._cede(-share)
            process.stdin.close()  # it then frees its hosts' turns, which other crawls wait for
            with suppress(TimeoutExpired):
                await asyncio.to_thread(process.wait, EXIT_SECONDS)

    def _cede(self, slots: int) -> None:
        self._own_slots -= slots
        self._own.limit(self._own_slots)


def _start() -> Popen[bytes]:
    """Not through uvloop, whose fork is unsafe beside the planner's thread."""
    # Its own session is out of reach of Ctrl-C.
    return Popen(helper.COMMAND, stdin=PIPE, stdout=PIPE, start_new_session=True)


def _end(process: Popen[bytes]) -> None:
    with suppress(BrokenPipeError), process:
        process.kill()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
