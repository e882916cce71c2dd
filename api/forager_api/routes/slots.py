"""The limit on the requests for which the server fetches a page itself."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from fastapi import HTTPException

# Each starts a parser process, and perhaps a browser.
AT_ONCE = 4

_slots = threading.Semaphore(AT_ONCE)


@contextmanager
def fetching_slot() -> Iterator[None]:
    """Hold a slot, or answer 429. To wait for one would hold a thread that polls need."""
    if not _slots.acquire(blocking=False):
        raise HTTPException(429, f"{AT_ONCE} checks are under way", {"Retry-After": "2"})
    try:
        yield
    finally:
        _slots.release()
