"""Running a crawl's planner, which may be all that a process does."""

import asyncio
import logging
import os
import socket
import threading
import traceback
from collections.abc import Iterable
from contextlib import closing, suppress
from importlib import import_module
from io import BufferedReader
from logging.handlers import QueueHandler

import uvloop

from crawler.assembly.planning import state_maker
from crawler.engine.plan.lease import CrawlLease
from crawler.engine.plan.planner import Planner
from crawler.engine.pool.messages import message, receive
from crawler.errors import ForagerError
from crawler.frontier.connection import CrawlKeys, connect
from crawler.frontier.queue import Frontier
from crawler.records import Crawl, Goal, Report, StopReason
from crawler.runtime.orders import Ending, Failure, Order, Standing
from crawler.settings import Settings
from crawler.store.database import Database
from crawler.store.folder import Folder
from crawler.store.writer import CrawlWriter
from crawler.tasks import run_beside

SILENT_SECONDS = 1.0


async def steer(
    crawl: Crawl,
    lease: CrawlLease,
    keys: CrawlKeys,
    settings: Settings,
    report: Report,
    folder: Folder | None,
) -> tuple[Crawl, StopReason | None]:
    """Plan a crawl and keep its lease, until it ends or is to stop."""

    async def plan() -> tuple[Crawl, StopReason | None]:
        frontier = Frontier(keys, lease.writer.epoch)
        with state_maker(crawl, lease.writer, settings) as state_of:
            planner = await Planner.take_over(crawl, lease, frontier, state_of, report, folder)
            return await planner.run()

    return await run_beside(plan(), lease.keep())


def main() -> None:
    """Plan one crawl as a process, with a socket to the holder of its lease as stdin."""
    connection = socket.socket(fileno=0)
    parent = _Parent(connection, connection.makefile("rb"))
    with suppress(EOFError, ConnectionError):
        parent.send(None)
        # The default strategy needs this for its first fit. There is time until the order comes.
        threading.Thread(target=import_module, args=["scipy.sparse"], daemon=True).start()
        uvloop.run(_serve(parent, receive(parent.reader)))
    os._exit(0)


class _Parent:
    """The process that has started this one. It says several times a second whether to leave."""

    def __init__(self, connection: socket.socket, reader: BufferedReader) -> None:
        self.reader = reader
        self.leave = threading.Event()
        self._connection = connection
        self._sending = threading.Lock()
        self._has_spoken = threading.Event()

    def send(self, content: object) -> None:
        """Send a message, from any thread."""
        with self._sending:
            self._connection.sendall(b"".join(message(content)))

    def report(self, crawl: Crawl, goals: Iterable[Goal]) -> None:
        self.send(Standing.of(crawl, list(goals)))

    async def keep_pace(self) -> None:
        """Stand still while the parent does, or a frozen worker would never lose its crawl."""
        threading.Thread(target=self._listen, daemon=True).start()
        while True:
            self._has_spoken.clear()
            await asyncio.sleep(SILENT_SECONDS)
            self._has_spoken.wait()

    def _listen(self) -> None:
        with suppress(EOFError, OSError):
            while True:
                if receive(self.reader):
                    self.leave.set()
                self._has_spoken.set()
        os._exit(1)  # nobody is left to plan for


class _LogsToParent(QueueHandler):
    """A handler that leaves each record to the parent's own handlers."""

    def __init__(self, parent: _Parent) -> None:
        logging.Handler.__init__(self)
        self._parent = parent

    def enqueue(self, record: logging.LogRecord) -> None:
        self._parent.send(record)


async def _serve(parent: _Parent, order: Order) -> None:
    logging.basicConfig(
        level=order.log_level, handlers=[_LogsToParent(parent)], format="%(message)s"
    )
    try:
        last, reason = await run_beside(_obey(parent, order), parent.keep_pace())
        parent.send(Ending(Standing.of(last, []), reason))
    except Exception as error:
        is_ours = isinstance(error, ForagerError)
        kind, said = (type(error), str(error)) if is_ours else (RuntimeError, repr(error))
        parent.send(Failure(kind, said, traceback.format_exc()))


async def _obey(parent: _Parent, order: Order) -> tuple[Crawl, StopReason | None]:
    with closing(Database(order.settings)) as database:
        writer = CrawlWriter.rejoin(database, order.crawl_id, order.epoch)
        lease = CrawlLease(writer, parent.leave, order.leave_seconds)
        lease.clock_zero, lease.requests = order.clock_zero, order.requests
        async with connect(order.settings) as redis:
            keys = CrawlKeys(redis, order.crawl_id)
            return await steer(
                writer.crawl, lease, keys, order.settings, parent.report, order.folder
            )
