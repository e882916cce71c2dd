"""Chromium's processes, as the operating system sees them."""

import asyncio
import os
from contextlib import suppress

import psutil
from playwright.async_api import CDPSession

LIST_SECONDS = 1.0


class Processes:
    """The processes of one browser. No flag of Chromium's bounds all of a page's memory."""

    def __init__(self, session: CDPSession) -> None:
        self._session = session
        self._known: dict[int, psutil.Process] = {}

    async def kill_larger_than(self, size: int) -> int:
        """Kill the processes that hold more than `size` bytes, and return their number."""
        await self._update()
        killed = 0
        for process in self._known.values():
            with suppress(psutil.Error):
                if process.memory_info().rss > size:
                    process.kill()
                    killed += 1
        return killed

    def kill_all(self) -> None:
        for process in self._known.values():
            with suppress(psutil.Error):  # it also tells a number that has been used again
                process.kill()

    async def _update(self) -> None:
        try:
            async with asyncio.timeout(LIST_SECONDS):
                listed = await self._session.send("SystemInfo.getProcessInfo")
        except Exception:  # it is busy or gone, and the last list stands
            return
        numbers = [each["id"] for each in listed["processInfo"]]
        found = {number: self._known.get(number) or _descendant(number) for number in numbers}
        self._known = {number: process for number, process in found.items() if process}


def _descendant(number: int) -> psutil.Process | None:
    """Return the process with this id, if it descends from ours."""
    # A browser in a container of its own has ids that here are other programs'.
    with suppress(psutil.Error):
        process = psutil.Process(number)
        if any(parent.pid == os.getpid() for parent in process.parents()):
            return process
    return None
