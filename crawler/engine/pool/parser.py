"""The near end of a parser: starting it, sending it jobs, and ending it when one goes wrong."""

import asyncio
import time
from collections import deque
from collections.abc import Callable, Set
from typing import Self

from crawler.engine.pool import parser_loop
from crawler.engine.pool.helper import Helper, spawn_thread
from crawler.engine.pool.parser_loop import ParseJob, ParserLimits, StillReading
from crawler.engine.pool.spawning import PARSER, spawn

START_SECONDS = 60
BYTES_AHEAD = 1_000_000
"""Jobs are sent ahead, so that a parser has work while the event loop is busy."""
JOB_BYTES = 30_000
"""What a job counts as, besides its body."""
SLOW_SECONDS = 1.0
"""No job is queued behind one that has taken so long."""


class ParserCrashedError(Exception):
    """The parser ended while it had this job."""


class JobNotBegunError(Exception):
    """The parser ended before it came to this job."""


class Parser:
    """A process or a thread that runs `parser_loop`. It answers its jobs in their order.

    So when it crashes or runs out of time, the oldest open job is the one to blame.
    """

    def __init__(self, helper: Helper, time_limit: float) -> None:
        self._helper = helper
        self._time_limit = time_limit
        self._jobs: deque[tuple[asyncio.Future[object], int]] = deque()
        self._has_jobs = asyncio.Event()
        self._begun_at = 0.0
        self._sessions: set[int] = set()

    @classmethod
    async def start(cls, limits: ParserLimits, *, in_thread: bool) -> Self:
        """Start a parser and return once it is ready, or raise an OSError."""
        helper = await Helper.open(spawn_thread(parser_loop.serve) if in_thread else spawn(PARSER))
        if not in_thread:
            helper.send(limits)
        await helper.greeting(START_SECONDS)
        return cls(helper, limits.seconds)

    @property
    def is_held_up(self) -> bool:
        return bool(self._jobs) and time.monotonic() - self._begun_at > SLOW_SECONDS

    @property
    def has_room(self) -> bool:
        return sum(size for _, size in self._jobs) < BYTES_AHEAD and not self.is_held_up

    def submit(self, job: ParseJob, open_sessions: Set[int]) -> asyncio.Future[object]:
        """Send a job, which may fail by a TimeoutError, ParserCrashedError or JobNotBegunError."""
        closed = {known for known in self._sessions if known not in open_sessions} - {job.session}
        rules = None if job.session in self._sessions else job.rules
        self._sessions = self._sessions - closed | {job.session}
        self._helper.send(job._replace(rules=rules, closed=closed))
        if not self._jobs:
            self._begun_at = time.monotonic()
        answer = asyncio.get_running_loop().create_future()
        self._jobs.append((answer, JOB_BYTES + len(job.response.body.data)))
        self._has_jobs.set()
        return answer

    async def run(self, on_answer: Callable[[], None]) -> None:
        """Hand out its answers, until it fails or this is cancelled. Then it is ended."""
        failure: Exception = JobNotBegunError()
        try:
            while await self._has_jobs.wait():
                answer = await self._helper.receive(self._time_limit)
                if isinstance(answer, StillReading):
                    continue
                if not (job := self._jobs.popleft()[0]).done():
                    job.set_result(answer)
                self._begun_at = time.monotonic()
                if not self._jobs:
                    self._has_jobs.clear()
                on_answer()
        except TimeoutError as error:
            failure = error
        except (EOFError, OSError):
            failure = ParserCrashedError(self._helper.end())
        finally:
            self._helper.end()
            for place, (job, _) in enumerate(self._jobs):
                if not job.done():
                    job.set_exception(JobNotBegunError() if place else failure)
