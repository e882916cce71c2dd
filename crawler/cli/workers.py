"""A worker as a process, and the processes that `forager serve` keeps running."""

import asyncio
import logging
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

import uvloop

from crawler.cli.json_logs import log_as_json
from crawler.settings import Settings

MAX_RESTART_SECONDS = 30.0

log = logging.getLogger(__name__)


def run_worker(settings: Settings, *, supervised: bool) -> None:
    """Run a worker, which drains on a first signal and exits at once on a second.

    A supervised worker also drains when its stdin closes, so it never outlives its supervisor.
    """
    from crawler.runtime.worker import Worker

    async def main() -> None:
        loop = asyncio.get_running_loop()

        def drain() -> None:
            worker.stop()
            for number in (signal.SIGINT, signal.SIGTERM):
                loop.add_signal_handler(number, os._exit, 128 + number)

        def on_end_of_input() -> None:
            loop.remove_reader(sys.stdin)
            worker.stop()

        for number in (signal.SIGINT, signal.SIGTERM):
            loop.add_signal_handler(number, drain)
        if supervised:
            os.nice(5)  # on a busy machine, the API comes first
            loop.add_reader(sys.stdin, on_end_of_input)
        await worker.run()

    log_as_json()
    worker = Worker(settings)
    uvloop.run(main())


@contextmanager
def supervised_workers(count: int, closing: threading.Event) -> Iterator[None]:
    """Keep `count` worker processes running. They drain once `closing` is set."""
    # In threads, parsing and learning would hold the interpreter lock while the API's polls wait.
    threads = [
        threading.Thread(target=_keep_one_running, args=[closing], daemon=True)
        for _ in range(count)
    ]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        closing.set()
        for thread in threads:
            thread.join()


def _keep_one_running(closing: threading.Event) -> None:
    # -P keeps the working directory off the import path.
    command = [sys.executable, "-P", "-m", "crawler.cli", "worker", "--supervised"]
    pause = 1.0
    while not closing.is_set():
        started = time.monotonic()
        # Its own group is out of reach of Ctrl-C. Leaving the block closes stdin and waits.
        with subprocess.Popen(command, stdin=subprocess.PIPE, process_group=0) as process:
            while process.poll() is None and not closing.is_set():
                closing.wait(0.5)
        if not closing.is_set():
            steady = time.monotonic() - started > MAX_RESTART_SECONDS
            pause = 1.0 if steady else min(2 * pause, MAX_RESTART_SECONDS)
            log.error(
                "a worker exited with status %d", process.returncode, extra={"retry_in": pause}
            )
            closing.wait(pause)
