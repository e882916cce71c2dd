"""The `forager` command, run as a user runs it."""

import json
import os
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

from tests.support import forks
from tests.support.waiting import wait_until


class Command:
    def __init__(self, **settings):
        self.env = {k: v for k, v in os.environ.items() if not k.startswith("FORAGER_")}
        self.env |= {f"FORAGER_{k.upper()}": str(v) for k, v in settings.items()}
        self.path = Path(sys.executable).with_name("forager")
        self.started = []

    def close(self):
        for process in self.started:
            with process:
                process.kill()

    def start(self, *args, **options):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
        process = subprocess.Popen(
            [self.path, *map(str, args)], env=self.env, start_new_session=True, **pipes | options
        )
        self.started.append(process)
        return process

    def __call__(self, *args):
        if not forks.can_run(self.env):
            return self.afresh(*args)
        return forks.run([str(self.path), *map(str, args)], self.env)

    def afresh(self, *args):
        """In a new interpreter, which finds out whether the command makes its own imports."""
        process = self.start(*args)
        stdout, stderr = process.communicate()
        return subprocess.CompletedProcess(args, process.returncode, stdout, stderr)

    def start_logging(self, *args):
        return Daemon(self, *args)

    def newest(self):
        return json.loads(self("list", "--json").stdout)[0]


class Daemon:
    """`serve` or `worker`, with its log."""

    def __init__(self, command, *args):
        self.process = command.start(*args)
        self.lines = []
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def _read(self):
        with suppress(ValueError):  # the pipe was closed at the end of the test
            for line in self.process.stderr:
                self.lines.append(line)

    def logged(self, words=""):
        lines = list(self.lines)
        not_json = [line for line in lines if not line.startswith("{")]
        assert not_json == [], "".join(not_json)
        entries = map(json.loads, lines)
        return [entry for entry in entries if words in entry["message"]]

    def wait_for(self, words):
        wait_until(lambda: self.logged(words) or self.process.poll() is not None)
        assert self.logged(words), self.lines
        return self.logged(words)[0]

    def stop(self):
        self.process.terminate()
        status = self.process.wait()
        self._reader.join()
        return status


def goal_urls(output):
    return [json.loads(line)["url"] for line in output.splitlines()]
