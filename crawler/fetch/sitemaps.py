"""A site's sitemaps, read for the URLs that no fetched page links to yet."""

import asyncio
import math
from collections import deque
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress

from crawler.fetch.bodies import Intake
from crawler.fetch.client import FetchError, Response
from crawler.page import urls
from crawler.page.sitemap import MAX_BYTES, read_sitemap
from crawler.spec import CrawlSpec

MAX_FILES = 20
"""For each origin, redirects included."""
PAGES_PER_FILE = 25
"""Sitemaps cost requests too, so a small budget reads few."""
MAX_LISTED = 100_000
"""For the whole crawl."""
MAX_SECONDS = 20.0
"""The seed's own links wait meanwhile."""

Get = Callable[[str, Intake], Awaitable[Response]]


class Sitemaps:
    def __init__(self, spec: CrawlSpec) -> None:
        pages = spec.budget.pages or math.inf
        # A listed URL has no depth to hold against a limit.
        useful = spec.sitemaps and spec.scope.max_depth is None and pages > len(spec.seed_urls)
        first_seeds = {urls.origin(seed): seed for seed in reversed(spec.seed_urls)}
        self.seeds = set(first_seeds.values()) if useful else set()
        """Those with which their origin's sitemaps are read."""
        self._max_files = int(min(MAX_FILES, 2 + pages / PAGES_PER_FILE / len(first_seeds)))
        self._max_listed = MAX_LISTED // len(first_seeds)
        self._max_seconds = min(MAX_SECONDS, (spec.budget.seconds or math.inf) / 10)

    async def listed(self, page: str, declared: Sequence[str], get: Get) -> list[str]:
        """The URLs in the sitemaps that robots.txt has `declared`, or else in /sitemap.xml.

        Only files on the site of `page` are asked for. One that cannot be had is passed over.
        """
        listed: list[str] = []
        with suppress(TimeoutError):
            async with asyncio.timeout(self._max_seconds):
                await self._read(page, declared or ["/sitemap.xml"], get, listed)
        return listed[: self._max_listed]

    async def _read(self, page: str, files: Sequence[str], get: Get, listed: list[str]) -> None:
        pending = deque(urls.resolve(name, page) for name in files)
        asked: set[str] = set()
        while pending and len(asked) < self._max_files and len(listed) < self._max_listed:
            url = pending.popleft()
            if url is None or url in asked or urls.site(url) != urls.site(page):
                continue
            asked.add(url)
            try:
                response = await get(url, Intake.up_to(MAX_BYTES))
            except FetchError:
                continue
            if response.is_redirect:
                pending.appendleft(response.location)
            else:
                sitemap = await asyncio.to_thread(read_sitemap, url, response.body)
                listed += sitemap.pages
                pending += sitemap.sitemaps
