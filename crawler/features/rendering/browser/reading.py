"""Reading one page: waiting for it to settle, scrolling, and asking it for more."""

import asyncio
import json
from contextlib import suppress
from typing import Any

from playwright.async_api import CDPSession, Error

from crawler.document.limits import Omission
from crawler.features.rendering.browser.messages import Rendering, RenderJob
from crawler.features.rendering.browser.scripts import CONTROLS, for_the_reader
from crawler.features.rendering.browser.traffic import Traffic
from crawler.http.failure import FetchError
from crawler.records import Outcome
from crawler.settings import Settings
from crawler.tasks import run_beside, task_group, wait_at_most

LEFT_DETAIL = "a script has left it for no web page"
MAX_RELOADS = 3
CLOCK_SECONDS = 0.1
LONGER_WAITS_MS = (10_000, 30_000)
"""How far the timers are run ahead for a page that is still empty, or says that it is loading."""


class PageExplorer:
    """The steps of reading one page. `js/` has their other half, which runs in it.

    The page's timers are run ahead of time. Waiting for them would cost every page seconds, and not
    waiting would lose late content.
    """

    def __init__(self, session: CDPSession, traffic: Traffic, settings: Settings) -> None:
        self._session = session
        self._traffic = traffic
        self._settings = settings
        self._world = 0
        self._reloading = asyncio.Lock()
        self._omissions: list[Omission] = []

    async def read(self, job: RenderJob, is_late: asyncio.Event) -> Rendering:
        """Render a page. Once `is_late` is set, the page is taken as it stands."""
        await run_beside(self._explore_until(job, is_late), self._keep_time())
        if is_late.is_set():
            note = f"it had not settled after {self._settings.max_render_seconds:g} s"
            self._omissions.append(Omission(note, "max_render_seconds"))
            await self._call("snapshots.take()")
        most, traffic = self._settings.max_body_bytes, self._traffic
        result = await self._call(f"snapshots.result({json.dumps(job.response.url)}, {most})")
        if result is None:
            detail = f"larger than {most:,} bytes when rendered"
            raise FetchError(Outcome.TOO_LARGE, detail, limit="max_body_bytes")
        html, url, text_length, losses = result
        if not url.startswith("http"):  # it has left before we could look
            raise FetchError(Outcome.UNREADABLE, LEFT_DETAIL)
        has_thrown, has_sent_form, has_worker = await self._mishaps()
        if has_sent_form:
            losses.append("a script has submitted a form, which was not sent")
        if has_worker:
            traffic.unsent["a service worker or a shared worker"] = "these are not run"
        if traffic.reload:
            traffic.unsent[traffic.reload.url] = "a reload"
        losses += traffic.losses.values()
        remarks = self._omissions, losses, traffic.unsent, has_thrown
        return Rendering(html, url, text_length, traffic.destination, *remarks)

    async def _explore_until(self, job: RenderJob, is_late: asyncio.Event) -> None:
        await self._open(job.response.url)
        async with task_group() as tasks:
            either = [tasks.create_task(self._explore(job)), tasks.create_task(is_late.wait())]
            await asyncio.wait(either, return_when=asyncio.FIRST_COMPLETED)
            async with self._reloading:  # half way through a reload, there is nothing to read
                for task in either:
                    task.cancel()

    async def _open(self, url: str) -> None:
        opened = await self._session.send("Page.navigate", {"url": url})
        if why := opened.get("errorText"):
            raise FetchError(Outcome.UNREADABLE, f"the browser does not open it: {why}")
        await self._enter(opened["frameId"])

    async def _open_again(self) -> None:
        frames = asyncio.Queue[dict[str, Any]]()

        def note(event: dict[str, Any]) -> None:
            if "parentId" not in event["frame"]:
                frames.put_nowait(event["frame"])

        self._session.on("Page.frameNavigated", note)
        async with self._reloading:
            await self._session.send("Page.enable")
            await self._session.send("Page.reload")
            await self._enter((await frames.get())["id"])
        self._session.remove_listener("Page.frameNavigated", note)

    async def _enter(self, frame: str) -> None:
        world = await self._session.send("Page.createIsolatedWorld", {"frameId": frame})
        self._world = world["executionContextId"]
        await self._call(for_the_reader())

    async def _explore(self, job: RenderJob) -> None:
        await self._load(job)
        await self._call("snapshots.take()")
        scrolls = most = self._settings.max_scrolls
        while scrolls > 0:
            scrolls -= 1
            has_scrolled = await self._act("scroll()")
            while await self._act(f"walk({scrolls})"):
                pass
            scrolls -= await self._call("lists.takeBatches()")
            if has_scrolled and await self._call("snapshots.take()"):
                continue
            if not await self._act("loadMore()"):
                return
            if not await self._call("snapshots.take({ isClicked: true })"):
                await self._call("actions.giveUpButton()")
        if most:
            note = f"it was scrolled or asked for more only {most:,} times"
            self._omissions.append(Omission(note, "max_scrolls"))

    async def _load(self, job: RenderJob) -> None:
        """Wait until the page shows what it would show to a reader who does nothing."""
        shell_length = json.dumps(job.shell_length)
        await self._settle()
        for _ in range(MAX_RELOADS):
            if not await self._reload(job):
                break
            await self._settle()
        else:
            if self._traffic.reload:
                self._traffic.losses["reload"] = f"it was reloaded only {MAX_RELOADS} times"
        if self._traffic.destination:
            return
        if job.shell_length is not None:
            await self._act(f"fill({shell_length})")
        for milliseconds in LONGER_WAITS_MS:
            if not await self._call(f"actions.isWaiting({shell_length})"):
                return
            await self._settle(milliseconds)

    async def _reload(self, job: RenderJob) -> bool:
        """Load the page again if it has asked for that and may then differ. Say whether it was."""
        if not self._traffic.reload:
            return False
        is_waiting = await self._call(f"actions.isWaiting({json.dumps(job.shell_length)})")
        if not (is_waiting or self._traffic.has_new_cookies or await self._control("hasStored()")):
            return False
        if not await self._traffic.fetch_again():
            return False
        await self._open_again()
        return True

    async def _act(self, action: str) -> bool:
        """Run an action and let the page settle. Say whether there was anything to do."""
        self._traffic.forget_repeats()
        has_acted = await self._call(f"actions.{action}")
        if has_acted:
            await self._settle()
        return bool(has_acted)

    async def _settle(self, milliseconds: int | None = None) -> None:
        """Wait until no request is open, the text stands still, and no timer is about to run."""
        traffic, is_settled = self._traffic, False
        await self._control(f"allow({milliseconds or ''})")
        while not is_settled:
            await traffic.wait_until_idle()
            before, is_settled = traffic.requests, True
            await self._call("actions.rest()")
            while traffic.requests == before and await self._control("skip()"):
                is_settled = False
            is_settled &= traffic.requests == before

    async def _keep_time(self) -> None:
        """Stop the page's clock while it waits for us, so that none of its time-outs runs out."""
        is_stopped = False
        while True:
            await wait_at_most(self._traffic.has_changed, CLOCK_SECONDS)
            self._traffic.has_changed.clear()
            if self._traffic.waits_for_us() != is_stopped:
                with suppress(Error):  # between two documents
                    await self._control(f"stop({json.dumps(not is_stopped)})")
                    is_stopped = not is_stopped

    async def _mishaps(self) -> tuple[bool, bool, bool]:
        """Say whether a script has thrown, has submitted a form, and has asked for a worker."""
        said = await self._evaluate(f"{CONTROLS}.mishaps()")
        words = str(said["result"].get("value"))
        return "error" in words, "form" in words, "worker" in words

    async def _control(self, call: str) -> bool:
        """Call one of the controls, and say whether it has returned true."""
        # They are in the page's own world, where it may have broken them.
        reply = await self._evaluate(f"{CONTROLS}.{call}")
        return reply["result"].get("value") is True

    async def _call(self, expression: str) -> Any:
        """Evaluate an expression in the isolated world, and return its value."""
        reply = await self._evaluate(expression, contextId=self._world)
        if "exceptionDetails" in reply:
            why = reply["result"].get("description", "").partition("\n")[0][:100]
            raise FetchError(Outcome.UNREADABLE, f"the rendered page cannot be read: {why}")
        return reply["result"].get("value")

    async def _evaluate(self, expression: str, **more: int) -> dict[str, Any]:
        asked = {"expression": expression, "awaitPromise": True, "returnByValue": True}
        return await self._session.send("Runtime.evaluate", asked | more)
