"""How fast a planner goes if its fetcher has neither to fetch nor to parse."""

import asyncio
import multiprocessing
import tempfile
import threading
import time
from argparse import Namespace

import uvloop

from benchmarks.speed import generated
from benchmarks.speed.sites import Rows
from crawler import Crawls, Settings
from crawler.engine.plan.lease import CrawlLease
from crawler.engine.visit import Visit
from crawler.frontier.connection import CrawlKeys, connect
from crawler.frontier.leases import Claims, Lease
from crawler.runtime.steering import steer
from crawler.store.database import Database
from crawler.store.writer import CrawlWriter

CONCURRENCY = 256


def ceiling(options: Namespace) -> Rows:
    """The planner's own pages a second."""
    pages = options.pages // 10
    yield "Strategy", "Pages a second", "Planner's CPU ms a page", "Valkey's"
    for strategy in ("auto", "bfs"):
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            settings = Settings(data_dir=folder, database_url=None, redis_url=None)
            spec = generated.spec(pages, CONCURRENCY) | {"strategy": strategy}
            crawl_id = Crawls(settings).submit(spec).id
            fetcher = multiprocessing.Process(target=_stand_in, args=[settings, crawl_id])
            fetcher.start()
            try:
                seconds, *used = uvloop.run(_plan(settings, crawl_id))
            finally:
                fetcher.kill()
        yield strategy, f"{pages / seconds:.0f}", *(f"{1000 * each / pages:.2f}" for each in used)


async def _plan(settings: Settings, crawl_id: str) -> tuple[float, float, float]:
    async with connect(settings) as redis:
        writer = CrawlWriter.take_job(Database(settings), crawl_id)
        lease = CrawlLease(writer, threading.Event())
        keys = CrawlKeys(redis, crawl_id)
        started, used = time.monotonic(), time.process_time()
        await steer(writer.crawl, lease, keys, settings, lambda *_: None, None)
        cpu = await redis.info("cpu")
        valkey = cpu["used_cpu_sys"] + cpu["used_cpu_user"]
        return time.monotonic() - started, time.process_time() - used, valkey


def _stand_in(settings: Settings, crawl_id: str) -> None:
    async def report(lease: Lease) -> None:
        page = generated.Page.at(lease.url)
        links = page.menu | page.links
        described = links if lease.url.endswith(".test/") else page.links
        visit = Visit(
            url=lease.url,
            status=200,
            title=page.title,
            is_goal=page.text.endswith(generated.GOAL),
            links=dict.fromkeys(links, 0),
            descriptions={
                url: (anchor, anchor, "body ul li a") for url, anchor in described.items()
            },
            digest=hash(page.text),
            outline=hash(page.text),
        )
        await lease.end_turn()
        await lease.complete(visit.model_dump_json())

    async def main() -> None:
        async with connect(settings) as redis:
            claims = Claims(CrawlKeys(redis, crawl_id))
            while True:
                leases, _ = await claims.claim(32)
                await asyncio.gather(*map(report, leases), asyncio.sleep(0 if leases else 0.005))

    uvloop.run(main())
