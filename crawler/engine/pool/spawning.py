"""Starting a process that runs a module's `main`, with a socket to its parent as stdin.

This module imports next to nothing, so that a command can start its helpers before all else.
"""

import socket
import sys
from contextlib import suppress
from subprocess import DEVNULL, Popen
from typing import NamedTuple

PARSER = "crawler.engine.pool.parser_loop"
SOCKET_BUFFER_BYTES = 4_000_000

# With our own import path, so that it runs the same code however that was installed.
COMMAND = [
    sys.executable,
    "-Pc",
    "import sys; sys.path[:] = sys.argv[2:]; from crawler.interpreter import tune; tune(); "
    "from importlib import import_module; import_module(sys.argv[1]).main()",
]


class Spawned(NamedTuple):
    """A helper, with the near end of its socket. A thread has no process."""

    connection: socket.socket
    process: Popen[bytes] | None

    def end(self) -> str:
        """Close the socket and end the process."""
        self.connection.close()
        return end_process(self.process)


_spares: dict[str, Spawned] = {}


def spawn_ahead(module: str) -> None:
    """Have a process do its imports now, for the next `spawn` to take. Unused, it ends with us."""
    if module not in _spares:
        with suppress(OSError):  # `spawn` will meet the same failure, and report it
            _spares[module] = spawn(module)


def has_spare(module: str) -> bool:
    return module in _spares


def end_spare(module: str) -> None:
    if spare := _spares.pop(module, None):
        spare.end()


def spawn(module: str) -> Spawned:
    """Return a process that runs the module's `main`, which is the spare if that still lives."""
    if spare := _spares.pop(module, None):
        if spare.process and spare.process.poll() is None:
            return spare
        spare.end()
    near, far = socket_pair()
    with far:
        try:
            # Not through uvloop, whose fork is unsafe beside other threads.
            process = Popen(
                [*COMMAND, module, *sys.path],
                stdin=far.fileno(),
                stdout=DEVNULL,
                stderr=DEVNULL,
                start_new_session=True,  # out of reach of Ctrl-C
            )
        except BaseException:
            near.close()
            raise
    return Spawned(near, process)


def socket_pair() -> tuple[socket.socket, socket.socket]:
    ends = socket.socketpair()
    for end in ends:
        with suppress(OSError):
            end.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, SOCKET_BUFFER_BYTES)
    return ends


def end_process(process: Popen[bytes] | None) -> str:
    """Kill a process unless it has ended, and say how it has ended. A thread is left to itself."""
    if process is None:
        return "has stopped"
    process.kill()
    status = process.wait()
    return f"has exited with status {status}" if status >= 0 else f"was ended by signal {-status}"
