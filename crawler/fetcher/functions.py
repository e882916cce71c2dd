"""Asking a user's function about pages, where its failure or its hang costs one page."""

import asyncio
import socket
import sys
from subprocess import Popen

from crawler.errors import Fault, InputError, quoted
from crawler.fetcher import function_loop
from crawler.fetcher.function_loop import Answer
from crawler.fetcher.helper import Helper, start_thread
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
        self._idle: list[Helper] = []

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
                caller = self._idle.pop() if self._idle else await _start(self._name, self._seconds)
            except InputError as error:
                return error.faults[0].message
            try:
                caller.send(page)
                answer: Answer = await caller.receive(self._seconds)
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
    (await _start(name, settings.max_judge_seconds)).end()


async def _start(name: str, seconds: float) -> Helper:
    """A process that has imported the function, or a thread where the function is a callable."""

    def launch(far: socket.socket) -> Popen[bytes] | None:
        if function := given_function(name):
            start_thread(function_loop.serve, far, function)
            return None
        with far:  # what it prints must not get among the goals on stdout
            command = [*_COMMAND, name, str(seconds), *sys.path]
            return Popen(command, stdin=far.fileno(), stdout=2, start_new_session=True)

    try:
        caller = await Helper.start(launch)
        if (failure := await caller.greeting(LOAD_SECONDS)) is None:
            return caller
        caller.end()
    except OSError as error:
        failure = error
    why = f"{quoted(name)} cannot be loaded: {failure}"
    raise InputError.in_fields(Fault("goal.function", why))


def _with_finding(visit: Visit, finding: Finding) -> Visit:
    relevance = visit.relevance if finding.score is None else finding.score
    so_far = Finding(True, "", visit.score, visit.target)
    verdict = Verdict.of({"": so_far, "function": finding}, relevance)
    verdict = verdict._replace(findings=visit.findings | {"function": finding})
    visit = visit.replace(**verdict._asdict(), shown=None)
    return visit if verdict.is_goal else visit.replace(content=None, sketch=[], pieces=[])
