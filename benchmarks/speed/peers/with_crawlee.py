"""Crawlee for Python, with its queue in memory and its concurrency fixed."""

import logging

import uvloop
from crawlee import ConcurrencySettings
from crawlee.configuration import Configuration
from crawlee.crawlers import ParselCrawler, ParselCrawlingContext
from crawlee.proxy_configuration import ProxyConfiguration
from crawlee.storage_clients import MemoryStorageClient

from benchmarks.speed.peers import markup
from benchmarks.speed.peers.job import Job


async def crawl(job: Job) -> None:
    async def handle(context: ParselCrawlingContext) -> None:
        url = context.request.loaded_url or context.request.url
        links = markup.new_links(job, url, context.selector)
        markup.judge(job, url, context.selector)
        await context.add_requests(links)
        if job.has_enough:
            crawler.stop()

    slots = dict.fromkeys(("min", "max", "desired"), job.concurrency)
    crawler = ParselCrawler(
        request_handler=handle,
        configuration=Configuration(max_used_cpu_ratio=1.0),
        concurrency_settings=ConcurrencySettings(
            **{f"{k}_concurrency": n for k, n in slots.items()}
        ),
        storage_client=MemoryStorageClient(),
        proxy_configuration=ProxyConfiguration(proxy_urls=[job.proxy]),
        max_requests_per_crawl=job.pages,
        max_request_retries=0,
        use_session_pool=False,
        retry_on_blocked=False,
        configure_logging=False,
    )
    await crawler.run(job.seeds)


if __name__ == "__main__":
    logging.disable()
    uvloop.run(crawl(Job.from_arguments()))
