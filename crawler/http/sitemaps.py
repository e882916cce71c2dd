"""A site's sitemaps, read for the URLs that no fetched page links to yet."""

import asyncio
import math
from collections import deque
from collections.abc import Awaitable, Callable, Sequence

from crawler.http.failure import FetchError
from crawler.http.messages import BodyPolicy, Request, Response
from crawler.page import urls
from crawler.page.sitemap import read_sitemap
from crawler.settings import Settings
from crawler.spec import CrawlSpec

MAX_FILES = 20
"""For each origin, redirects included."""
PAGES_PER_FILE = 25
"""Sitemaps cost requests too, so a small budget reads few."""
MAX_LISTED = 100_000
"""For the whole crawl."""
MAX_SECONDS = 20.0
"""The seed's own links wait meanwhile."""

Send = Callable[[Request], Awaitable[Response]]


class Sitemaps:
    """A reader of the seeds' sitemaps, within limits that follow from the budget."""

    def __init__(self, spec: CrawlSpec, settings: Settings) -> None:
        self._settings = settings
        pages = spec.budget.pages or math.inf
        # A URL from a sitemap has no depth to hold against a limit.
        useful = spec.sitemaps and spec.scope.max_depth is None and pages > len(spec.seed_urls)
        first_seeds = {urls.origin(seed): seed for seed in reversed(spec.seed_urls)}
        self.seeds = set(first_seeds.values()) if useful else set()
        """Those with which their origin's sitemaps are read."""
        self._max_files = int(min(MAX_FILES, 2 + pages / PAGES_PER_FILE / len(first_seeds)))
        self._max_listed = max(MAX_LISTED, settings.max_sitemap_urls) // len(first_seeds)
        self._max_seconds = min(MAX_SECONDS, (spec.budget.seconds or math.inf) / 10)

    async def urls_for(
        self, page: str, declared: Sequence[str], send: Send, notes: list[str]
    ) -> list[str]:
        """The URLs in the sitemaps that robots.txt has `declared`, or else in /sitemap.xml.

        Only files on the site of `page` are asked for. One that cannot be had is passed over.
        """
        found: list[str] = []
        try:
            async with asyncio.timeout(self._max_seconds):
                await self._read(page, declared or ["/sitemap.xml"], send, found, notes)
        except TimeoutError:
            notes.append(f"sitemaps were read for only {self._max_seconds:g} s")
        fitting = [url for url in found if len(url) <= self._settings.max_url_length]
        if (left_out := len(found) - min(len(fitting), self._max_listed)) > 0:
            notes.append(f"URLs in sitemaps that are too long or too many: {left_out:,}")
        return fitting[: self._max_listed]

    async def _read(
        self, page: str, files: Sequence[str], send: Send, found: list[str], notes: list[str]
    ) -> None:
        pending = deque(urls.resolve(name, page) for name in files)
        asked: set[str] = set()
        limits = self._settings.max_sitemap_bytes, self._settings.max_sitemap_urls
        while pending and len(asked) < self._max_files and len(found) < self._max_listed:
            url = pending.popleft()
            if url is None or url in asked or urls.site(url) != urls.site(page):
                continue
            asked.add(url)
            try:
                response = await send(Request(url, BodyPolicy.up_to(limits[0] + 1)))
            except FetchError as error:
                notes.append(f"sitemap {url[:200]}: {error}")
                continue
            if response.is_redirect:
                pending.appendleft(response.location)
                continue
            sitemap = await asyncio.to_thread(read_sitemap, url, response.body.data, *limits)
            found += sitemap.pages
            pending += sitemap.sitemaps
            # Many sites answer with a page of HTML where they have no sitemap.
            if sitemap.fault and b"<html" not in response.body.data[:1000].lower():
                notes.append(f"sitemap {url[:200]}: {sitemap.fault}")
