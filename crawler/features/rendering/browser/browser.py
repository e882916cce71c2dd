"""A crawl's browser, as the fetcher's event loop sees it."""

import asyncio
import threading
from collections.abc import AsyncIterator, Coroutine
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from typing import Any, TypeVar

from crawler.features.rendering.browser.chromium import Chromium
from crawler.features.rendering.browser.messages import CrashedError, Loader, Rendering, RenderJob
from crawler.http.failure import FetchError
from crawler.http.messages import Request, Response
from crawler.records import Outcome
from crawler.settings import Settings
from crawler.tasks import task_group

T = TypeVar("T")


class Browser:
    """A queue of pages for a Chromium, which is driven from a thread of its own.

    It takes a response and a `Loader`, and is no `Transport`, because a page's many requests need
    robots.txt and turns. So redirects and errors never reach it, and no page is fetched twice.

    Playwright must start its driver from a plain asyncio loop, since uvloop's fork is unsafe beside
    other threads. Its large messages then also hold up no renewal of a lease.
    """

    def __init__(self, settings: Settings, user_agent: str) -> None:
        self._chromium = Chromium(settings, user_agent)
        self._settings = settings
        self._tabs = asyncio.Semaphore(settings.browser_tabs)
        self._alone = asyncio.Lock()
        self._pages = 0
        self._loop: asyncio.AbstractEventLoop | None = None

    @property
    def is_full(self) -> bool:
        """Say whether a page waits behind each tab."""
        return self._pages >= 2 * self._settings.browser_tabs

    async def render(self, job: RenderJob, loader: Loader) -> Rendering:
        """Render a page, or raise a FetchError."""
        # After a crash the page has a second try, alone, so that only one page is blamed.
        self._pages += 1
        try:
            with suppress(CrashedError):
                async with self._tabs:
                    return await self._render(job, loader)
            async with self._all_tabs():
                return await self._render_alone(job, loader)
        finally:
            self._pages -= 1

    async def aclose(self) -> None:
        loop = self._loop
        if loop:
            stopping = asyncio.run_coroutine_threadsafe(self._chromium.stop(), loop)
            stopping.add_done_callback(lambda _: loop.call_soon_threadsafe(loop.stop))
            await asyncio.shield(asyncio.wrap_future(stopping))

    async def _render_alone(self, job: RenderJob, loader: Loader) -> Rendering:
        kills = self._chromium.memory_kills
        try:
            return await self._render(job, loader)
        except CrashedError:
            if self._chromium.memory_kills == kills:
                raise FetchError(Outcome.TOO_COMPLEX, "it has crashed the browser") from None
        detail = f"it took more than {self._settings.max_render_memory_bytes:,} bytes to render"
        raise FetchError(Outcome.TOO_COMPLEX, detail, limit="max_render_memory_bytes")

    async def _render(self, job: RenderJob, loader: Loader) -> Rendering:
        async with task_group() as tasks:
            relay = _Relay(loader, tasks)
            try:
                return await self._in_thread(self._chromium.render(job, relay))
            finally:
                relay.close()

    @asynccontextmanager
    async def _all_tabs(self) -> AsyncIterator[None]:
        async with self._alone, AsyncExitStack() as held:
            for _ in range(self._settings.browser_tabs):
                await held.enter_async_context(self._tabs)
            yield

    async def _in_thread(self, work: Coroutine[Any, Any, T]) -> T:
        if self._loop is None:
            self._loop = asyncio.SelectorEventLoop()
            threading.Thread(target=_run, args=[self._loop], name="browser", daemon=True).start()
        return await asyncio.wrap_future(asyncio.run_coroutine_threadsafe(work, self._loop))


def _run(loop: asyncio.AbstractEventLoop) -> None:
    with asyncio.Runner(loop_factory=lambda: loop):  # which at its end cancels what is left
        loop.run_forever()


class _Relay:
    """A `Loader` for the browser's thread, which has another do the work on the fetcher's loop.

    The work is in that loop's task group, so it ends before the lease does, and a store's failure
    reaches the fetcher.
    """

    def __init__(self, loader: Loader, tasks: asyncio.TaskGroup) -> None:
        self._loader = loader
        self._tasks = tasks
        self._loop = asyncio.get_running_loop()
        self._open: set[asyncio.Task[Response | None]] = set()
        self._is_closed = False

    @property
    def is_held_up(self) -> bool:
        return self._loader.is_held_up

    @property
    def has_queue(self) -> bool:
        return self._loader.has_queue

    async def load(self, request: Request, *, is_code: bool) -> Response | None:
        if self._is_closed:
            return None
        work = self._load(request, is_code)
        return await asyncio.wrap_future(asyncio.run_coroutine_threadsafe(work, self._loop))

    def close(self) -> None:
        self._is_closed = True
        for task in self._open:
            if not task.cancelling():  # again, it would be kept from giving up its turn
                task.cancel()

    async def _load(self, request: Request, is_code: bool) -> Response | None:
        if self._is_closed:
            return None
        task = self._tasks.create_task(self._loader.load(request, is_code=is_code))
        self._open.add(task)
        task.add_done_callback(self._open.discard)
        await asyncio.wait([task])
        return None if task.cancelled() or task.exception() else task.result()
