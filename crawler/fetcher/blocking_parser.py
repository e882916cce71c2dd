"""A parser process for callers without an event loop, such as an export."""

import logging
import socket
from contextlib import suppress
from io import BufferedReader
from subprocess import Popen
from typing import NamedTuple, cast

from crawler.fetcher.helper import end_process
from crawler.fetcher.messages import message, receive
from crawler.fetcher.parser import START_SECONDS, ParserLimits, start_process
from crawler.fetcher.parser_loop import ContentJob, PiecesJob, Raised, answer_to
from crawler.records import PageContent
from crawler.settings import Settings

log = logging.getLogger(__name__)


class ParserFailedError(Exception):
    """The parser has crashed, run out of time or raised an error over this job."""


class _Running(NamedTuple):
    """A parser process, with our end of its socket."""

    process: Popen[bytes]
    connection: socket.socket
    reader: BufferedReader


class BlockingParser:
    """A parser process that starts with its first job, and again after one has ended it.

    Where no process may or can be started, the caller's own thread parses. It is not for two
    threads at once.
    """

    def __init__(self, settings: Settings) -> None:
        self._limits = ParserLimits.of(settings)
        self._running: _Running | None = None
        self._may_start = settings.crawl_processes != 1

    def content(self, job: ContentJob) -> PageContent:
        return cast(PageContent, self._answer(job))

    def pieces(self, job: PiecesJob) -> list[int]:
        return cast(list[int], self._answer(job))

    def close(self) -> str | None:
        """Returns how the process has ended, if there was one."""
        if self._running is None:
            return None
        (process, connection, reader), self._running = self._running, None
        with suppress(OSError):
            reader.close()
            connection.close()
        return end_process(process)

    def _answer(self, job: ContentJob | PiecesJob) -> object:
        answer = self._ask(job) if self._is_ready() else answer_to(job, {})
        if isinstance(answer, Raised):
            raise ParserFailedError(answer.summary)
        return answer

    def _is_ready(self) -> bool:
        if self._may_start and (self._running is None or self._running.process.poll() is not None):
            self.close()
            try:
                near, far = socket.socketpair()
                self._running = _Running(
                    start_process(far, self._limits), near, near.makefile("rb")
                )
                near.settimeout(START_SECONDS)
                receive(self._running.reader)
                near.settimeout(self._limits.seconds)
            except (EOFError, OSError) as error:
                self._may_start = False
                log.warning("going on without a process to parse pages: %s", self.close() or error)
        return self._running is not None

    def _ask(self, job: ContentJob | PiecesJob) -> object:
        _, connection, reader = cast(_Running, self._running)
        try:
            connection.sendall(b"".join(message(job)))
            return receive(reader)
        except TimeoutError:
            self.close()
            raise ParserFailedError(self._limits.timeout_detail) from None
        except (EOFError, OSError):
            raise ParserFailedError(f"its parser {self.close()}") from None
        except BaseException:
            self.close()  # or this job's answer would be taken for the next one's
            raise
