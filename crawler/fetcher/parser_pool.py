"""Running `process` off the event loop, where its crash or its hang costs one page."""

import asyncio
import itertools
import logging
import os
import pickle
import sys
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import cast

from crawler.errors import InternalError
from crawler.fetcher.index_reading import IndexReading
from crawler.fetcher.page_rules import PageRules
from crawler.fetcher.parser import JobNotBegunError, Parser, ParserCrashedError, ParserLimits
from crawler.fetcher.parser_loop import Answer, Raised
from crawler.fetcher.process import Redirect
from crawler.http.failure import FetchError
from crawler.http.messages import Response
from crawler.page.indexes.pointers import Index
from crawler.records import Outcome
from crawler.settings import Settings
from crawler.tasks import task_group, wait_at_most
from crawler.visit import Visit

MAX_PARSERS = 3
"""More would outrun a planner."""
GROW_SECONDS = 0.1
"""Another parser is started when a page has waited so long for one."""
RESPAWN_SECONDS = 60.0
"""How long no process is started, after one has failed to."""
TRIES = 2
"""A crash need not be the page's doing: the kernel may have wanted the memory."""

log = logging.getLogger(__name__)


class ParserPool:
    """The parsers that all the crawls of a process share. It grows from one as pages wait."""

    def __init__(self, settings: Settings, tasks: asyncio.TaskGroup) -> None:
        if processes := settings.crawl_processes:
            self._usual = self._most = processes - 1
        else:
            # One core is the planner's. The spare parser is for when slow pages hold up the rest.
            self._usual = min(max(_cores() - 1, 1), MAX_PARSERS)
            self._most = self._usual + 1
        self._spawn_from = 0.0
        self._limits = ParserLimits.of(settings)
        self._tasks = tasks
        self._running: set[asyncio.Task[None]] = set()
        self._parsers: list[Parser] = []
        self._queue = asyncio.Lock()
        self._has_changed = asyncio.Event()
        self._numbers = itertools.count()
        self._sessions: dict[int, bytes] = {}

    def open_session(self, rules: PageRules) -> int:
        """Within a session, a parser leaves the links that it knows undescribed."""
        self._sessions[session := next(self._numbers)] = pickle.dumps(rules)
        return session

    def restart_session(self, session: int) -> int:
        """A new one in its place, by the same rules."""
        self._sessions[new := next(self._numbers)] = self._sessions.pop(session)
        return new

    def close_session(self, session: int) -> None:
        del self._sessions[session]

    async def process(self, response: Response, session: int) -> Visit | Redirect:
        """What `process` gives, or a FetchError or an InternalError that says why not."""
        return cast(Visit | Redirect, await self._answer(response, session))

    async def read_index(self, index: Index, response: Response, session: int) -> IndexReading:
        """Likewise for `read_index`."""
        return cast(IndexReading, await self._answer(response, session, index))

    async def _answer(self, response: Response, session: int, index: Index | None = None) -> Answer:
        rules, crashes = self._sessions[session], 0
        while True:
            parser = await self._parser_with_room()
            try:
                job = parser.submit(response, session, rules, self._sessions.keys(), index)
                return _result(await job)
            except JobNotBegunError:
                pass
            except ParserCrashedError as error:
                if (crashes := crashes + 1) == TRIES:
                    raise InternalError(f"its parser {error}") from None
            except TimeoutError:
                detail = self._limits.timeout_detail
                raise FetchError(Outcome.TOO_COMPLEX, detail, limit="max_parse_seconds") from None

    def grow(self) -> None:
        """Start another parser if there may be one: a process, or else a thread as the only one."""
        is_held_up = all(parser.is_held_up for parser in self._parsers)
        size = self._most if is_held_up else self._usual
        may_spawn = len(self._parsers) < size and time.monotonic() >= self._spawn_from
        is_starting = len(self._running) > len(self._parsers)
        if not is_starting and (may_spawn or not self._parsers):
            task = self._tasks.create_task(self._run_parser(in_thread=not may_spawn))
            self._running.add(task)
            task.add_done_callback(self._running.discard)

    def stop(self) -> None:
        for task in self._running:
            task.cancel()

    async def _parser_with_room(self) -> Parser:
        asked_at = time.monotonic()
        async with self._queue:
            while not (free := [parser for parser in self._parsers if parser.has_room]):
                if not self._parsers or time.monotonic() - asked_at >= GROW_SECONDS:
                    self.grow()
                self._has_changed.clear()
                await wait_at_most(self._has_changed, GROW_SECONDS)
            return free[0]  # the oldest, which knows the most links

    async def _run_parser(self, *, in_thread: bool) -> None:
        try:
            parser = await Parser.start(self._limits, in_thread=in_thread)
        except OSError as error:
            self._spawn_from = time.monotonic() + RESPAWN_SECONDS
            log.warning("going on without another process to parse pages: %s", error)
            return
        self._parsers.append(parser)
        self._has_changed.set()
        try:
            await parser.run(self._has_changed.set)
        finally:
            self._parsers.remove(parser)


@asynccontextmanager
async def parser_pool(settings: Settings) -> AsyncIterator[ParserPool]:
    """Its first parser starts at once, to be ready by the time that a page has been fetched."""
    async with task_group() as tasks:
        pool = ParserPool(settings, tasks)
        pool.grow()
        yield pool
        pool.stop()


def _result(answer: Answer) -> Answer:
    if not isinstance(answer, Raised):
        return answer
    error = InternalError(answer.summary)
    error.add_note(answer.traceback)
    raise error


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
