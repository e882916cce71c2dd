"""Settings of the whole interpreter, for processes that are Forager's own."""

import gc
import os

YOUNG_OBJECTS = 50_000


def tune() -> None:
    """Call it before numpy is imported."""
    # The matrices are small, so numpy's threads would only spin on the cores that fetchers need.
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    # Most objects are a graph that only grows, and no thread runs while the collector walks it.
    gc.set_threshold(YOUNG_OBJECTS, 10, 100)
