"""A planner's hold on its crawl, from the first renewal to the stored ending."""

import asyncio
import threading
import time
from concurrent.futures import ThreadPoolExecutor

from crawler.records import Crawl, Progress, StopReason
from crawler.store.writer import CrawlWriter

RENEW_SECONDS = 0.25  # far inside the lease, because a renewal also brings word of a pause
DRAIN_SECONDS = 3.0


class CrawlLease:
    """The lease on a crawl's row, with the clock and the count of requests that it keeps."""

    def __init__(
        self, writer: CrawlWriter, leave: threading.Event, leave_seconds: float = DRAIN_SECONDS
    ) -> None:
        """Once `leave` is set, wait for the pages in flight up to `leave_seconds`."""
        self.writer = writer
        self.requests = writer.crawl.requests
        self.leave = leave
        self.leave_seconds = leave_seconds
        self.clock_zero = time.monotonic() - writer.crawl.seconds
        self._draining_since: float | None = None

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.clock_zero

    @property
    def is_stopping(self) -> bool:
        return self.leave.is_set() or self.writer.is_asked_to_stop

    def has_drained(self, in_flight: int) -> bool:
        """Say whether a stop has waited enough for the pages in flight, which are paid for."""
        if not self.is_stopping:
            self._draining_since = None
            return False
        if self._draining_since is None:
            self._draining_since = time.monotonic()
            return False  # one more step shuts off new claims
        patience = DRAIN_SECONDS if self.writer.is_asked_to_stop else self.leave_seconds
        return not in_flight or time.monotonic() > self._draining_since + patience

    def brought_up_to_date(self, crawl: Crawl, progress: Progress | None = None) -> Crawl:
        live = {"requests": self.requests, "seconds": self.seconds}
        return crawl.model_copy(update=dict(progress or {}) | live)

    async def keep(self) -> None:
        """Renew the lease until cancelled, in a thread that waits behind no other work."""
        thread, loop = ThreadPoolExecutor(1), asyncio.get_running_loop()
        try:
            while True:
                await asyncio.sleep(RENEW_SECONDS)
                await loop.run_in_executor(thread, self.writer.renew, self.requests, self.seconds)
        finally:
            thread.shutdown(wait=False)

    async def end(self, last: Crawl, reason: StopReason | None) -> Crawl:
        return await asyncio.to_thread(self.writer.end, self.brought_up_to_date(last), reason)

    async def fail(self, failure: str) -> Crawl:
        await asyncio.to_thread(self.writer.renew, self.requests, self.seconds)
        return await asyncio.to_thread(self.writer.fail, failure)
