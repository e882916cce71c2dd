"""Reading one page: waiting for it to settle, scrolling, and asking it for more."""

import asyncio
import json
from functools import cache
from importlib.resources import files
from typing import Any

from playwright.async_api import CDPSession

from crawler.browser.interception import Traffic
from crawler.browser.messages import Rendering, RenderJob
from crawler.http.failure import FetchError
from crawler.page.limits import Omission
from crawler.records import Outcome
from crawler.settings import Settings
from crawler.tasks import task_group

LEFT_DETAIL = "a script has left it for no web page"

_TIMERS = "window[Symbol.for('forager.timers')]"


@cache
def script(name: str) -> str:
    return files("crawler.browser").joinpath("js", f"{name}.js").read_text()


class PageReader:
    """The steps of reading one page. `js/` has their other half, which runs in it."""

    def __init__(self, session: CDPSession, traffic: Traffic, settings: Settings) -> None:
        self._session = session
        self._traffic = traffic
        self._settings = settings
        self._world = 0
        self._omissions: list[Omission] = []

    async def read(self, job: RenderJob, is_late: asyncio.Event) -> Rendering:
        """Once it `is_late`, the page is taken as it stands."""
        await self._open(job.response.url)
        async with task_group() as tasks:
            either = [tasks.create_task(self._explore(job)), tasks.create_task(is_late.wait())]
            await asyncio.wait(either, return_when=asyncio.FIRST_COMPLETED)
            for task in either:
                task.cancel()
        if is_late.is_set():
            note = f"it had not settled after {self._settings.max_render_seconds:g} s"
            self._omissions.append(Omission(note, "max_render_seconds"))
            await self._call("snapshots.take()")
        most = self._settings.max_body_bytes
        result = await self._call(f"snapshots.result({json.dumps(job.response.url)}, {most})")
        if result is None:
            detail = f"larger than {most:,} bytes when rendered"
            raise FetchError(Outcome.TOO_LARGE, detail, limit="max_body_bytes")
        html, url, text_length = result
        if not url.startswith("http"):  # it has left before we could look
            raise FetchError(Outcome.UNREADABLE, LEFT_DETAIL)
        return Rendering(html, url, text_length, self._traffic.destination, self._omissions)

    async def _open(self, url: str) -> None:
        opened = await self._session.send("Page.navigate", {"url": url})
        if why := opened.get("errorText"):
            raise FetchError(Outcome.UNREADABLE, f"the browser does not open it: {why}")
        # The page's scripts can neither see nor break what runs in another world.
        world = await self._session.send("Page.createIsolatedWorld", {"frameId": opened["frameId"]})
        self._world = world["executionContextId"]
        await self._call(f"{script('snapshots')}\n{script('actions')}")

    async def _explore(self, job: RenderJob) -> None:
        await self._settle()
        if job.shell_length is not None and not self._traffic.destination:
            await self._act(f"fill({job.shell_length})")
        await self._call("snapshots.take()")
        for _ in range(most := self._settings.max_scrolls):
            has_more = await self._act("scroll()") and await self._call("snapshots.take()")
            if not has_more:
                if not await self._act("loadMore()"):
                    return
                if not await self._call("snapshots.take()"):
                    await self._call("actions.giveUpButton()")
        if most:
            note = f"it was scrolled or asked for more only {most:,} times"
            self._omissions.append(Omission(note, "max_scrolls"))

    async def _act(self, action: str) -> bool:
        """Whether there was anything to do."""
        self._traffic.forget_repeats()
        if has_acted := await self._call(f"actions.{action}"):
            await self._settle()
        return bool(has_acted)

    async def _settle(self) -> None:
        """Until no request is open, the text stands still, and no timer is about to run."""
        traffic, is_settled = self._traffic, False
        await self._timers("allow()")
        while not is_settled:
            await traffic.wait_until_idle()
            before, is_settled = traffic.requests, True
            await self._call("actions.rest()")
            while traffic.requests == before and await self._timers("skip()"):
                is_settled = False
            is_settled &= traffic.requests == before

    async def _timers(self, call: str) -> bool:
        """They are in the page's own world, where it may have broken them."""
        reply = await self._evaluate(f"{_TIMERS}.{call}")
        return reply["result"].get("value") is True

    async def _call(self, expression: str) -> Any:
        reply = await self._evaluate(expression, contextId=self._world)
        if "exceptionDetails" in reply:
            why = reply["result"].get("description", "").partition("\n")[0][:100]
            raise FetchError(Outcome.UNREADABLE, f"the rendered page cannot be read: {why}")
        return reply["result"].get("value")

    async def _evaluate(self, expression: str, **more: int) -> dict[str, Any]:
        asked = {"expression": expression, "awaitPromise": True, "returnByValue": True}
        return await self._session.send("Runtime.evaluate", asked | more)
