"""The far end of a parser: a loop that answers jobs on a socket, one after another."""

import math
import pickle
import resource
import signal
import socket
import traceback
from collections.abc import Callable, Set
from contextlib import suppress
from typing import NamedTuple

from crawler.document.extract.main.repeats import Sites
from crawler.document.known_links import KnownLinks
from crawler.document.limits import ask_for_time
from crawler.engine.pool.messages import ORPHAN_GRACE_SECONDS, answer_all, message, receive
from crawler.engine.read.page_rules import PageRules
from crawler.engine.read.process import process
from crawler.engine.visit import Visit
from crawler.http.messages import Response


class ParserLimits(NamedTuple):
    """The time that a parser may take over one job, and the memory that it may hold."""

    seconds: float
    memory_bytes: int

    @property
    def timeout_detail(self) -> str:
        return f"it took more than {self.seconds:g} s to parse"


class ParseJob(NamedTuple):
    """A response to read, by the rules of a session."""

    response: Response
    reader: Callable[[Response, PageRules], object] | None
    """The function that reads the response, unless that is a page of the crawl."""
    session: int
    rules: bytes | None
    """The pickled rules, which only a session's first job has."""
    closed: Set[int] = frozenset()
    """The sessions that are over, whose rules can go."""


class Raised(NamedTuple):
    """An exception in words, because not every one can be pickled."""

    summary: str
    traceback: str


class StillReading:
    """A parser's word that it has begun another part of a PDF, which has the time of a job."""


_Sessions = dict[int, tuple[PageRules, KnownLinks, Sites]]


def main() -> None:
    """Serve as a process, with the socket as stdin. The first message has the limits."""
    connection = socket.socket(fileno=0)
    with connection.makefile("rb") as reader, suppress(EOFError):
        limits: ParserLimits = receive(reader)
        with suppress(ValueError, OSError):  # the machine's own limit is lower, or it knows none
            resource.setrlimit(resource.RLIMIT_DATA, (limits.memory_bytes, limits.memory_bytes))
        # A parser that is stuck would never notice that its parent is gone. The alarm ends it.
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        serve(connection, math.ceil(limits.seconds) + ORPHAN_GRACE_SECONDS)


def serve(connection: socket.socket, alarm_seconds: int = 0) -> None:
    def renew() -> None:
        if alarm_seconds:
            signal.alarm(alarm_seconds)
        connection.sendall(b"".join(message(StillReading())))

    ask_for_time.set(renew)
    sessions: _Sessions = {}
    answer_all(connection, lambda job: answer_to(job, sessions), alarm_seconds)


def answer_to(job: ParseJob | Callable[[], object], sessions: _Sessions) -> object:
    try:
        return _read(job, sessions) if isinstance(job, ParseJob) else job()
    except Exception as error:
        return Raised(f"{type(error).__name__}: {error}", traceback.format_exc())


def _read(job: ParseJob, sessions: _Sessions) -> object:
    for session in job.closed:
        sessions.pop(session, None)
    if job.rules:
        sessions[job.session] = pickle.loads(job.rules), KnownLinks(), Sites()
    rules, known, sites = sessions[job.session]
    if job.reader:
        return job.reader(job.response, rules)
    result = process(job.response, rules, known, sites)
    if isinstance(result, Visit) and not result.outcome.is_error:
        known.remember(result.url, ((url, *each[:2]) for url, each in result.descriptions.items()))
    return result
