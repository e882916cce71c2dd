"""Real parsers' and planners' processes that are forked from one which has done their imports.

Those take half a second, and the tests start a thousand of each.
"""

import multiprocessing
import os
import socket
from importlib import import_module

from crawler.engine.pool.spawning import COMMAND, PARSER
from crawler.interpreter import tune
from crawler.runtime.ahead import PLANNER

PRELOADED = [PARSER, PLANNER, "crawler.assembly.reading"]

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(
    [*PRELOADED, "crawler.document.extract.markdown", "crawler.document.extract.main.choice"]
)


def popen(command, *, stdin, **_options):
    with socket.socket(fileno=os.dup(stdin)) as connection:
        return Forked(connection, command[len(COMMAND)])


class Forked:
    """A helper process, with those methods of `Popen` that the crawler calls."""

    def __init__(self, connection, module):
        arguments = [connection, module, dict(os.environ)]
        self._process = _FORKS.Process(target=_serve, args=arguments, name=module, daemon=True)
        self._process.start()

    def poll(self):
        return self._process.exitcode

    def kill(self):
        self._process.kill()

    def wait(self):
        self._process.join()
        return self.poll()


def _serve(connection, module, environment):
    os.setsid()
    os.environ.clear()
    os.environ.update(environment)
    with connection:
        os.dup2(connection.fileno(), 0)
    tune()
    import_module(module).main()
