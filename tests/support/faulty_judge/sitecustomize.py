"""With this folder on PYTHONPATH, a page's title says how judging it goes wrong, in any process."""

import ctypes
import os
import signal
from pathlib import Path

from crawler.goals.judge import Judge

_verdict = Judge.verdict


def verdict(judge, document, **options):
    match document.title.split():
        case ["raise"]:
            raise KeyError("a fault of ours")
        case ["crash"]:
            os.kill(os.getpid(), signal.SIGKILL)
        case ["crash-once", mark] if not Path(mark).exists():
            Path(mark).touch()
            os.kill(os.getpid(), signal.SIGKILL)
        case ["block", seconds]:  # in native code that keeps the interpreter's lock
            ctypes.PyDLL(None).sleep(int(seconds))
        case ["sleep", seconds]:
            ctypes.CDLL(None).sleep(int(seconds))
    return _verdict(judge, document, **options)


Judge.verdict = verdict
