"""Which site a URL belongs to, and what each site has cost and brought."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from crawler.document import logins
from crawler.records import Outcome
from crawler.scope.areas import FILE_NAME
from crawler.spec import CrawlSpec
from crawler.url import urls


class SitePage(NamedTuple):
    """A page, as far as its site's totals need it."""

    url: str
    final_url: str
    unreached: str | None
    """The known page that this one redirects to, which was not requested again."""
    outcome: Outcome


@dataclass(eq=False, slots=True)
class Site:
    """A host, a domain or a folder of a shared host, together with where its seeds redirect."""

    name: str
    pages: int = 0
    goals: int = 0


class Sites:
    """The sites of a crawl. A page counts for the site of the URL that was claimed.

    Where the rows of a list are in different folders of one host, each folder is a site.
    """

    def __init__(self, spec: CrawlSpec) -> None:
        self._seeds = spec.seed_urls
        self._by_domain = spec.scope.mode == "domain"
        self._has_rows = spec.is_about_sites
        self._sites: dict[str, Site] = {}
        self._moved_to: dict[Site, Site] = {}
        self._folders: dict[str, set[str]] = {}
        """The folders that are sites, by shared host."""
        self._first_rows: dict[str, str] = {}
        """The URL of the first row that is on a host or has led to it, by host."""
        if self._has_rows:
            self._find_shared_hosts()

    def name_of(self, url: str) -> str:
        """Name a URL's site, whatever its seeds redirect to."""
        host = urls.site(url)
        if folders := self._folders.get(host):
            for folder in reversed(list(_folders(url))):
                if folder in folders:
                    return host + folder
        return urls.domain(urls.hostname(url)) if self._by_domain else host

    def of(self, url: str) -> Site:
        return self.of_name(self.name_of(url))

    def of_name(self, name: str) -> Site:
        site = self._sites.get(name)
        if site is None:
            site = self._sites[name] = Site(name)
        while site in self._moved_to:
            site = self._moved_to[site]
        return site

    def owner(self, page: SitePage) -> Site:
        """Return the site that a page will count for, which for a seed is where it has led."""
        landing = page.unreached or page.final_url
        if not (page.url in self._seeds and page.outcome.is_read) or logins.is_login_url(landing):
            return self.of(page.url)
        if self._has_rows and self.name_of(landing) != self.name_of(page.url):
            self._note_landing(landing)
        return self.of(landing)

    def add(self, page: SitePage, *, pages: int, goals: int) -> Site:
        """Count a page and return its site. A seed's site joins the one that it leads to."""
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

    def _find_shared_hosts(self) -> None:
        by_host = defaultdict(list)
        for seed in self._seeds:
            by_host[urls.site(seed)].append(seed)
        for host, seeds in by_host.items():
            self._first_rows[host] = seeds[0]
            if len(seeds) > 1 and len(folders := _own_folders(seeds)) > 1:
                self._folders[host] = folders - {"/"}

    def _note_landing(self, url: str) -> None:
        """Make a site of the folder that a row redirects to, if another row has that host."""
        host = urls.site(url)
        first = self._first_rows.setdefault(host, url)
        if not self.name_of(url).endswith("/") and len(both := _own_folders([first, url])) > 1:
            own = [folder for folder in _folders(url) if folder in both and folder != "/"]
            self._folders.setdefault(host, set()).update(own[-1:])


def _own_folders(rows: list[str]) -> set[str]:
    """Return each URL's folder. `/acme/home` may be a page, so it stands for `/acme/` if it can."""
    deepest = {list(_folders(url))[-1]: urls.path(url) for url in rows}
    uses = Counter(folder for path in deepest for folder in _above(path))
    return {
        folder if folder == path else next((f for f in _above(folder) if uses[f] == 1), folder)
        for folder, path in deepest.items()
    }


def _folders(url: str) -> Iterator[str]:
    """Yield the folders that a URL lies in or is, from `/` down. `/a/b` is one, `/a/b.html` not."""
    folder, _, name = urls.path(url).rpartition("/")
    return _above(f"{folder}/{name}/" if name and not FILE_NAME.search(name) else f"{folder}/")


def _above(folder: str) -> Iterator[str]:
    return (folder[: end + 1] for end, character in enumerate(folder) if character == "/")
