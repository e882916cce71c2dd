"""One tab, in which pages are rendered one after another."""

import asyncio
from contextlib import suppress
from typing import Any, Self

from playwright.async_api import Browser, CDPSession, Error, Page

from crawler.features.rendering.browser.interception import Interceptor
from crawler.features.rendering.browser.messages import CrashedError, Loader, Rendering, RenderJob
from crawler.features.rendering.browser.reading import LEFT_DETAIL, PageExplorer
from crawler.features.rendering.browser.scripts import for_the_page
from crawler.http.failure import FetchError
from crawler.records import Outcome
from crawler.settings import Settings
from crawler.spec.cookie import Cookie
from crawler.tasks import run_beside

# A new context costs more than a page does, so a tab is used again. But it grows with each page.
MAX_PAGES = 50
"""The pages after which a tab is replaced."""
TICK_SECONDS = 0.1
GRACE_SECONDS = 5.0
"""The time to read a page that is late as it stands, or to clear away one that is done."""


class Tab:
    """A tab with a browser context of its own. Each page finds it empty."""

    def __init__(self, page: Page, session: CDPSession, origin: str, settings: Settings) -> None:
        self.origin = origin
        self._page = page
        self._session = session
        self._settings = settings
        self._interceptor = Interceptor(session)
        self._pages = 0
        self._is_empty = True
        self._has_died = False
        page.on("crash", self._note_death)
        page.on("close", self._note_death)

    @classmethod
    async def open(cls, browser: Browser, origin: str, settings: Settings, user_agent: str) -> Self:
        context = await browser.new_context(
            user_agent=user_agent,
            viewport={"width": 1280, "height": 900},
            reduced_motion="reduce",
            service_workers="block",
            accept_downloads=False,
        )
        await context.add_init_script(for_the_page())
        page = await context.new_page()
        tab = cls(page, await context.new_cdp_session(page), origin, settings)
        await tab._interceptor.enable()
        return tab

    @property
    def is_usable(self) -> bool:
        return self._is_empty and not self._has_died and self._pages < MAX_PAGES

    async def render(self, job: RenderJob, loader: Loader) -> Rendering:
        self._pages, self._is_empty = self._pages + 1, False
        is_late = asyncio.Event()
        try:
            rendering = await run_beside(
                self._read(job, loader, is_late), self._watch(loader, is_late)
            )
        except FetchError:
            raise
        except Exception as error:  # Playwright's are plain ones once its driver is gone
            if self._has_died or not await self._answers():
                raise CrashedError from error
            raise FetchError(Outcome.UNREADABLE, LEFT_DETAIL) from error
        if not is_late.is_set():
            await self._empty()
        return rendering

    async def close(self) -> None:
        await self._page.context.close()

    async def _read(self, job: RenderJob, loader: Loader, is_late: asyncio.Event) -> Rendering:
        # The protocol would garble one that is not UTF-8, and Chromium refuses some others.
        for cookie in (each for each in job.cookies if each.pair.isprintable()):
            with suppress(Error):
                await self._session.send("Network.setCookie", _as_parameters(cookie, self.origin))
        with self._interceptor.serving(job.response, loader) as traffic:
            explorer = PageExplorer(self._session, traffic, self._settings)
            return await explorer.read(job, is_late)

    async def _watch(self, loader: Loader, is_late: asyncio.Event) -> None:
        """Set `is_late` when the page's time is up, and raise if the tab dies or the grace ends."""
        # It counts ticks, so a machine that sleeps or a host that is slow to admit us is free.
        most, spent = self._settings.max_render_seconds, 0.0
        while spent < most + min(most, GRACE_SECONDS):
            await asyncio.sleep(TICK_SECONDS)
            if self._has_died:
                raise CrashedError
            if not loader.is_held_up:
                spent += TICK_SECONDS
            if spent >= most:
                is_late.set()
        detail = f"it took more than {most:g} s to render"
        raise FetchError(Outcome.TOO_COMPLEX, detail, limit="max_render_seconds")

    async def _answers(self) -> bool:
        with suppress(Exception):
            async with asyncio.timeout(GRACE_SECONDS):
                await self._session.send("Runtime.evaluate", {"expression": "0"})
                return True
        return False

    async def _empty(self) -> None:
        """Clear the tab for the next page. A failure costs the tab, and not the rendering."""
        storage = {"origin": self.origin, "storageTypes": "all"}
        with suppress(Exception):
            async with asyncio.timeout(GRACE_SECONDS):
                await self._session.send("Page.navigate", {"url": "about:blank"})
                has_gone = await self._answers()
                await self._session.send("Storage.clearDataForOrigin", storage)
                await self._session.send("Network.clearBrowserCookies")
                self._is_empty = has_gone

    def _note_death(self, _: Page) -> None:
        self._has_died = True


def _as_parameters(cookie: Cookie, origin: str) -> dict[str, Any]:
    scheme = "https" if cookie.is_secure else origin.partition(":")[0]
    return {
        "name": cookie.name,
        "value": cookie.value,
        "url": f"{scheme}://{cookie.domain}/",
        "path": cookie.path,
        "secure": cookie.is_secure,
        "httpOnly": cookie.is_http_only,
        **({"domain": f".{cookie.domain}"} if cookie.has_subdomains else {}),
    }
