"""The ceiling for one process: aiohttp and selectolax, with no store, robots.txt or limits."""

import asyncio
from contextlib import suppress

import aiohttp
import uvloop
from ada_url import join_url
from selectolax.lexbor import LexborHTMLParser

from benchmarks.speed.peers.job import Job


def read(job: Job, url: str, body: bytes) -> list[str]:
    tree = LexborHTMLParser(body)
    links = []
    for reference in dict.fromkeys(a.attrs.sget("href").partition("#")[0] for a in tree.css("a")):
        with suppress(ValueError):
            links.append(join_url(url, reference))
    title = tree.css_first("title")
    tree.strip_tags(["script", "style", "noscript", "template"])
    job.judge(url, title.text() if title else "", tree.body.text() if tree.body else "")
    return list(filter(job.is_new, links))


async def crawl(job: Job) -> None:
    queue: asyncio.Queue[str] = asyncio.Queue()
    room = job.pages

    def add(urls: list[str]) -> None:
        nonlocal room
        for url in urls[:room]:
            queue.put_nowait(url)
            room -= 1

    async def work(session: aiohttp.ClientSession) -> None:
        while True:
            async with session.get(await queue.get()) as response:
                if response.ok:
                    add(read(job, str(response.url), await response.read()))
            queue.task_done()

    add(job.seeds)
    async with aiohttp.ClientSession(proxy=job.proxy) as session, asyncio.TaskGroup() as tasks:
        workers = [tasks.create_task(work(session)) for _ in range(job.concurrency)]
        await queue.join()
        for worker in workers:
            worker.cancel()


if __name__ == "__main__":
    uvloop.run(crawl(Job.from_arguments()))
