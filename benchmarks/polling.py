"""How quickly `GET /crawls/{id}` answers while a crawl runs flat out, and whether size matters.

    python benchmarks/polling.py [--pages 100000] [--clients 50]

It starts `forager serve` and a generated site on loopback. The stores are embedded ones in a
temporary folder, unless FORAGER_DATABASE_URL and FORAGER_REDIS_URL name others.
"""

import argparse
import asyncio
import json
import multiprocessing
import os
import random
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from typing import Any

import uvloop
from aiohttp import ClientSession, web

IDLE_REQUESTS = 2000


async def generated_page(request: web.Request) -> web.Response:
    """An endless site: each page has a menu of 20 links, 3 new pages and 5 kB of text."""
    number = int(request.match_info["number"])
    targets = [*range(20), *range(3 * number + 1, 3 * number + 4)]
    links = "".join(f'<li><a href="/{n % 7}/{n}">Part {n % 7}, item {n}</a>' for n in targets)
    text = ("gold " if number % 7 == 3 else "") + "sand and gravel " * 320
    return web.Response(
        text=f"<title>{number}</title><ul>{links}</ul><p>{text}", content_type="text/html"
    )


def run_site(listener: socket.socket) -> None:
    app = web.Application()
    app.router.add_get(r"/{part}/{number:\d+}", generated_page)
    web.run_app(app, sock=listener, access_log=None, print=None)


@contextmanager
def site() -> Iterator[str]:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        process = multiprocessing.Process(target=run_site, args=[listener], daemon=True)
        process.start()
        yield f"http://127.0.0.1:{listener.getsockname()[1]}/0/0"
        process.terminate()


@contextmanager
def forager() -> Iterator[str]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        settings = {
            "FORAGER_DATA_DIR": folder,
            "FORAGER_ALLOW_NETWORKS": "127.0.0.1",
            "FORAGER_API_TOKEN": "",
            "FORAGER_PROXY": "",
        }
        command = [sys.executable, "-m", "crawler.cli", "serve", "--port", "0"]
        with subprocess.Popen(command, env=os.environ | settings, stderr=subprocess.PIPE) as server:
            assert server.stderr is not None
            try:
                yield f"http://127.0.0.1:{json.loads(server.stderr.readline())['port']}"
            finally:
                server.terminate()


async def start(api: ClientSession, seed: str, pages: int) -> str:
    spec = {
        "seeds": [seed],
        "goal": {"text": "gold"},
        "budget": {"pages": pages},
        "politeness": {"delay": 0, "per_host": 32},
    }
    async with api.post("/crawls", json=spec) as response:
        return response.headers["Location"]


async def timed_get(api: ClientSession, path: str) -> tuple[float, Any]:
    started = time.perf_counter()
    async with api.get(path) as response:
        crawl = await response.json()
    return 1000 * (time.perf_counter() - started), crawl


async def poll(url: str, path: str, offsets: list[float]) -> list[list[float]]:
    """Poll until the crawl ends. Gives the times of even seconds, then those of odd ones.

    In even seconds each client keeps to its own offset. In odd ones all ask at the same instant.
    """
    times: list[list[float]] = [[], []]
    zero = time.monotonic()

    async def client(offset: float) -> None:
        async with ClientSession(url, raise_for_status=True) as api:
            for second in count():
                due = zero + second + (0 if second % 2 else offset)
                await asyncio.sleep(due - time.monotonic())
                milliseconds, crawl = await timed_get(api, path)
                if crawl["finished_at"]:
                    return
                times[second % 2].append(milliseconds)

    await asyncio.gather(*map(client, offsets))
    return times


def report(label: str, times: list[float]) -> None:
    p = statistics.quantiles(times, n=100, method="inclusive")
    figures = f"p50 {p[49]:6.2f}  p99 {p[98]:6.2f}  max {max(times):6.1f} ms"
    print(f"{label:<26} n {len(times):>6}  {figures}")


async def measure(url: str, seed: str, pages: int, clients: int) -> None:
    chance = random.Random(0)
    async with ClientSession(url, raise_for_status=True) as api:
        small = await start(api, seed, 100)
        await poll(url, small, [0])
        large = await start(api, seed, pages)
        spread, together = await poll(url, large, [chance.random() for _ in range(clients)])
        _, crawl = await timed_get(api, large)
        rate = crawl["pages"] / crawl["seconds"]
        print(f"The crawl is {crawl['state']}: {crawl['pages']:,} pages at {rate:.0f} a second.")
        report("running, clients spread", spread)
        report("running, clients in step", together)

        idle: dict[str, list[float]] = {small: [], large: []}
        for _ in range(IDLE_REQUESTS):
            for path, times in idle.items():
                times.append((await timed_get(api, path))[0])
        report("idle, 100 pages", idle[small])
        report(f"idle, {pages:,} pages", idle[large])
        for path in idle:
            (await api.delete(path)).release()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--pages", type=int, default=100_000)
    parser.add_argument("--clients", type=int, default=50)
    options = parser.parse_args()
    with site() as seed, forager() as url:
        uvloop.run(measure(url, seed, options.pages, options.clients))


if __name__ == "__main__":
    main()
