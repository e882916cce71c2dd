"""Where a crawl may go."""

import re
from collections.abc import Collection, Iterable
from typing import Literal

from crawler.document import logins
from crawler.spec import CrawlSpec
from crawler.text.patterns import url_matcher
from crawler.url import urls

Barrier = Literal["other_host", "other_folder", "include", "exclude"]

FILE_NAME = re.compile(r"(?i)\.([sx]?html?|php|aspx?|jsp|pdf|xml|txt)$")


class Scope:
    """The areas around the seeds, which grow as the seeds turn out to be elsewhere, or pages.

    Under `prefix`, `/docs` may be a folder or a page in `/`. It is a folder until it is fetched.
    """

    def __init__(self, spec: CrawlSpec) -> None:
        self._mode = spec.scope.mode
        self._extra_hosts = {host.removeprefix("www.") for host in spec.scope.hosts}
        self._include = [url_matcher(pattern) for pattern in spec.scope.include]
        self._exclude = [url_matcher(pattern) for pattern in spec.scope.exclude]
        self._areas: set[str] = set()
        self._sites: set[str] = set()
        self.add(map(self._least_area, spec.seed_urls))

    def add(self, areas: Iterable[str]) -> None:
        for area in areas:
            self._areas.add(area)
            self._sites.add(area.partition("/")[0])

    def new_areas(self, seed: str, final_url: str, links: Collection[str]) -> list[str]:
        """Return the areas that a seed adds, by where it has led and what it links to."""
        if final_url != seed and logins.is_login_url(final_url):
            return []
        area = self._least_area(final_url)
        if self._mode == "prefix":
            # Only the links that are stored count, so that a resumed crawl decides alike.
            below = (url for url in links if self._area(url).startswith(area))
            if not any(map(self._passes_filters, below)) and not self._is_foreign(seed, final_url):
                area = self._area(final_url)
        return [] if area in self._areas else [area]

    def __contains__(self, url: str) -> bool:
        return self._in_area(url) and self._passes_filters(url)

    def barrier(self, url: str) -> Barrier:
        """Say what keeps a URL out of scope."""
        if not self._in_area(url):
            return "other_folder" if urls.site(url) in self._sites else "other_host"
        return "exclude" if self.excludes(url) else "include"

    def excludes(self, url: str) -> bool:
        return any(matches(url) for matches in self._exclude)

    def _passes_filters(self, url: str) -> bool:
        return not self.excludes(url) and (
            not self._include or any(matches(url) for matches in self._include)
        )

    def _in_area(self, url: str) -> bool:
        extra = self._extra_hosts
        if extra and (urls.site(url) in extra or urls.hostname(url).removeprefix("www.") in extra):
            return True
        if self._mode != "prefix":
            return self._area(url) in self._areas
        place = f"{urls.site(url)}{urls.path(url)}/"
        return any(place[: end + 1] in self._areas for end, c in enumerate(place) if c == "/")

    def _is_foreign(self, seed: str, url: str) -> bool:
        """Say whether a seed has led to one page at the top of another's site, as a profile is."""
        is_at_the_top = urls.path(url).count("/") == 1 and urls.path(seed) != urls.path(url)
        return is_at_the_top and urls.domain(urls.hostname(seed)) != urls.domain(urls.hostname(url))

    def _least_area(self, url: str) -> str:
        path = urls.path(url)
        if self._mode != "prefix" or path.endswith("/") or FILE_NAME.search(path):
            return self._area(url)
        return f"{urls.site(url)}{path}/"

    def _area(self, url: str) -> str:
        match self._mode:
            case "site":
                return urls.site(url)
            case "domain":
                return urls.domain(urls.hostname(url))
            case "prefix":
                return urls.site(url) + urls.path(url).rpartition("/")[0] + "/"
            case "web":
                return ""
