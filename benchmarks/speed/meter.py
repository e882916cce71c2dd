"""What a command costs, over all the processes that it starts. Linux only."""

import ctypes
import os
import re
import subprocess
import threading
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import psutil

from crawler.runtime.ahead import PLANNER

PR_SET_CHILD_SUBREAPER = 36
SAMPLE_SECONDS = 0.2


@dataclass
class Usage:
    started: float = field(default_factory=time.time)
    seconds: float = 0.0
    cpu_seconds: float = 0.0
    peak_bytes: int = 0
    """The peak of the summed resident sets, in which a shared library counts for each process."""
    planner_peak_bytes: int = 0
    """The peak of the planner's process, by the kernel's own record."""
    lines: list[tuple[float, str]] = field(default_factory=list)
    """Its output, each line with the seconds from the start."""


def measure(command: Sequence[str], environment: Mapping[str, str] | None = None) -> Usage:
    """Run a command, one at a time. Daemons, such as the embedded Valkey, become our children."""
    ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, 1)
    us = psutil.Process()
    others, spent = set(us.children(recursive=True)), _children_cpu_seconds()
    usage, done = Usage(), threading.Event()

    def sample() -> None:
        while not done.wait(SAMPLE_SECONDS):
            with suppress(psutil.NoSuchProcess, OSError):
                ours = set(us.children(recursive=True)) - others
                resident = sum(each.memory_info().rss for each in ours)
                usage.peak_bytes = max(usage.peak_bytes, resident)
                peaks = [_peak_bytes(each) for each in ours if PLANNER in each.cmdline()]
                usage.planner_peak_bytes = max([usage.planner_peak_bytes, *peaks])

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


def _peak_bytes(process: psutil.Process) -> int:
    peak = re.search(r"VmHWM:\s+(\d+)", Path(f"/proc/{process.pid}/status").read_text())
    return 1024 * int(peak[1]) if peak else 0


def _children_cpu_seconds() -> float:
    return os.times().children_user + os.times().children_system
