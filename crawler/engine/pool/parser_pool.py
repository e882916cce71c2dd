"""Running `process` off the event loop, where its crash or its hang costs one page."""

import asyncio
import itertools
import logging
import os
import pickle
import sys
import time
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from typing import Any, TypeVar

from crawler.engine.pool.parser import JobNotBegunError, Parser, ParserCrashedError
from crawler.engine.pool.parser_loop import ParseJob, ParserLimits, Raised
from crawler.engine.read.page_rules import PageRules
from crawler.engine.read.process import Redirect
from crawler.engine.visit import Visit
from crawler.errors import InternalError
from crawler.http.failure import FetchError
from crawler.http.messages import Response
from crawler.records import Outcome
from crawler.settings import Settings
from crawler.tasks import task_group, wait_at_most

MAX_PARSERS = 3
"""More would outrun a planner."""
GROW_SECONDS = 0.1
"""Another parser is started when a page has waited so long for one."""
RESPAWN_SECONDS = 60.0
"""How long no process is started, after one has failed to."""
TRIES = 2
"""A crash need not be the page's doing: the kernel may have wanted the memory."""

T = TypeVar("T")
Reader = Callable[[Response, PageRules], T]

log = logging.getLogger(__name__)


class ParserPool:
    """The parsers that all the crawls of a process share. It grows from one as pages wait.

    Further processes only parse, and do not fetch: such a one can be killed over one page, holds
    no lease and no secret, and starts without the HTTP and Redis libraries.
    """

    def __init__(self, settings: Settings, tasks: asyncio.TaskGroup) -> None:
        if processes := settings.crawl_processes:
            self._usual = self._most = processes - 1
        else:
            # One core is the planner's. The spare parser is for when slow pages hold up the rest.
            self._usual = min(max(_cores() - 1, 1), MAX_PARSERS)
            self._most = self._usual + 1
        self._spawn_from = 0.0
        self._limits = ParserLimits(settings.max_parse_seconds, settings.max_parse_memory_bytes)
        self._tasks = tasks
        self._running: set[asyncio.Task[None]] = set()
        self._parsers: list[Parser] = []
        self._queue = asyncio.Lock()
        self._has_changed = asyncio.Event()
        self._numbers = itertools.count()
        self._sessions: dict[int, bytes] = {}

    def open_session(self, rules: bytes) -> int:
        self._sessions[session := next(self._numbers)] = rules
        return session

    def close_session(self, session: int) -> bytes:
        return self._sessions.pop(session)

    async def answer(self, response: Response, reader: Reader[Any] | None, session: int) -> Any:
        """Have a parser read a response, or raise a FetchError or InternalError that says why."""
        job, crashes = ParseJob(response, reader, session, self._sessions[session]), 0
        while True:
            parser = await self._parser_with_room()
            try:
                return _result(await parser.submit(job, self._sessions.keys()))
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
            # The oldest knows the most links, so spreading the pages evenly would repeat work.
            return free[0]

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


class Session:
    """One fetcher's use of the parsers, within which they leave known links undescribed."""

    def __init__(self, pool: ParserPool, rules: PageRules) -> None:
        self._pool = pool
        self._number = pool.open_session(pickle.dumps(rules))

    async def process(self, response: Response) -> Visit | Redirect:
        """Read a page of the crawl."""
        result: Visit | Redirect = await self._pool.answer(response, None, self._number)
        return result

    async def read(self, response: Response, reader: Reader[T]) -> T:
        """Read any other response, with a function that can be pickled."""
        result: T = await self._pool.answer(response, reader, self._number)
        return result

    def forget_known_links(self) -> None:
        """Start afresh, because a visit that later ones build on has not reached the planner."""
        self._number = self._pool.open_session(self._pool.close_session(self._number))

    def close(self) -> None:
        self._pool.close_session(self._number)


@asynccontextmanager
async def parser_pool(settings: Settings) -> AsyncIterator[ParserPool]:
    """Give a pool whose first parser starts at once, to be ready for the first page."""
    async with task_group() as tasks:
        pool = ParserPool(settings, tasks)
        pool.grow()
        yield pool
        pool.stop()


def _result(answer: object) -> object:
    if not isinstance(answer, Raised):
        return answer
    error = InternalError(answer.summary)
    error.add_note(answer.traceback)
    raise error


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
