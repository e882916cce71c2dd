"""The measurements on the generated web. Each yields the rows of a table, its head first."""

import json
import sqlite3
import statistics
import subprocess
import tempfile
import threading
import time
from argparse import Namespace
from contextlib import ExitStack, closing, suppress
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import uvloop

from benchmarks.harvest.live import environment
from benchmarks.speed import generated
from benchmarks.speed.crawlers import FORAGER, run_forager
from benchmarks.speed.meter import measure
from benchmarks.speed.sites import Rows
from crawler import Crawls, Settings
from crawler.frontier.connection import CrawlKeys, connect
from crawler.frontier.leases import Claims
from crawler.frontier.queue import Frontier
from crawler.spec import Politeness

WORKER_PAGES = 8
WORKER_LATENCY = 0.2
CLAIMS = 2000
RESUMED_PAGES = 200


class Renewal(NamedTuple):
    seconds: float
    pages: int
    urls: int


def scale(options: Namespace) -> Rows:
    """Time for each page and memory, as one crawl grows tenfold and is then resumed."""
    yield (
        "Pages", "Known URLs", "ms a page", "In the last tenth", "Planner's peak MB",
        "Bytes for each further URL", "All processes", "Planner's peak MB in a resume",
        "Seconds to resume", "Longest wait for a renewal of the lease, seconds",
    )  # fmt: skip
    before = None
    for pages in (options.pages // 10, options.pages):
        renewals: list[Renewal] = []
        with generated.proxy() as proxy, tempfile.TemporaryDirectory() as folder:
            watcher = threading.Thread(target=_watch, args=[folder, renewals], daemon=True)
            watcher.start()
            usage = run_forager(generated.spec(pages, 32), proxy, folder)
            watcher.join()
            resume = [*FORAGER, "resume", "last", "--quiet", "--pages", str(pages + RESUMED_PAGES)]
            resumed = measure(resume, environment(folder, proxy))
        late, last = next(r for r in renewals if r.pages >= 0.9 * pages), renewals[-1]
        end = next(r for r in renewals if r.pages == pages)
        peak = usage.planner_peak_bytes
        yield (
            f"{last.pages:,}",
            f"{last.urls:,}",
            f"{1000 * usage.seconds / pages:.2f}",
            f"{1000 * (end.seconds - late.seconds) / (pages - late.pages):.2f}",
            f"{peak / 1e6:,.0f}",
            f"{(peak - before[0]) / (last.urls - before[1]):,.0f}" if before else "",
            f"{usage.peak_bytes / 1e6:,.0f}",
            f"{resumed.planner_peak_bytes / 1e6:,.0f}",
            f"{resumed.seconds:.0f}",
            f"{max(b.seconds - a.seconds for a, b in pairwise(renewals)):.2f}",
        )
        before = peak, last.urls


def workers(_options: Namespace) -> Rows:
    """Pages a second from slow hosts, by the number of workers."""
    yield "Workers", "Pages a second", "Times one worker's"
    rates = []
    for count in (1, 2, 4, 8):
        rates.append(_rate_with(count))
        yield str(count), f"{rates[-1]:.0f}", f"{rates[-1] / rates[0]:.2f}"


def claims(_options: Namespace) -> Rows:
    """The cost of a claim, by the number of hosts that 100,000 queued URLs are on."""
    yield "Hosts", "Median µs for a claim, with the round trip"
    for hosts in (10, 1000, 10_000):
        with tempfile.TemporaryDirectory() as folder:
            settings = Settings(data_dir=folder, redis_url=None)
            yield f"{hosts:,}", f"{1e6 * uvloop.run(_claim_seconds(settings, hosts)):.0f}"


def _watch(folder: str, renewals: list[Renewal]) -> None:
    """The event loop renews the lease four times a second, so a longer wait shows a stall."""
    address, query = f"{Path(folder, 'forager.db').as_uri()}?mode=ro", "SELECT * FROM crawls"
    while True:
        time.sleep(0.1)
        with suppress(sqlite3.OperationalError), closing(sqlite3.connect(address, uri=True)) as db:
            db.row_factory = sqlite3.Row
            for row in db.execute(query):
                progress = json.loads(row["progress"])
                urls = sum(progress[name] for name in ("pages", "frontier", "trapped"))
                renewals.append(Renewal(row["seconds"], progress["pages"], urls))
                if row["finished_at"]:
                    return


def _rate_with(count: int) -> float:
    with ExitStack() as stack:
        proxy = stack.enter_context(generated.proxy(WORKER_LATENCY))
        folder = stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
        crawls = Crawls(Settings(data_dir=folder, database_url=None, redis_url=None))
        crawl = crawls.submit(generated.spec(100_000, 256))
        settings = environment(folder, proxy) | {"FORAGER_WORKER_PAGES": str(WORKER_PAGES)}
        for _ in range(count):
            worker = subprocess.Popen([*FORAGER, "worker"], env=settings, stderr=subprocess.DEVNULL)
            stack.enter_context(worker)
            stack.callback(worker.kill)
        while (before := crawls.get(crawl.id)).pages < generated.HOSTS + 100:
            time.sleep(0.2)  # until each host's robots.txt has been read
        time.sleep(15)
        after = crawls.get(crawl.id)
        return (after.pages - before.pages) / (after.seconds - before.seconds)


async def _claim_seconds(settings: Settings, hosts: int) -> float:
    async with connect(settings) as redis:
        frontier, queue = Frontier(keys := CrawlKeys(redis, "claims"), 1), Claims(keys)
        await frontier.take_over(Politeness(delay=0), 32, 0)
        await frontier.push({f"http://{n % hosts}.test/{n}": hash(str(n)) for n in range(100_000)})
        await frontier.acknowledge(CLAIMS)
        times = []
        for _ in range(CLAIMS):
            started = time.perf_counter()
            (lease,), _wait = await queue.claim(1)
            times.append(time.perf_counter() - started)
            await lease.end_turn()
            await lease.complete("")
        return statistics.median(times)
