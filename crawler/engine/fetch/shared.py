"""What one fetcher has to hear of from the rest of its crawl, through Redis."""

import secrets

from crawler.frontier.leases import Claims, Lease
from crawler.http.cookies import Cookies
from crawler.scope.areas import Scope
from crawler.spec import CrawlSpec


class SharedScope:
    """A crawl's scope, kept up to date with what the planner has seen of its seeds."""

    def __init__(self, spec: CrawlSpec, claims: Claims) -> None:
        self._scope = Scope(spec)
        self.excludes = self._scope.excludes
        self._claims = claims
        self._known = 0

    async def has(self, url: str) -> bool:
        known = self._known
        self._scope.add(areas := await self._claims.areas(known))
        self._known = known + len(areas)
        return url in self._scope


class SharedCookies:
    """A fetcher's cookies, kept in step with those of its crawl's other fetchers."""

    def __init__(self, cookies: Cookies, claims: Claims) -> None:
        self._cookies = cookies
        self._claims = claims
        self._name = secrets.token_hex(4)
        self._known = 0

    async def receive(self, lease: Lease) -> None:
        if lease.cookies > self._known:
            for number, sender, cookies in await self._claims.cookies(self._known):
                if number > self._known and sender != self._name:
                    self._cookies.add(cookies)
                self._known = max(self._known, number)

    async def send(self, lease: Lease) -> None:
        if new := self._cookies.take_new():
            await lease.share_cookies(self._name, new)
