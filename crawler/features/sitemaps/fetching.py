"""A site's sitemaps, read for the URLs that no fetched page links to yet."""

import asyncio
import heapq
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from crawler.document.steering import Steering
from crawler.features.sitemaps.parsing import Sitemap, read_sitemap
from crawler.http.failure import FetchError
from crawler.http.messages import BodyPolicy, Request, Response
from crawler.http.redirects import Send
from crawler.records import Outcome
from crawler.settings import Settings
from crawler.spec import CrawlSpec
from crawler.text.plain import terms
from crawler.url import urls

MAX_FILES = 20
"""The most files that are read for each origin, redirects included."""
PAGES_PER_FILE = 25
"""The pages of the budget that allow one more file, since sitemaps cost requests too."""
PAGES_PER_SEARCHED_FILE = 5
"""The pages that allow one more file while no URL in the seed's section has been found."""
MAX_LISTED = 100_000
"""The most URLs that a whole crawl takes from sitemaps."""
MAX_SECONDS = 20.0
"""The longest that a seed's own links wait for its sitemaps."""
USUAL_PLACE = "/sitemap.xml"

_OF_LISTINGS = re.compile(r"(?i)tag|categor|taxonom|author|user|archive|image|video|attachment")


@dataclass
class Listing:
    """What has been read of one site's sitemaps, and what has not."""

    sections: tuple[str, ...]
    """The paths that the site's seeds stand for."""
    near: list[str] = field(default_factory=list)
    """The URLs in the seeds' sections."""
    far: list[str] = field(default_factory=list)
    dates: dict[str, int] = field(default_factory=dict)
    pending: dict[str, tuple[int, ...]] = field(default_factory=dict)
    """The files that are still to be read, each with how likely it is to have goals."""
    asked: set[str] = field(default_factory=set)
    allowance: int = 0
    """The number of files that may be read beyond the usual number."""
    guesses: set[str] = field(default_factory=set)
    """The files that nothing has declared, so that their absence is no loss."""
    failed: dict[str, str] = field(default_factory=dict)
    """The files that were refused or cut short, each with the reason."""
    notes: list[str] = field(default_factory=list)
    limits: list[str] = field(default_factory=list)
    """The settings that have left URLs out."""

    @property
    def unread(self) -> list[str]:
        """Return the files that are not read to their end, the likeliest first."""
        pending = sorted(self.pending, key=self.pending.__getitem__, reverse=True)
        return [*self.failed, *(url for url in pending if url not in self.guesses)]

    def fail(self, url: str, why: str, *, may_not_exist: bool = False) -> None:
        if not (may_not_exist and url in self.guesses):
            self.failed[url] = why
            self.notes.append(f"sitemap {url[:200]}: {why}")


class Sitemaps:
    """A reader of the seeds' sitemaps, within limits that follow from the budget."""

    def __init__(self, spec: CrawlSpec, settings: Settings, steering: Steering) -> None:
        self._settings = settings
        self._steering = steering
        pages, per_site = spec.budget.pages or math.inf, spec.budget.pages_per_site or math.inf
        by_origin = defaultdict(list)
        for seed in spec.seed_urls:
            by_origin[urls.origin(seed)].append(seed)
        # A URL from a sitemap has no depth to hold against a limit.
        useful = spec.sitemaps and spec.scope.max_depth is None
        useful &= pages > len(spec.seed_urls) and per_site > 1
        self.seeds = {seeds[0]: seeds for seeds in by_origin.values()} if useful else {}
        """The seeds with which their origin's sitemaps are read, each with all its seeds."""
        self._is_prefix = spec.scope.mode == "prefix"
        self._max_files, self._max_searched = (
            int(min(MAX_FILES, 2 + min(pages / len(by_origin), per_site) / share))
            for share in (PAGES_PER_FILE, PAGES_PER_SEARCHED_FILE)
        )
        self._max_listed = max(MAX_LISTED, settings.max_sitemap_urls) // len(by_origin) or 1
        self._has_many_sites = spec.budget.is_per_site
        self._max_seconds = min(MAX_SECONDS, (spec.budget.seconds or math.inf) / 10)

    async def of_site(self, seed: str, page: str, declared: Sequence[str], send: Send) -> Listing:
        """Read the sitemaps that robots.txt has `declared`, or failing those the usual one.

        `page` is where the seed has led. A file that cannot be had is passed over.
        """
        listing = Listing(tuple(dict.fromkeys(map(_section, [page, *self.seeds[seed][1:]]))))
        self._expect(listing, filter(None, (urls.resolve(name, page) for name in declared)))
        return await self._read(listing, send, urls.origin(page) + USUAL_PLACE)

    async def of_seed(self, response: Response, send: Send) -> Listing | None:
        """Read a seed that is itself a sitemap or a feed. Return None for any other."""
        if not re.match(rb"\x1f\x8b|[\s\xef\xbb\xbf]*([<{]|https?://)", response.body.data):
            return None
        sitemap = await self._parse(response)
        if not (sitemap.pages or sitemap.sitemaps):
            return None
        listing = Listing(("/",), asked={response.url})
        self._enter(listing, response.url, sitemap)
        return await self._read(listing, send)

    async def _read(self, listing: Listing, send: Send, last_resort: str | None = None) -> Listing:
        try:
            async with asyncio.timeout(self._max_seconds):
                await self._read_pending(listing, send)
                if last_resort and not (listing.near or listing.far or listing.pending):
                    listing.guesses.add(last_resort)
                    listing.allowance = len(listing.asked)
                    self._expect(listing, [last_resort])
                    await self._read_pending(listing, send)
        except TimeoutError:
            listing.guesses.clear()  # a file that is so slow to come may well be there
            listing.notes.append(f"sitemaps were read for only {self._max_seconds:g} s")
        await asyncio.to_thread(self._trim, listing)
        return listing

    async def _read_pending(self, listing: Listing, send: Send) -> None:
        while listing.pending and self._may_go_on(listing):
            url = max(listing.pending, key=listing.pending.__getitem__)
            listing.asked.add(url)
            try:
                await self._read_file(listing, url, send)
            except FetchError as error:
                is_forbidden = error.outcome is Outcome.ROBOTS_FORBIDDEN
                listing.fail(url, str(error), may_not_exist=is_forbidden)
            del listing.pending[url]

    def _may_go_on(self, listing: Listing) -> bool:
        most = self._max_searched if listing.far and not listing.near else self._max_files
        return (
            len(listing.asked) < most + listing.allowance and len(listing.near) < self._max_listed
        )

    async def _read_file(self, listing: Listing, url: str, send: Send) -> None:
        response = await send(Request(url, BodyPolicy.up_to(self._settings.max_sitemap_bytes + 1)))
        if response.is_redirect and (target := response.location):
            # The target is queued like any file, so it counts and is reported under its own name.
            if target not in listing.asked:
                listing.pending[target] = (*listing.pending[url], 1)  # ahead of its equals
                if url in listing.guesses:
                    listing.guesses.add(target)
        elif response.ok:
            self._enter(listing, url, await self._parse(response))
        else:
            is_missing = response.status in (400, 404, 410)
            listing.fail(url, f"HTTP {response.status}", may_not_exist=is_missing)

    async def _parse(self, response: Response) -> Sitemap:
        limits = self._settings.max_sitemap_bytes, self._settings.max_sitemap_urls
        return await asyncio.to_thread(read_sitemap, response.url, response.body.data, *limits)

    def _enter(self, listing: Listing, url: str, sitemap: Sitemap) -> None:
        for page in sitemap.pages:
            is_near = f"{urls.path(page)}/".startswith(listing.sections)
            if is_near or len(listing.far) <= self._max_listed:
                (listing.near if is_near else listing.far).append(page)
        listing.dates |= sitemap.dates
        self._expect(listing, sitemap.sitemaps)
        if sitemap.fault:
            # Many sites give a page of HTML for any address.
            is_no_sitemap = not (sitemap.pages or sitemap.sitemaps or sitemap.limit)
            listing.fail(url, sitemap.fault, may_not_exist=is_no_sitemap)
            if sitemap.limit:
                listing.limits.append(sitemap.limit)

    def _expect(self, listing: Listing, files: Iterable[str]) -> None:
        """Queue files: first those named for the seed's section, then those with goal words."""
        section = set(terms(" ".join(listing.sections[:100])))
        for url in files:
            if url not in listing.asked and len(url) <= self._settings.max_url_length:
                name = urls.words(url)
                shared = len(section.intersection(terms(name)))
                goal_words = self._steering.words_in(name).bit_count()
                first = shared if self._is_prefix else shared + goal_words
                listing.pending[url] = first, goal_words, not _OF_LISTINGS.search(name)

    def _trim(self, listing: Listing) -> None:
        """Move all the URLs that are to be taken into `near`, and drop the rest."""
        found = [*listing.near, *listing.far]
        fitting = [url for url in found if len(url) <= self._settings.max_url_length]
        kept = fitting
        if self._has_many_sites and len(fitting) > self._max_listed:
            kept = heapq.nlargest(self._max_listed, fitting, key=self._promise)
        listing.near, listing.far = kept[: self._max_listed], []
        if left_out := len(found) - len(listing.near):
            listing.notes.append(f"URLs in sitemaps that are too long or too many: {left_out:,}")
            listing.limits.append("max_sitemap_urls" if fitting == found else "max_url_length")

    def _promise(self, url: str) -> tuple[int, int]:
        """Rank a URL of a site that gets only a few: first by its matches, then by shortness."""
        return self._steering.url_matches(url).bit_count(), -len(url)


def _section(seed: str) -> str:
    """Return a seed's section, such as `/docs/` for `/docs`, `/docs/` and `/docs/index.html`."""
    folder, _, name = urls.path(urls.without_route(seed)).rpartition("/")
    return f"{folder}/" if "." in name or not name else f"{folder}/{name}/"
