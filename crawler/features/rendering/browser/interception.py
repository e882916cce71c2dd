"""Answering a tab's requests in place of the network.

It speaks the DevTools protocol, because Playwright's routes miss the hops of a redirect, and add
CORS headers that would let one site read another.
"""

import asyncio
from collections.abc import Callable, Coroutine, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from playwright.async_api import CDPSession

from crawler.features.rendering.browser.messages import Loader
from crawler.features.rendering.browser.traffic import Event, Traffic
from crawler.http.messages import Response

_LISTENERS = {
    "Network.requestWillBeSent": Traffic.note_start,
    "Network.loadingFinished": Traffic.note_end,
    "Network.loadingFailed": Traffic.note_end,
    "Network.webSocketCreated": Traffic.note_socket,
    "Network.webTransportCreated": Traffic.note_socket,
}


class Interceptor:
    """A tab's link to the `Traffic` of its present page. Between pages, all is refused."""

    def __init__(self, session: CDPSession) -> None:
        self._session = session
        self._traffic: Traffic | None = None
        self._tasks: set[asyncio.Task[None]] = set()
        session.on("Fetch.requestPaused", lambda event: self._spawn(self._answer(event)))
        for name, listener in _LISTENERS.items():
            session.on(name, partial(self._tell, listener))

    async def enable(self) -> None:
        no_copies = {"maxTotalBufferSize": 0, "maxResourceBufferSize": 0}
        await self._session.send("Network.enable", no_copies)
        await self._session.send("Fetch.enable")

    @contextmanager
    def serving(self, page: Response, loader: Loader) -> Iterator[Traffic]:
        self._traffic = Traffic(page, loader)
        try:
            yield self._traffic
        finally:
            self._traffic = None

    def _tell(self, listener: Callable[[Traffic, Event], None], event: Event) -> None:
        if self._traffic:
            listener(self._traffic, event)

    def _spawn(self, work: Coroutine[Any, Any, None]) -> None:
        """Run the work as a task of its own."""
        # Playwright would raise a listener's failure from the next call, for another page.
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    async def _answer(self, event: Event) -> None:
        which = {"requestId": event["requestId"]}
        with suppress(Exception):  # the page or the tab has gone, or Chromium refuses the answer
            answer = await self._traffic.answer(event) if self._traffic else {}
            if answer is None:
                return
            if answer:
                await self._session.send("Fetch.fulfillRequest", which | answer)
                return
        with suppress(Exception):
            await self._session.send("Fetch.failRequest", which | {"errorReason": "Aborted"})
