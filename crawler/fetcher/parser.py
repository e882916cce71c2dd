"""The near end of a parser: starting it, sending it jobs, and ending it when one goes wrong."""

import asyncio
import socket
import sys
import time
from collections import deque
from collections.abc import Callable, Set
from functools import partial
from subprocess import DEVNULL, Popen
from typing import NamedTuple, Self

from crawler.fetcher import parser_loop
from crawler.fetcher.helper import Helper, start_thread
from crawler.fetcher.parser_loop import Answer, Job
from crawler.http.messages import Response
from crawler.page.indexes.pointers import Index
from crawler.settings import Settings

START_SECONDS = 60
BYTES_AHEAD = 1_000_000
"""Jobs are sent ahead, so that a parser has work while the event loop is busy."""
JOB_BYTES = 30_000
"""What a job counts as, besides its body."""
SLOW_SECONDS = 1.0
"""No job is queued behind one that has taken so long."""

# With our own import path, so that it runs the same code however that was installed.
COMMAND = [
    sys.executable,
    "-Pc",
    "import sys; sys.path[:] = sys.argv[3:]; from crawler.interpreter import tune; tune(); "
    f"from {parser_loop.__name__} import main; main()",
]


class ParserLimits(NamedTuple):
    """The time that a parser may take over one job, and the memory that it may hold."""

    seconds: float
    memory_bytes: int

    @classmethod
    def of(cls, settings: Settings) -> Self:
        return cls(settings.max_parse_seconds, settings.max_parse_memory_bytes)

    @property
    def timeout_detail(self) -> str:
        return f"it took more than {self.seconds:g} s to parse"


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
        self._jobs: deque[tuple[asyncio.Future[Answer], int]] = deque()
        self._has_jobs = asyncio.Event()
        self._begun_at = 0.0
        self._sessions: set[int] = set()

    @classmethod
    async def start(cls, limits: ParserLimits, *, in_thread: bool) -> Self:
        """Returns once it is ready. Raises an OSError if it cannot be started."""
        helper = await Helper.start(
            partial(start_thread, parser_loop.serve)
            if in_thread
            else partial(start_process, limits=limits)
        )
        await helper.greeting(START_SECONDS)
        return cls(helper, limits.seconds)

    @property
    def is_held_up(self) -> bool:
        return bool(self._jobs) and time.monotonic() - self._begun_at > SLOW_SECONDS

    @property
    def has_room(self) -> bool:
        return sum(size for _, size in self._jobs) < BYTES_AHEAD and not self.is_held_up

    def submit(
        self,
        response: Response,
        session: int,
        rules: bytes,
        open_sessions: Set[int],
        index: Index | None = None,
    ) -> asyncio.Future[Answer]:
        """It fails with a TimeoutError, a ParserCrashedError or a JobNotBegunError."""
        closed = {known for known in self._sessions if known not in open_sessions} - {session}
        job = Job(response, session, None if session in self._sessions else rules, closed, index)
        self._sessions = self._sessions - closed | {session}
        self._helper.send(job)
        if not self._jobs:
            self._begun_at = time.monotonic()
        answer = asyncio.get_running_loop().create_future()
        self._jobs.append((answer, JOB_BYTES + len(response.body.data)))
        self._has_jobs.set()
        return answer

    async def run(self, on_answer: Callable[[], None]) -> None:
        """Hand out its answers, until it fails or this is cancelled. Then it is ended."""
        failure: Exception = JobNotBegunError()
        try:
            while await self._has_jobs.wait():
                answer = await self._helper.receive(self._time_limit)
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


def start_process(connection: socket.socket, limits: ParserLimits) -> Popen[bytes]:
    """Not through uvloop, whose fork is unsafe beside the planner's thread."""
    with connection:
        return Popen(
            [*COMMAND, *map(str, limits), *sys.path],
            stdin=connection.fileno(),
            stdout=DEVNULL,
            stderr=DEVNULL,
            start_new_session=True,  # out of reach of Ctrl-C
        )
