"""What a command costs, over all the processes that it starts. Linux only."""

import ctypes
import os
import subprocess
import threading
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import psutil

PR_SET_CHILD_SUBREAPER = 36
SAMPLE_SECONDS = 0.2


@dataclass
class Usage:
    started: float = field(default_factory=time.time)
    seconds: float = 0.0
    cpu_seconds: float = 0.0
    peak_bytes: int = 0
    """Of the sum of the resident sets, which counts shared libraries once for each process."""
    own_peak_bytes: int = 0
    """Of the command's first process."""
    lines: list[tuple[float, str]] = field(default_factory=list)
    """Its output, each line with the seconds from the start."""


def measure(command: Sequence[str], environment: Mapping[str, str] | None = None) -> Usage:
    """One at a time in a process. Daemons, such as the embedded Valkey, become its children."""
    ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, 1)
    us = psutil.Process()
    others, spent = set(us.children(recursive=True)), _children_cpu_seconds()
    usage, done = Usage(), threading.Event()

    def sample() -> None:
        while not done.wait(SAMPLE_SECONDS):
            with suppress(psutil.NoSuchProcess):
                ours = set(us.children(recursive=True)) - others
                sizes = {each.pid: each.memory_info().rss for each in ours}
                usage.peak_bytes = max(usage.peak_bytes, sum(sizes.values()))
                usage.own_peak_bytes = max(usage.own_peak_bytes, sizes.get(process.pid, 0))

    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as process:
        threading.Thread(target=sample, daemon=True).start()
        usage.lines = [(time.time() - usage.started, line) for line in process.stdout]
    usage.seconds = time.time() - usage.started
    done.set()
    while orphans := set(us.children()) - others:
        psutil.wait_procs(orphans)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    usage.cpu_seconds = _children_cpu_seconds() - spent
    return usage


def _children_cpu_seconds() -> float:
    return os.times().children_user + os.times().children_system
