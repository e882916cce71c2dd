"""From a claimed URL to a Visit: robots.txt, GET, and redirects."""

import secrets
from functools import partial
from itertools import filterfalse

from redis.exceptions import RedisError

from crawler.errors import SaveError
from crawler.fetcher.reader import Reader
from crawler.frontier.leases import Claims, Lease
from crawler.http.bodies import BodyPolicy
from crawler.http.client import Client, Response
from crawler.http.failure import FetchError, HostSignal
from crawler.http.guard import Guard
from crawler.http.retrying import SIGNALS, RetryingClient
from crawler.http.robots import Robots
from crawler.http.sitemaps import Sitemaps
from crawler.page import urls
from crawler.page.text import clean
from crawler.page.tracking import untracked
from crawler.records import Outcome
from crawler.scope import Scope
from crawler.settings import Settings
from crawler.spec import CrawlSpec
from crawler.visit import Visit


class PageFetcher:
    def __init__(
        self, spec: CrawlSpec, settings: Settings, guard: Guard, claims: Claims, reader: Reader
    ) -> None:
        self._spec = spec
        self._settings = settings
        self._claims = claims
        self._reader = reader
        self._robots = Robots(settings)
        self._scope = Scope(spec)
        self._seed_redirects = 0
        self._sitemaps = Sitemaps(spec, settings)
        origins = {urls.origin(seed) for seed in spec.seed_urls}
        self._client = Client(settings, guard, dict.fromkeys(origins, spec.plain_headers()))
        self._name = secrets.token_hex(4)
        self._cookies_known = 0

    async def aclose(self) -> None:
        await self._client.aclose()

    async def visit(self, lease: Lease) -> tuple[Visit, HostSignal | None]:
        """Whatever is wrong with the page becomes its outcome, and may be a signal for its host."""
        visit, signal = Visit(url=lease.url), None
        try:
            await self._take_cookies(lease.cookies)
            await self._fetch(lease, visit)
            if visit.url in self._sitemaps.seeds:
                visit.sitemap_urls = await self._listed(lease, visit)
        except FetchError as error:
            visit.outcome, visit.detail = error.outcome, clean(str(error))
            signal = (
                error.signal if urls.origin(visit.final_url) == urls.origin(visit.url) else None
            )
        except (RedisError, SaveError):
            raise
        except Exception as error:  # one bad page never stops a crawl
            visit.outcome, visit.detail = Outcome.UNREADABLE, clean(repr(error))[:200]
        finally:
            await lease.end_turn()
        if cookies := self._client.new_cookies():
            await lease.share_cookies(self._name, cookies)
        return visit, signal

    async def _fetch(self, lease: Lease, visit: Visit) -> None:
        requester = RetryingClient(self._client, lease)
        response = await self._get_first(requester, lease, visit)
        requested = [response.url]
        while (target := self._read(response, visit)) is not None:
            if len(requested) > (limit := self._settings.max_redirects):
                raise FetchError(Outcome.BAD_REDIRECT, f"redirected more than {limit} times")
            if len(target) > (limit := self._settings.max_url_length):
                detail = f"redirected to a URL longer than {limit:,} characters"
                raise FetchError(Outcome.BAD_REDIRECT, detail)
            if target in requested:
                # A site may send us back once, to see whether we return its cookie.
                if len(set(requested)) < len(requested) or "Set-Cookie" not in response.headers:
                    raise FetchError(Outcome.BAD_REDIRECT, "redirected in a loop")
            elif visit.url not in self._spec.seed_urls and not await self._in_scope(target):
                raise FetchError(Outcome.OUT_OF_SCOPE, f"redirected out of scope, to {target}")
            requested.append(target)
            response = await self._follow(requester, lease, visit, target)

    def _read(self, response: Response, visit: Visit) -> str | None:
        """Take in the page, or return where it redirects to."""
        if response.is_redirect:
            if response.location is None:
                raise FetchError(Outcome.BAD_REDIRECT, "redirected to no valid http(s) URL")
            return response.location
        visit.status = response.status
        if not response.ok:
            detail = f"HTTP {response.status}"
            raise FetchError(Outcome.HTTP_ERROR, detail, SIGNALS.get(response.status))
        if target := self._reader.read(response, visit, self._robots.sieve()):
            visit.status = visit.media_type = None
        return target

    async def _get_first(self, requester: RetryingClient, lease: Lease, visit: Visit) -> Response:
        """As a browser does, try http if https was only our guess and nothing answers there."""
        try:
            return await self._get(requester, lease, visit, visit.url)
        except FetchError as error:
            typed = self._spec.seed_urls.get(visit.url, visit.url)
            guessed = visit.url.startswith("https:") and not urls.has_scheme(typed)
            if not guessed or error.outcome not in (Outcome.CONNECTION_FAILED, Outcome.TIMEOUT):
                raise
        return await self._follow(requester, lease, visit, visit.url.replace("https", "http", 1))

    async def _follow(
        self, requester: RetryingClient, lease: Lease, visit: Visit, url: str
    ) -> Response:
        """A session that the site has put into `url` is sent back, but is no part of its name."""
        name = untracked(url)
        if not await lease.follow(name):
            raise FetchError(Outcome.DUPLICATE, f"redirected to the known page {name}")
        visit.redirects.append(name)
        return await self._get(requester, lease, visit, url)

    async def _listed(self, lease: Lease, visit: Visit) -> list[str]:
        get = partial(self._get, RetryingClient(self._client, lease), lease, visit)
        page = visit.final_url
        listed = await self._sitemaps.listed(page, self._robots.sitemaps(page), get, visit.notes)
        return list(filterfalse(self._robots.sieve(), listed))

    async def _get(
        self,
        requester: RetryingClient,
        lease: Lease,
        visit: Visit,
        url: str,
        intake: BodyPolicy | None = None,
    ) -> Response:
        rules = await self._robots.rules(url, requester, lease, visit.notes)
        if not rules.allows(url):
            raise FetchError(Outcome.ROBOTS_FORBIDDEN, "forbidden by robots.txt")
        return await requester.get(url, intake or self._reader.intake, rules.crawl_delay)

    async def _in_scope(self, url: str) -> bool:
        known = self._seed_redirects
        seed_redirects = await self._claims.seed_redirects(known)
        # Another page's redirect may have taken some of them in while we waited.
        for seed, target in seed_redirects[self._seed_redirects - known :]:
            self._scope.add_redirect(seed, target)
            self._seed_redirects += 1
        return untracked(url) in self._scope

    async def _take_cookies(self, shared: int) -> None:
        """Those that the crawl's other fetchers have been given."""
        if shared > self._cookies_known:
            for number, sender, cookies in await self._claims.cookies(self._cookies_known):
                if number > self._cookies_known and sender != self._name:
                    self._client.add_cookies(cookies)
                self._cookies_known = max(self._cookies_known, number)
