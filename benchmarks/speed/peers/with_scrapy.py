"""Scrapy. After the job may come `plain`, for its own LinkExtractor, or `depth-first`."""

import os
import sys
from collections.abc import Iterator

import scrapy
from scrapy.crawler import AsyncCrawlerProcess
from scrapy.exceptions import CloseSpider
from scrapy.http import HtmlResponse, Response
from scrapy.linkextractors import LinkExtractor

from benchmarks.speed.peers import markup
from benchmarks.speed.peers.job import Job

LEAN = {
    "ASYNCIO_EVENT_LOOP": "uvloop.Loop",
    "LOG_LEVEL": "ERROR",
    "COOKIES_ENABLED": False,
    "MEMUSAGE_ENABLED": False,
    "REFERER_ENABLED": False,
    "REMOTE_CONTROL_ENABLED": False,
    "RETRY_ENABLED": False,
    "TELNETCONSOLE_ENABLED": False,
}
BREADTH_FIRST = {"DEPTH_PRIORITY": 1, "SCHEDULER_MEMORY_QUEUE": "scrapy.squeues.FifoMemoryQueue"}


class Spider(scrapy.Spider):
    name = "benchmark"
    job: Job
    extractor: LinkExtractor | None

    def parse(self, response: Response) -> Iterator[scrapy.Request]:
        if not isinstance(response, HtmlResponse):
            return
        if self.extractor:
            links = [link.url for link in self.extractor.extract_links(response)]
        else:
            links = markup.new_links(self.job, response.url, response.selector)
        markup.judge(self.job, response.url, response.selector)
        if self.job.has_enough:
            raise CloseSpider
        yield from map(scrapy.Request, links)


def crawl(job: Job, options: list[str]) -> None:
    os.environ.update(http_proxy=job.proxy, https_proxy=job.proxy, no_proxy="")
    limits = {
        "CONCURRENT_REQUESTS": job.concurrency,
        "CONCURRENT_REQUESTS_PER_DOMAIN": job.concurrency,
        "CLOSESPIDER_PAGECOUNT": job.pages,
    }
    process = AsyncCrawlerProcess(
        LEAN | limits | ({} if "depth-first" in options else BREADTH_FIRST)
    )
    extractor = LinkExtractor(allow_domains=job.domains) if "plain" in options else None
    process.crawl(Spider, job=job, extractor=extractor, start_urls=job.seeds)
    process.start()


if __name__ == "__main__":
    crawl(Job.from_arguments(), sys.argv[2:])
