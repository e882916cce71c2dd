"""Settings of the whole interpreter, for processes that are Forager's own."""

import ctypes
import gc
import os

YOUNG_OBJECTS = 200_000
M_TRIM_THRESHOLD, M_MMAP_THRESHOLD, M_ARENA_MAX = -1, -3, -8
KEPT_BYTES = 32_000_000
MAPPED_BYTES = 500_000


def tune() -> None:
    """Set up the libraries, the collector and the allocator. Call it before numpy is imported."""
    # The matrices are small, so numpy's threads would only spin on the cores that fetchers need.
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    # pydantic would read the metadata of every installed package, to look for plugins.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")
    # Most objects are a graph that only grows, and no thread runs while the collector walks it.
    gc.set_threshold(YOUNG_OBJECTS, 10, 100)
    # Refits run in any thread of a pool, and glibc would keep their memory once for each thread.
    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(M_ARENA_MAX, 1)
        # Or each page's tree and each refit's arrays would be fetched from the kernel anew.
        mallopt(M_TRIM_THRESHOLD, KEPT_BYTES)
        # In the heap, each of the graph's arrays would leave a hole whenever it grew.
        mallopt(M_MMAP_THRESHOLD, MAPPED_BYTES)
