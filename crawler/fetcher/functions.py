"""Asking a user's function about pages, where its failure or its hang costs one page."""

import asyncio
import pickle
import socket
import sys
import threading
from subprocess import Popen
from typing import Any, Self

from crawler.errors import Fault, InputError, quoted
from crawler.fetcher import function_loop
from crawler.fetcher.function_loop import Answer
from crawler.fetcher.messages import LENGTH, message
from crawler.fetcher.parser import end_process
from crawler.finding import Finding
from crawler.goals.function import finding_of
from crawler.goals.verdict import Verdict
from crawler.records import FetchedPage, Outcome
from crawler.settings import Settings
from crawler.spec.function import given_function
from crawler.visit import Visit

LOAD_SECONDS = 600
"""Its module may download a model."""

_COMMAND = [
    sys.executable,
    "-uPc",
    f"import sys; sys.path[:] = sys.argv[3:]; from {function_loop.__name__} import main; main()",
]


class FunctionPool:
    """The callers of one function. Each has one page at a time, and more start as pages wait."""

    def __init__(self, name: str | None, settings: Settings) -> None:
        """Without a name, no visit asks for it."""
        self._name = name or ""
        self._seconds = settings.max_judge_seconds
        self._slots = asyncio.Semaphore(settings.judge_concurrency)
        self._idle: list[_Caller] = []

    def close(self) -> None:
        while self._idle:
            self._idle.pop().end()

    async def judge(self, visit: Visit) -> Visit:
        """The visit with the function's word, if that was all it lacked. Its links stay."""
        if visit.shown is None:
            return visit
        answer = await self._ask(visit.shown)
        if isinstance(answer, str):
            detail = f"the function {answer}"
            visit = visit.replace(outcome=Outcome.JUDGE_FAILED, detail=detail)
            return _with_finding(visit, Finding(False, detail, miss="unjudged"))
        return _with_finding(visit, finding_of(answer))

    async def _ask(self, page: FetchedPage) -> Answer:
        async with self._slots:
            try:
                caller = self._idle.pop() if self._idle else None
                caller = caller or await _Caller.start(self._name, self._seconds)
            except InputError as error:
                return error.faults[0].message
            try:
                async with asyncio.timeout(self._seconds):
                    answer = await caller.ask(page)
            except TimeoutError:
                caller.end()
                return f"took more than the {self._seconds:g} s of FORAGER_MAX_JUDGE_SECONDS"
            except (EOFError, OSError):
                return caller.end()
            except BaseException:
                caller.end()
                raise
            self._idle.append(caller)
            return answer


async def check_function(name: str, settings: Settings) -> None:
    """Raises an InputError if it cannot be loaded."""
    (await _Caller.start(name, settings.max_judge_seconds)).end()


class _Caller:
    """A process that has imported the function, or a thread where the function is a callable."""

    def __init__(
        self,
        streams: tuple[asyncio.StreamReader, asyncio.StreamWriter],
        process: Popen[bytes] | None,
    ) -> None:
        self._reader, self._writer = streams
        self._process = process

    @classmethod
    async def start(cls, name: str, seconds: float) -> Self:
        near, far = socket.socketpair()
        streams = await asyncio.open_unix_connection(sock=near)
        process = None
        if function := given_function(name):
            threading.Thread(target=function_loop.serve, args=[far, function], daemon=True).start()
        else:
            with far:  # what it prints must not get among the goals on stdout
                command = [*_COMMAND, name, str(seconds), *sys.path]
                process = Popen(command, stdin=far.fileno(), stdout=2, start_new_session=True)  # noqa: ASYNC220
        caller = cls(streams, process)
        try:
            async with asyncio.timeout(LOAD_SECONDS):
                if (failure := await caller._receive()) is None:
                    return caller
        except (EOFError, OSError):
            failure = f"it {caller.end()}"
        except BaseException:
            caller.end()
            raise
        caller.end()
        why = f"{quoted(name)} cannot be loaded: {failure}"
        raise InputError.in_fields(Fault("goal.function", why))

    async def ask(self, page: FetchedPage) -> Answer:
        self._writer.writelines(message(page))
        answer: Answer = await self._receive()
        return answer

    def end(self) -> str:
        """Returns how it has ended. A thread cannot be stopped, and is left to itself."""
        self._writer.transport.abort()
        return "has stopped" if self._process is None else end_process(self._process)

    async def _receive(self) -> Any:
        length = await self._reader.readexactly(LENGTH.size)
        return pickle.loads(await self._reader.readexactly(*LENGTH.unpack(length)))


def _with_finding(visit: Visit, finding: Finding) -> Visit:
    relevance = visit.relevance if finding.score is None else finding.score
    so_far = Finding(True, "", visit.score, visit.target)
    verdict = Verdict.of({"": so_far, "function": finding}, relevance)
    verdict = verdict._replace(findings=visit.findings | {"function": finding})
    visit = visit.replace(**verdict._asdict(), shown=None)
    return visit if verdict.is_goal else visit.replace(content=None, sketch=[], main_digest=None)
