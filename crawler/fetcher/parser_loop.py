"""The far end of a parser: a loop that answers jobs on a socket, one after another."""

import math
import pickle
import resource
import signal
import socket
import sys
import traceback
from contextlib import suppress
from typing import NamedTuple

from crawler.fetcher.handover import Wanted, hand_over
from crawler.fetcher.index_reading import IndexReading, read_index
from crawler.fetcher.messages import ORPHAN_GRACE_SECONDS, answer_all
from crawler.fetcher.page_rules import PageRules
from crawler.fetcher.process import Redirect, process
from crawler.http.messages import Response
from crawler.page.fingerprint import of_bytes
from crawler.page.indexes.pointers import Index
from crawler.page.known_links import KnownLinks
from crawler.page.limits import PageLimits
from crawler.page.parsers import parse
from crawler.page.versions import pieces_of
from crawler.records import PageContent
from crawler.visit import Visit


class Job(NamedTuple):
    """A response to process, by the rules of a session."""

    response: Response
    session: int
    rules: bytes | None
    """Pickled. Only a session's first job has them."""
    closed: set[int]
    """The sessions that are over, whose rules can go."""
    as_index: Index | None = None
    """What the response is, unless it is a page."""


class ContentJob(NamedTuple):
    """A stored body, whose content is wanted."""

    url: str
    content_type: str
    body: bytes
    wanted: Wanted
    limits: PageLimits


class PiecesJob(NamedTuple):
    """A stored body, which is to be compared with a new one."""

    url: str
    content_type: str
    body: bytes
    limits: PageLimits


class Raised(NamedTuple):
    """An exception in words, because not every one can be pickled."""

    summary: str
    traceback: str


Answer = Visit | Redirect | IndexReading | Raised
_Sessions = dict[int, tuple[PageRules, KnownLinks]]


def main() -> None:
    """As a process, with the socket as stdin and its limits on time and memory as arguments."""
    with suppress(ValueError, OSError):  # the machine's own limit is lower, or it knows none
        resource.setrlimit(resource.RLIMIT_DATA, (int(sys.argv[2]), int(sys.argv[2])))
    # A parser that is stuck would never notice that its parent is gone. The alarm ends it.
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    serve(socket.socket(fileno=0), math.ceil(float(sys.argv[1])) + ORPHAN_GRACE_SECONDS)


def serve(connection: socket.socket, alarm_seconds: int = 0) -> None:
    sessions: _Sessions = {}
    answer_all(connection, lambda job: answer_to(job, sessions), alarm_seconds)


def answer_to(
    job: Job | ContentJob | PiecesJob, sessions: _Sessions
) -> Answer | PageContent | list[int]:
    try:
        if isinstance(job, ContentJob):
            return hand_over(parse(job.url, job.content_type, job.body, job.limits), job.wanted)
        if isinstance(job, PiecesJob):
            return pieces_of(parse(*job), of_bytes(job.body))
        return _process(job, sessions)
    except Exception as error:
        return Raised(f"{type(error).__name__}: {error}", traceback.format_exc())


def _process(job: Job, sessions: _Sessions) -> Visit | Redirect | IndexReading:
    for session in job.closed:
        sessions.pop(session, None)
    if job.rules:
        sessions[job.session] = pickle.loads(job.rules), KnownLinks()
    rules, known = sessions[job.session]
    if job.as_index:
        return read_index(job.as_index, job.response, rules)
    result = process(job.response, rules, known)
    if isinstance(result, Visit) and not result.outcome.is_error:
        known.remember(result.url, ((url, *each[:2]) for url, each in result.descriptions.items()))
    return result
