"""A real Postgres for the tests, from the binaries that are installed on the machine."""

import os
import pwd
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

import psycopg
import pytest

from tests.support.waiting import wait_until


class Postgres:
    """A server of its own in a temporary folder. With a port, it also takes passwords on TCP."""

    def __init__(self, user="postgres", password="unused", port=None):
        self._binaries = _binaries()
        self._user, self._port = user, port
        self.home = Path(tempfile.mkdtemp(dir="/tmp"))
        self.as_its_user = {"cwd": self.home, "stdout": subprocess.DEVNULL}
        if os.geteuid() == 0:  # Postgres refuses to run as root
            nobody = pwd.getpwnam("nobody")
            self.as_its_user |= {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
            os.chown(self.home, nobody.pw_uid, nobody.pw_gid)
        (self.home / "password").write_text(password)
        setup = f"-D data -U {user} --pwfile password -E UTF8 --no-locale -N"
        setup += " --auth-local trust --auth-host scram-sha-256"
        subprocess.run([self._binaries / "initdb", *setup.split()], check=True, **self.as_its_user)

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self.home)

    def url(self, database):
        return f"postgresql://{self._user}@/{database}?host={self.home}&port={self._port or 5432}"

    def start(self):
        command = [self._binaries / "postgres", "-D", "data", "-k", self.home, "-F"]
        command += ["-p", str(self._port or 5432), "-h", "127.0.0.1" if self._port else ""]
        self._server = subprocess.Popen(command, stderr=subprocess.DEVNULL, **self.as_its_user)
        wait_until(self._accepts)

    def stop(self):
        """At once, as in a crash: the next start has to recover."""
        self._server.send_signal(signal.SIGQUIT)
        self._server.wait()

    def execute(self, statement):
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            cursor = connection.execute(statement)
            return cursor.fetchall() if cursor.description else None

    def _accepts(self):
        try:
            return self.execute("SELECT 1")
        except psycopg.OperationalError:
            return False


def _binaries():
    """Debian keeps them off the PATH."""
    on_path = shutil.which("initdb")
    found = (
        [Path(on_path).resolve()] if on_path else Path("/usr/lib/postgresql").glob("*/bin/initdb")
    )
    if initdb := max(found, default=None):
        return initdb.parent
    return (pytest.fail if os.environ.get("CI") else pytest.skip)("Postgres is not installed")
