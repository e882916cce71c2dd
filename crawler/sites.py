"""Which site a URL belongs to, and what each site has cost and brought."""

from dataclasses import dataclass
from typing import NamedTuple

from crawler.page import logins, urls
from crawler.records import Outcome
from crawler.spec import CrawlSpec


class SitePage(NamedTuple):
    """A page, as far as its site's totals need it."""

    url: str
    final_url: str
    unreached: str | None
    """The known page that it redirects to, which was not requested again."""
    outcome: Outcome


@dataclass(eq=False, slots=True)
class Site:
    """A host with or without `www.`, or a domain, together with where its seeds redirect."""

    name: str
    pages: int = 0
    goals: int = 0


class Sites:
    """The sites of a crawl. A page counts for the site of the URL that was claimed."""

    def __init__(self, spec: CrawlSpec) -> None:
        self._seeds = spec.seed_urls
        self._by_domain = spec.scope.mode == "domain"
        self._sites: dict[str, Site] = {}
        self._moved_to: dict[Site, Site] = {}

    def name_of(self, url: str) -> str:
        """Whatever its seeds redirect to."""
        return urls.domain(urls.hostname(url)) if self._by_domain else urls.site(url)

    def of(self, url: str) -> Site:
        if (site := self._sites.get(name := self.name_of(url))) is None:
            site = self._sites[name] = Site(name)
        while site in self._moved_to:
            site = self._moved_to[site]
        return site

    def owner(self, page: SitePage) -> Site:
        """The site that a page will count for. A seed makes one site with where it has led."""
        landing = page.unreached or page.final_url
        has_moved = page.url in self._seeds and page.outcome.is_read
        return self.of(landing if has_moved and not logins.is_login_url(landing) else page.url)

    def add(self, page: SitePage, *, pages: int, goals: int) -> Site:
        before, site = self.of(page.url), self.owner(page)
        if before is not site:
            self._moved_to[before] = site
            site.pages += before.pages
            site.goals += before.goals
            if page.unreached:
                pages = 0  # the site that it leads to has had no request
        site.pages += pages
        site.goals += goals
        return site
