"""The Chromium of one crawl: starting it, lending its tabs, and stopping it."""

import asyncio
import time
from collections.abc import Awaitable
from contextlib import suppress

from playwright.async_api import Browser, CDPSession, Error, Playwright, async_playwright

from crawler.features.rendering.browser.install import find_browser
from crawler.features.rendering.browser.launch import launch_failure, launch_options
from crawler.features.rendering.browser.messages import CrashedError, Loader, Rendering, RenderJob
from crawler.features.rendering.browser.processes import Processes
from crawler.features.rendering.browser.tab import Tab
from crawler.settings import Settings
from crawler.url import urls

WATCH_SECONDS = 0.25
IDLE_SECONDS = 60.0
ANSWER_SECONDS = 20.0
"""The time to open or close a tab, after which the browser counts as hung."""


class Chromium:
    """A browser that is started on demand, again after a crash, and stopped when it is idle."""

    def __init__(self, settings: Settings, user_agent: str) -> None:
        self.memory_kills = 0
        self._settings = settings
        self._user_agent = user_agent
        self._running: _RunningBrowser | None = None
        self._changing = asyncio.Lock()
        self._pages = 0
        self._used_at = 0.0
        self._watching: asyncio.Task[None] | None = None

    async def render(self, job: RenderJob, loader: Loader) -> Rendering:
        """Render a page, or raise a FetchError, a CrashedError or a NoBrowserError."""
        self._pages += 1
        try:
            # Shielded, or a browser that is half started would be left to nobody.
            running = await asyncio.shield(self._started())
            return await running.render(job, loader)
        finally:
            self._pages, self._used_at = self._pages - 1, time.monotonic()

    async def stop(self) -> None:
        async with self._changing:
            await self._stop()

    async def _started(self) -> "_RunningBrowser":
        async with self._changing:
            if self._running is None or not self._running.is_alive:
                await self._stop()
                self._running = await _RunningBrowser.start(self._settings, self._user_agent)
                self._watching = asyncio.create_task(self._watch(self._running))
            return self._running

    async def _stop(self) -> None:
        if self._watching and self._watching is not asyncio.current_task():
            self._watching.cancel()
        running = self._running
        if running:
            self._running = None
            await running.stop()

    async def _watch(self, running: "_RunningBrowser") -> None:
        most = self._settings.max_render_memory_bytes
        while self._pages or time.monotonic() < self._used_at + IDLE_SECONDS:
            self.memory_kills += await running.processes.kill_larger_than(most)
            await asyncio.sleep(WATCH_SECONDS)
        await self.stop()


class _RunningBrowser:
    """One life of the browser and of Playwright's driver, with the tabs that are free."""

    def __init__(
        self,
        driver: Playwright,
        browser: Browser,
        session: CDPSession,
        settings: Settings,
        user_agent: str,
    ) -> None:
        self.processes = Processes(session)
        self._session = session
        self._driver = driver
        self._browser = browser
        self._settings = settings
        self._user_agent = user_agent
        self._free: list[Tab] = []
        self._has_failed = False

    @classmethod
    async def start(cls, settings: Settings, user_agent: str) -> "_RunningBrowser":
        executable = find_browser(settings)
        driver = await async_playwright().start()
        try:
            browser = await driver.chromium.launch(**launch_options(executable))
            session = await browser.new_browser_cdp_session()
        except Error as error:
            await driver.stop()
            raise launch_failure(executable, error) from None
        return cls(driver, browser, session, settings, user_agent)

    @property
    def is_alive(self) -> bool:
        return self._browser.is_connected() and not self._has_failed

    async def render(self, job: RenderJob, loader: Loader) -> Rendering:
        tab = await self._tab_for(urls.origin(job.response.url))
        try:
            return await tab.render(job, loader)
        except CrashedError:
            # Word of the browser's end can come later, when another page has lost its last try.
            await self._expect(self._session.send("Browser.getVersion"))
            raise
        finally:
            if tab.is_usable:
                self._free.append(tab)
            else:
                await self._expect(tab.close())

    async def stop(self) -> None:
        with suppress(Exception):  # Playwright's are plain ones once its driver is gone
            async with asyncio.timeout(0 if self._has_failed else ANSWER_SECONDS):
                await self._browser.close()
        self.processes.kill_all()
        with suppress(Exception):
            async with asyncio.timeout(ANSWER_SECONDS):
                await self._driver.stop()

    async def _tab_for(self, origin: str) -> Tab:
        """Return a free tab for this origin, or open one."""
        # A tab serves one origin, so nothing that a page leaves behind can meet another site.
        while tab := next((tab for tab in self._free if tab.origin == origin), None):
            self._free.remove(tab)
            if tab.is_usable:
                return tab
            await self._expect(tab.close())
        if self._free:
            await self._expect(self._free.pop(0).close())
        try:
            async with asyncio.timeout(ANSWER_SECONDS):
                return await Tab.open(self._browser, origin, self._settings, self._user_agent)
        except Exception as error:
            self._has_failed = True
            raise CrashedError from error

    async def _expect(self, answer: Awaitable[object]) -> None:
        """Wait for an answer, and mark the browser as failed if none comes."""
        try:
            async with asyncio.timeout(ANSWER_SECONDS):
                await answer
        except Exception:
            self._has_failed = True
