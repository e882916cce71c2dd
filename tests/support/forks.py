"""Real `forager` processes that are forked from one which has done their imports.

Those take over a second, which is longer than most commands of the tests run.
"""

import atexit
import os
import pickle
import signal
import socket
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path

PRELOADED = (
    "crawler.cli.main",
    "crawler.service.crawls",
    "crawler.runtime.foreground",
    "crawler.runtime.steering",
)
READ_AT_START = ("PYTHON", "LANG", "LC_", "SSL_")


def can_run(env):
    """Not if it differs in a variable that the interpreter, or an import, has already read."""
    differences = env.items() ^ _server()[1].items()
    return not any(name.startswith(READ_AT_START) for name, _ in differences)


def run(command, env):
    """Like `subprocess.run`, with the output captured as text."""
    ours, theirs = socket.socketpair()
    with (
        ours,
        ours.makefile("rb") as answers,
        tempfile.TemporaryFile("w+", encoding="utf-8") as stdout,
        tempfile.TemporaryFile("w+", encoding="utf-8") as stderr,
    ):
        with theirs:
            socket.send_fds(_server()[0], [b"."], [f.fileno() for f in (theirs, stdout, stderr)])
        ours.sendall(pickle.dumps((command, env, Path.cwd())))
        pid = pickle.load(answers)
        try:
            status = pickle.load(answers)
        except BaseException:  # such as the test's timeout
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
            raise
        stdout.seek(0)
        stderr.seek(0)
        return subprocess.CompletedProcess(command, status, stdout.read(), stderr.read())


@cache
def _server():
    ours, theirs = socket.socketpair()
    with theirs:
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        server = subprocess.Popen([sys.executable, "-P", __file__], stdin=theirs, **quiet)
    atexit.register(server.wait)
    atexit.register(ours.close)
    return ours, dict(os.environ)


def _serve():
    """Returns only in a process that is to run a command, which then exits as any other does."""
    import_module("crawler.interpreter").tune()
    for module in PRELOADED:
        import_module(module)
    with socket.socket(fileno=os.dup(0)) as requests:
        while descriptors := socket.recv_fds(requests, 1, 3)[1]:
            caller, stdout, stderr = descriptors
            with socket.socket(fileno=caller) as connection, connection.makefile("rb") as request:
                sys.argv[:], env, folder = pickle.load(request)
                if not (pid := os.fork()):
                    return _become_command(stdout, stderr, env, folder)
                os.close(stdout)
                os.close(stderr)
                connection.sendall(pickle.dumps(pid))
                status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
                with suppress(BrokenPipeError):
                    connection.sendall(pickle.dumps(status))
    sys.exit()


def _become_command(stdout, stderr, env, folder):
    os.setsid()
    for standard, descriptor in enumerate([os.open(os.devnull, os.O_RDONLY), stdout, stderr]):
        os.dup2(descriptor, standard)
        os.close(descriptor)
    os.environ.clear()
    os.environ.update(env)
    os.chdir(folder)
    import_module("crawler.engine.pool.spawning").Popen = _fork_helper


def _fork_helper(command, *, stdin, **options):
    """Fork a parser or a planner too, as long as there is no other thread to make that unsafe."""
    if threading.active_count() > 1:
        return subprocess.Popen(command, stdin=stdin, **options)
    if pid := os.fork():
        return _ForkedHelper(pid)
    try:
        os.setsid()
        os.dup2(stdin, 0)
        for standard in (1, 2):
            os.dup2(os.open(os.devnull, os.O_WRONLY), standard)
        os.closerange(3, 1024)
        import_module(command[3]).main()
    finally:
        os._exit(0)


class _ForkedHelper:
    """A child process, with those methods of `Popen` that the crawler calls."""

    def __init__(self, pid):
        self._pid, self._status = pid, None

    def poll(self, options=os.WNOHANG):
        if self._status is None and (ended := os.waitpid(self._pid, options))[0]:
            self._status = os.waitstatus_to_exitcode(ended[1])
        return self._status

    def kill(self):
        if self._status is None:
            os.kill(self._pid, signal.SIGKILL)

    def wait(self):
        return self.poll(0)


if __name__ == "__main__":
    _serve()
    import_module("crawler.cli.main").main()
