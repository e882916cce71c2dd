"""A process that fetches for another's crawl, from its `Assignment` until its stdin closes."""

import asyncio
import os
import pickle
import sys
from typing import NamedTuple

import uvloop

from crawler.fetcher.fetcher import Fetcher
from crawler.frontier.connection import CrawlKeys, connect
from crawler.http.guard import Guard
from crawler.settings import Settings
from crawler.spec import CrawlSpec
from crawler.store.folder import Folder
from crawler.tasks import run_beside

# -P keeps the working directory off the import path.
COMMAND = [
    sys.executable,
    "-P",
    "-c",
    f"from crawler.interpreter import tune; tune(); import {__name__} as h; h.main()",
]


class Assignment(NamedTuple):
    crawl_id: str
    spec: CrawlSpec
    settings: Settings
    guard: Guard
    folder: Folder | None

    def fetcher(self) -> Fetcher:
        return Fetcher(self.spec, self.settings, self.guard, self.folder)


def main() -> None:
    """An empty line on stdout says that it is ready to work, and another line why it failed."""
    try:
        print(flush=True)
        uvloop.run(_work(*pickle.load(sys.stdin.buffer)))
    except Exception as error:
        os.write(sys.stdout.fileno(), f"{error}".encode(errors="replace"))
    finally:
        os._exit(0)


async def _work(assignment: Assignment, slots: int) -> None:
    dismissed = asyncio.Event()
    asyncio.get_running_loop().add_reader(sys.stdin, dismissed.set)
    fetcher = assignment.fetcher()
    fetcher.limit(slots)
    async with connect(assignment.settings) as redis:
        await run_beside(dismissed.wait(), fetcher.run(CrawlKeys(redis, assignment.crawl_id)))
