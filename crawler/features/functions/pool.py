"""Asking a user's function about pages, where its failure or its hang costs one page."""

import asyncio
import sys
from subprocess import Popen

from crawler.engine.fetch.fetch import Fetch
from crawler.engine.hooks import FetchStep
from crawler.engine.pool.helper import Helper, spawn_thread
from crawler.engine.pool.spawning import Spawned, socket_pair
from crawler.engine.visit import Visit
from crawler.errors import Fault, InputError, quoted
from crawler.features.functions import loop
from crawler.features.functions.loop import Answer
from crawler.features.functions.reader import Shown
from crawler.goals.function import finding_of
from crawler.goals.verdict import Verdict
from crawler.http.messages import Response
from crawler.records import FetchedPage, Outcome
from crawler.records.finding import Finding
from crawler.settings import Settings
from crawler.spec.function import given_function

LOAD_SECONDS = 600
"""The time that a function's module has to load, in which it may download a model."""

_COMMAND = [
    sys.executable,
    "-uPc",
    f"import sys; sys.path[:] = sys.argv[3:]; from {loop.__name__} import main; main()",
]


class FunctionPool(FetchStep):
    """The callers of one function. Each has one page at a time, and more start as pages wait.

    They run beside the parsers and not in them, since a function mostly waits, as for a language
    model, and the pages behind it in a parser would wait too.
    """

    def __init__(self, name: str, settings: Settings) -> None:
        self._name = name
        self._seconds = settings.max_judge_seconds
        self._slots = asyncio.Semaphore(settings.judge_concurrency)
        self._idle: list[Helper] = []

    async def aclose(self) -> None:
        while self._idle:
            self._idle.pop().end()

    async def finish(self, fetch: Fetch, response: Response, visit: Visit) -> Visit:
        if visit.is_goal:
            await fetch.lease.end_turn()  # the host need not wait for the function
        return await self.judge(visit)

    async def judge(self, visit: Visit) -> Visit:
        """Return the visit with the function's word, if that was all it lacked."""
        page = visit.part(Shown).page
        if page is None or not visit.is_goal:
            return visit
        answer = await self._ask(page)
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
    """Raise an InputError if the function cannot be loaded."""
    (await _start(name, settings.max_judge_seconds)).end()


def _spawn(name: str, seconds: float) -> Spawned:
    """Start a process that imports the function, or a thread where that is a callable."""
    if function := given_function(name):
        return spawn_thread(loop.serve, function)
    near, far = socket_pair()
    with far:  # what it prints must not get among the goals on stdout
        command = [*_COMMAND, name, str(seconds), *sys.path]
        return Spawned(near, Popen(command, stdin=far.fileno(), stdout=2, start_new_session=True))


async def _start(name: str, seconds: float) -> Helper:
    try:
        caller = await Helper.open(_spawn(name, seconds))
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
    visit = visit.replace(**verdict._asdict())
    return visit if verdict.is_goal else visit.replace(content=None, sketch=[])
