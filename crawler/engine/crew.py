"""The fetchers of a foreground crawl: one in its own process, and helpers if that is too few."""

import asyncio
import logging
import os
import pickle
import sys
import time
from asyncio.subprocess import PIPE, Process
from collections.abc import Callable
from contextlib import suppress

from crawler.engine import helper
from crawler.engine.tasks import run_beside, task_group
from crawler.frontier.connection import CrawlKeys
from crawler.page.text import clean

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
            # Its own session is out of reach of Ctrl-C.
            process = await asyncio.create_subprocess_exec(
                *helper.COMMAND, stdin=PIPE, stdout=PIPE, start_new_session=True
            )
        except OSError as error:
            failure = str(error)
        else:
            try:
                failure = await self._put_to_work(process)
            finally:
                with suppress(ProcessLookupError):
                    process.kill()
                await process.wait()
        log.warning("going on with one process fewer: %s", clean(failure) or "it has exited")

    async def _put_to_work(self, process: Process) -> str:
        """Returns why it has stopped."""
        assert process.stdin
        assert process.stdout
        if not await process.stdout.readline():
            return ""
        # Twice this process's share, because it has the planner too.
        share = 2 * self._slots // (2 * self._helpers + 1)
        process.stdin.write(pickle.dumps((self._assignment, share)))
        self._cede(share)
        try:
            return (await process.stdout.read()).decode()
        finally:
            self._cede(-share)
            process.stdin.close()  # it then frees its hosts' turns, which other crawls wait for
            with suppress(TimeoutError):
                async with asyncio.timeout(EXIT_SECONDS):
                    await process.wait()

    def _cede(self, slots: int) -> None:
        self._own_slots -= slots
        self._own.limit(self._own_slots)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
