"""Real parser processes that are forked from one which has done their imports.

Those take half a second, and the tests start a thousand parsers.
"""

import multiprocessing
import os
import socket
import subprocess
import sys

from crawler.fetcher import parser_loop
from crawler.fetcher.parser import COMMAND
from crawler.interpreter import tune

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(
    ["crawler.fetcher.parser", "crawler.page.extract.markdown", "trafilatura"]
)


def popen(command, *, stdin, **options):
    """Like `Popen`, which it leaves any command but a parser's to."""
    if command[: len(COMMAND)] != COMMAND:
        return subprocess.Popen(command, stdin=stdin, **options)
    with socket.socket(fileno=os.dup(stdin)) as connection:
        return ForkedParser(connection, command[len(COMMAND) :])


class ForkedParser:
    """A parser process, with those methods of `Popen` that the crawler calls."""

    def __init__(self, connection, arguments):
        self._process = _FORKS.Process(target=_serve, args=[connection, arguments], daemon=True)
        self._process.start()

    def poll(self):
        return self._process.exitcode

    def kill(self):
        self._process.kill()

    def wait(self):
        self._process.join()
        return self.poll()


def _serve(connection, arguments):
    os.setsid()
    with connection:
        os.dup2(connection.fileno(), 0)
    sys.argv[1:] = arguments
    tune()
    parser_loop.main()
