"""Where a crawl may go."""

from collections import Counter
from functools import cache

from publicsuffixlist import PublicSuffixList

from crawler.page import urls
from crawler.page.patterns import matcher
from crawler.spec import CrawlSpec


class Scope:
    """The areas around the seeds, which grow as seeds turn out to redirect elsewhere."""

    def __init__(self, spec: CrawlSpec) -> None:
        self._mode = spec.scope.mode
        self._extra_hosts = {host.removeprefix("www.") for host in spec.scope.hosts}
        self._include = [matcher(pattern) for pattern in spec.scope.include]
        self._exclude = [matcher(pattern) for pattern in spec.scope.exclude]
        self._areas = Counter(self._area(seed) for seed in spec.seed_urls)

    def add_redirect(self, seed: str, url: str) -> None:
        """Take in that `seed` redirected to `url`."""
        self._areas[self._area(url)] += 1
        if urls.path(url) == urls.path(seed) + "/" and self._mode == "prefix":
            self._areas[self._area(seed)] -= 1  # "/docs" was a directory, not a file in "/"

    def __contains__(self, url: str) -> bool:
        return (
            self._in_area(url)
            and not any(matches(url) for matches in self._exclude)
            and (not self._include or any(matches(url) for matches in self._include))
        )

    def _in_area(self, url: str) -> bool:
        extra = self._extra_hosts
        if extra and (urls.site(url) in extra or urls.hostname(url).removeprefix("www.") in extra):
            return True
        area = self._area(url)
        if self._mode != "prefix":
            return self._areas[area] > 0
        return any(self._areas[area[: end + 1]] > 0 for end, c in enumerate(area) if c == "/")

    def _area(self, url: str) -> str:
        match self._mode:
            case "site":
                return urls.site(url)
            case "domain":
                return _registrable_domain(urls.hostname(url))
            case "prefix":
                return urls.site(url) + urls.path(url).rpartition("/")[0] + "/"
            case "web":
                return ""


def _registrable_domain(name: str) -> str:
    # The list would take 10.0.0.1 and 192.168.0.1 for two hosts of the domain "0.1".
    return name if urls.is_address(name) else _public_suffixes().privatesuffix(name) or name


@cache
def _public_suffixes() -> PublicSuffixList:
    return PublicSuffixList()
