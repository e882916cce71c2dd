"""The cookies of one fetcher, which it shares with its crawl's others.

aiohttp's jar changes values and refuses names. The standard library's goes through every domain
for each request, and knows no public suffixes.
"""

import json
import time
from collections import defaultdict
from collections.abc import Iterable, Sequence

from cachetools import LRUCache

from crawler.spec import cookie
from crawler.spec.cookie import Cookie
from crawler.url import urls

MAX_PER_RESPONSE = 50
MAX_HEADER_LENGTH = 2 * cookie.MAX_BYTES
MAX_PER_DOMAIN = 180
MAX_BYTES = 20_000_000
ENTRY_BYTES = 300

_Jar = dict[tuple[str, str, str], Cookie]


class Cookies:
    """A cookie jar, and the Set-Cookie headers that no other fetcher has been told of."""

    def __init__(self, given: Iterable[Cookie] = ()) -> None:
        """Begin with the user's own cookies, which no flood of others can push out for good."""
        self._given: defaultdict[str, _Jar] = defaultdict(dict)
        for each in given:
            self._given[urls.domain(each.domain)][_identity(each)] = each
        self._by_domain: LRUCache[str, _Jar] = LRUCache(MAX_BYTES, _size)
        self._new: dict[str, list[str]] = {}

    def of_site(self, url: str) -> list[Cookie]:
        """Return all the cookies under the URL's registrable domain that have not expired."""
        jar, now = self._jar(urls.domain(urls.hostname(url))), time.time()
        return [each for each in jar.values() if each.expiry > now]

    def header(self, url: str) -> str:
        """Return the Cookie header for a request."""
        if not (self._given or self._by_domain):
            return ""
        host, path = urls.hostname(url), urls.path(url)
        due = [
            each
            for each in self.of_site(url)
            if each.is_for_host(host) and each.is_for_path(path)
            if url.startswith("https:") or not each.is_secure
        ]
        due.sort(key=lambda each: -len(each.path))
        return "; ".join(each.pair for each in due)

    def receive(self, url: str, headers: Sequence[str]) -> None:
        """Take in the Set-Cookie headers of a response."""
        kept = [each for each in headers[:MAX_PER_RESPONSE] if len(each) <= MAX_HEADER_LENGTH]
        if kept:
            self._store(url, kept)
            self._new.setdefault(url, []).extend(kept)

    def take_new(self) -> str | None:
        """Return the cookies that have come since the last call, for another jar's `add`."""
        new, self._new = self._new, {}
        return json.dumps(new) if new else None

    def add(self, cookies: str) -> None:
        """Take in the cookies that another jar's `take_new` has returned."""
        for url, headers in json.loads(cookies).items():
            self._store(url, headers)

    def _jar(self, domain: str) -> _Jar:
        jar = self._by_domain.get(domain)
        return self._given.get(domain, {}) if jar is None else jar

    def _store(self, url: str, headers: Sequence[str]) -> None:
        domain, now = urls.domain(urls.hostname(url)), time.time()
        given, jar = self._given.get(domain, {}), dict(self._jar(domain))
        for header in headers:
            if new := cookie.from_header(header, url, now):
                jar[_identity(new)] = new
        jar = {identity: each for identity, each in jar.items() if each.expiry > now}
        for oldest in [identity for identity in jar if identity not in given][:-MAX_PER_DOMAIN]:
            del jar[oldest]
        self._by_domain[domain] = jar


def _identity(each: Cookie) -> tuple[str, str, str]:
    return each.name, each.domain, each.path


def _size(jar: _Jar) -> int:
    size = sum(ENTRY_BYTES + len(each.pair) + len(each.path) for each in jar.values())
    return min(ENTRY_BYTES + size, MAX_BYTES)
