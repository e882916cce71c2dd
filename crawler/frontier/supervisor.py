"""A tiny process that runs the embedded Valkey for exactly as long as it has users.

`embedded.py` runs this file as a script, on the standard library alone:

    supervisor.py VALKEY_BINARY SOCKET USERS_LOCK
"""

import ctypes
import fcntl
import os
import shutil
import signal
import subprocess
import sys
import threading
from pathlib import Path

PR_SET_PDEATHSIG = 1


def supervise(binary: str, socket: Path, users_lock: Path) -> None:
    # Nothing is saved: the frontier can be rebuilt from SQL.
    options = ["--port", "0", "--unixsocket", socket, "--unixsocketperm", "700", "--save", ""]
    users = os.open(users_lock, os.O_RDWR)
    try:
        server = subprocess.Popen([binary, *map(str, options)], preexec_fn=_die_with_parent)

        def stop_when_unused() -> None:
            # The lock is kept until this process exits, so a newcomer waits and starts afresh.
            fcntl.flock(users, fcntl.LOCK_EX)
            server.kill()

        signal.signal(signal.SIGTERM, lambda *_: server.kill())
        threading.Thread(target=stop_when_unused, daemon=True).start()
        server.wait()
    finally:
        shutil.rmtree(socket.parent, ignore_errors=True)


def _die_with_parent() -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)


if __name__ == "__main__":
    # The parent exits at once, so the supervisor is no user's child and dies with none of them.
    if os.fork() == 0:
        supervise(sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3]))
    os._exit(0)
