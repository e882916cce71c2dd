"""A parser process for callers without an event loop, such as an export."""

import logging
from collections.abc import Callable
from contextlib import suppress
from io import BufferedReader
from typing import NamedTuple, TypeVar, cast

from crawler.engine.pool.messages import message, receive
from crawler.engine.pool.parser import START_SECONDS
from crawler.engine.pool.parser_loop import ParserLimits, Raised, StillReading, answer_to
from crawler.engine.pool.spawning import PARSER, Spawned, spawn
from crawler.settings import Settings

T = TypeVar("T")

log = logging.getLogger(__name__)


class ParserFailedError(Exception):
    """The parser has crashed, run out of time or raised an error over this job."""


class _Running(NamedTuple):
    """A parser process, with our end of its socket."""

    spawned: Spawned
    reader: BufferedReader


class BlockingParser:
    """A parser process that starts with its first job, and again after one has ended it.

    Where no process may or can be started, the caller's own thread parses. It is not for two
    threads at once.
    """

    def __init__(self, settings: Settings) -> None:
        self._limits = ParserLimits(settings.max_parse_seconds, settings.max_parse_memory_bytes)
        self._running: _Running | None = None
        self._may_start = settings.crawl_processes != 1

    def call(self, job: Callable[[], T]) -> T:
        """Call a function that can be pickled, in the parser's process."""
        answer = self._ask(job) if self._is_ready() else answer_to(job, {})
        if isinstance(answer, Raised):
            raise ParserFailedError(answer.summary)
        return cast(T, answer)

    def close(self) -> str | None:
        """End the process if there is one, and say how it has ended."""
        if self._running is None:
            return None
        (spawned, reader), self._running = self._running, None
        with suppress(OSError):
            reader.close()
        return spawned.end()

    def _is_ready(self) -> bool:
        process = self._running.spawned.process if self._running else None
        if self._may_start and (process is None or process.poll() is not None):
            self.close()
            try:
                spawned = spawn(PARSER)
                near = spawned.connection
                self._running = _Running(spawned, near.makefile("rb"))
                near.settimeout(START_SECONDS)
                near.sendall(b"".join(message(self._limits)))
                receive(self._running.reader)
                near.settimeout(self._limits.seconds)
            except (EOFError, OSError) as error:
                self._may_start = False
                log.warning("going on without a process to parse pages: %s", self.close() or error)
        return self._running is not None

    def _ask(self, job: Callable[[], object]) -> object:
        (connection, _), reader = cast(_Running, self._running)
        try:
            connection.sendall(b"".join(message(job)))
            while isinstance(answer := receive(reader), StillReading):
                pass
            return answer
        except TimeoutError:
            self.close()
            raise ParserFailedError(self._limits.timeout_detail) from None
        except (EOFError, OSError):
            raise ParserFailedError(f"its parser {self.close()}") from None
        except BaseException:
            self.close()  # or this job's answer would be taken for the next one's
            raise
