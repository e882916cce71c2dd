"""From a claimed URL to a Visit: robots.txt, GET, and redirects."""

from functools import partial

from redis.exceptions import RedisError

from crawler.engine.reader import Reader
from crawler.engine.scope import Scope
from crawler.engine.visit import Visit
from crawler.errors import SaveError
from crawler.fetch.bodies import Intake
from crawler.fetch.client import Client, FetchError, Response
from crawler.fetch.guard import Guard
from crawler.fetch.requester import Requester
from crawler.fetch.robots import Robots
from crawler.fetch.sitemaps import Sitemaps
from crawler.frontier.leases import Claims, Lease
from crawler.page import urls
from crawler.page.text import clean
from crawler.records import Outcome
from crawler.settings import Settings
from crawler.spec import CrawlSpec


class Visitor:
    def __init__(
        self, spec: CrawlSpec, settings: Settings, guard: Guard, claims: Claims, reader: Reader
    ) -> None:
        self._spec = spec
        self._settings = settings
        self._claims = claims
        self._reader = reader
        self._robots = Robots(settings.user_agent)
        self._scope = Scope(spec)
        self._landings = 0
        self._sitemaps = Sitemaps(spec)
        origins = {urls.origin(seed) for seed in spec.seed_urls}
        self._client = Client(settings, guard, dict.fromkeys(origins, spec.plain_headers()))

    async def aclose(self) -> None:
        await self._client.aclose()

    async def visit(self, lease: Lease) -> Visit:
        """Whatever is wrong with the page becomes the visit's outcome."""
        visit = Visit(url=lease.url)
        try:
            self._read(await self._download(lease, visit), visit)
            if visit.url in self._sitemaps.seeds:
                visit.listed = await self._listed(lease, visit.final_url)
        except FetchError as error:
            visit.outcome, visit.detail = error.outcome, clean(str(error))
        except (RedisError, SaveError):
            raise
        except Exception as error:  # one bad page never stops a crawl
            visit.outcome, visit.detail = Outcome.UNREADABLE, clean(repr(error))[:200]
        finally:
            await lease.end_turn()
        return visit

    async def _download(self, lease: Lease, visit: Visit) -> Response:
        requester = Requester(self._client, lease)
        response = await self._get_first(requester, lease, visit)
        came_back = False
        for _ in range(self._settings.max_redirects):
            if not response.is_redirect:
                break
            target = response.location
            if target is None:
                raise FetchError(Outcome.BAD_REDIRECT, "redirected to no valid http(s) URL")
            if target in (visit.url, *visit.redirects):
                # A site may send us back once, to see whether we return its cookie.
                if came_back or "Set-Cookie" not in response.headers:
                    raise FetchError(Outcome.BAD_REDIRECT, "redirected in a loop")
                came_back = True
            elif visit.url not in self._spec.seed_urls and not await self._in_scope(target):
                raise FetchError(Outcome.OUT_OF_SCOPE, f"redirected out of scope, to {target}")
            response = await self._follow(requester, lease, visit, target)
        if response.is_redirect:
            limit = self._settings.max_redirects
            raise FetchError(Outcome.BAD_REDIRECT, f"redirected more than {limit} times")
        return response

    async def _get_first(self, requester: Requester, lease: Lease, visit: Visit) -> Response:
        """As a browser does, try http if https was only our guess and nothing answers there."""
        try:
            return await self._get(requester, lease, visit.url)
        except FetchError as error:
            typed = self._spec.seed_urls.get(visit.url, visit.url)
            guessed = visit.url.startswith("https:") and not urls.has_scheme(typed)
            if not guessed or error.outcome not in (Outcome.CONNECTION_FAILED, Outcome.TIMEOUT):
                raise
        return await self._follow(requester, lease, visit, visit.url.replace("https", "http", 1))

    async def _follow(self, requester: Requester, lease: Lease, visit: Visit, url: str) -> Response:
        if not await lease.follow(url):
            raise FetchError(Outcome.DUPLICATE, f"redirected to the known page {url}")
        visit.redirects.append(url)
        return await self._get(requester, lease, url)

    async def _listed(self, lease: Lease, page: str) -> list[str]:
        get = partial(self._get, Requester(self._client, lease), lease)
        listed = await self._sitemaps.listed(page, self._robots.sitemaps(page), get)
        return [url for url in listed if not self._robots.known_to_forbid(url)]

    async def _get(
        self, requester: Requester, lease: Lease, url: str, intake: Intake | None = None
    ) -> Response:
        rules = await self._robots.rules(url, requester, lease)
        if not rules.allows(url):
            raise FetchError(Outcome.ROBOTS_FORBIDDEN, "forbidden by robots.txt")
        return await requester.get(url, intake or self._reader.intake, rules.crawl_delay)

    async def _in_scope(self, url: str) -> bool:
        known = self._landings
        landings = await self._claims.landings(known)
        # Another page's redirect may have taken some of them in while we waited.
        for seed, landing in landings[self._landings - known :]:
            self._scope.land(seed, landing)
            self._landings += 1
        return url in self._scope

    def _read(self, response: Response, visit: Visit) -> None:
        visit.status = response.status
        if not response.ok:
            raise FetchError(Outcome.HTTP_ERROR, f"HTTP {response.status}")
        self._reader.read(response, visit, self._robots.known_to_forbid)
