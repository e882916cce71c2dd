"""From a lease to a visit: robots.txt, the request, its redirects, and the seed's sitemaps."""

import logging
from dataclasses import dataclass, field, replace
from functools import partial

from redis.exceptions import RedisError

from crawler.errors import ClaimLostError, InternalError, SaveError
from crawler.fetcher.page_rules import PageRules
from crawler.fetcher.parser_pool import ParserPool
from crawler.fetcher.process import Redirect
from crawler.fetcher.shared import SharedCookies, SharedScope
from crawler.frontier.leases import MAX_LAPSES, Claims, Lease
from crawler.http.bodies import write_file
from crawler.http.cookies import Cookies
from crawler.http.failure import FetchError, HostSignal
from crawler.http.messages import Request, Response
from crawler.http.retrying import SIGNALS, RetryingClient
from crawler.http.robots import Robots
from crawler.http.sitemaps import Sitemaps
from crawler.http.transport import Transport
from crawler.page import media, urls
from crawler.page.text import clean
from crawler.page.tracking import untracked
from crawler.records import Outcome
from crawler.settings import Settings
from crawler.spec import CrawlSpec
from crawler.store.folder import Folder
from crawler.visit import Download, Visit

MAX_DETAIL = 200

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Fetch:
    """One lease at work, with what its visit has to tell however it ends."""

    lease: Lease
    client: RetryingClient
    redirects: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def final_url(self) -> str:
        return self.redirects[-1] if self.redirects else self.lease.url


class PageFetcher:
    """The I/O around `process` for one crawl. It turns each lease into a visit."""

    def __init__(
        self,
        spec: CrawlSpec,
        settings: Settings,
        claims: Claims,
        transport: Transport,
        cookies: Cookies,
        parsers: ParserPool,
        rules: PageRules,
        folder: Folder | None,
    ) -> None:
        self._seeds = spec.seed_urls
        self._settings = settings
        self._transport = transport
        self._parsers = parsers
        self._session = parsers.open_session(rules)
        self._policy = rules.body_policy(saves_goals=folder is not None)
        self._folder = folder
        self._robots = Robots(settings)
        self._scope = SharedScope(spec, claims)
        self._cookies = SharedCookies(cookies, claims)
        self._sitemaps = Sitemaps(spec, settings)

    def close(self) -> None:
        self._parsers.close_session(self._session)

    def forget_known_links(self) -> None:
        """For when a visit has not reached the planner, which later ones take for granted."""
        self._session = self._parsers.restart_session(self._session)

    async def visit(self, lease: Lease) -> tuple[Visit, HostSignal | None]:
        """Whatever goes wrong with the page becomes its outcome, and may be its host's fault."""
        fetch = _Fetch(lease, RetryingClient(self._transport, lease))
        try:
            visit = await self._visit(fetch)
            signal = SIGNALS.get(visit.status or 0)
        except FetchError as error:
            visit, signal = Visit.failed(lease.url, error.outcome, str(error)), error.signal
        except (ClaimLostError, RedisError, SaveError):
            raise
        except Exception as error:  # one bad page never stops a crawl
            visit, signal = _internal_error(lease, error), None
        finally:
            await lease.end_turn()
        await self._cookies.send(lease)
        notes = fetch.notes + visit.notes
        visit = visit.replace(url=lease.url, redirects=fetch.redirects, notes=notes)
        return visit, signal if urls.origin(fetch.final_url) == urls.origin(lease.url) else None

    async def _visit(self, fetch: _Fetch) -> Visit:
        if fetch.lease.is_given_up:
            raise InternalError(f"{MAX_LAPSES} fetchers were lost while they had it")
        await self._cookies.receive(fetch.lease)
        response, visit = await self._follow_redirects(fetch)
        if visit.outcome.is_error:
            return visit
        visit = visit.without_links(await self._robots.forbidden(visit.links))
        if self._folder and visit.is_goal:
            visit = visit.replace(download=_download(response, self._folder))
        if fetch.lease.url in self._sitemaps.seeds:
            visit = await self._with_sitemaps(fetch, visit)
        return visit

    async def _follow_redirects(self, fetch: _Fetch) -> tuple[Response, Visit]:
        response = await self._get_first(fetch)
        requested = [response.url]
        while isinstance(result := await self._process(response), Redirect):
            await self._check_redirect(fetch, result.url, requested, response)
            requested.append(result.url)
            response = await self._follow(fetch, result.url)
        return response, result

    async def _process(self, response: Response) -> Visit | Redirect:
        """A PDF or a Word file that is too much for its parser is judged without its text."""
        try:
            return await self._parsers.process(response, self._session)
        except (FetchError, InternalError) as error:
            if media.media_type(response.body.content_type) not in media.DOCUMENT_TYPES:
                raise
            body = response.body._replace(
                fault=clean(f"its text was not read: {error}")[:MAX_DETAIL]
            )
        return await self._parsers.process(replace(response, body=body), self._session)

    async def _check_redirect(
        self, fetch: _Fetch, target: str, requested: list[str], response: Response
    ) -> None:
        if len(requested) > (limit := self._settings.max_redirects):
            raise FetchError(Outcome.BAD_REDIRECT, f"redirected more than {limit} times")
        if len(target) > (limit := self._settings.max_url_length):
            detail = f"redirected to a URL longer than {limit:,} characters"
            raise FetchError(Outcome.BAD_REDIRECT, detail)
        if target in requested:
            # A site may send us back once, to see whether we return its cookie.
            if len(set(requested)) < len(requested) or not response.values("Set-Cookie"):
                raise FetchError(Outcome.BAD_REDIRECT, "redirected in a loop")
        elif fetch.lease.url not in self._seeds and not await self._scope.has(untracked(target)):
            raise FetchError(Outcome.OUT_OF_SCOPE, f"redirected out of scope, to {target}")

    async def _get_first(self, fetch: _Fetch) -> Response:
        """As a browser does, try http if https was only our guess and nothing answers there."""
        url = fetch.lease.url
        try:
            return await self._send(fetch, self._request(url))
        except FetchError as error:
            guessed = url.startswith("https:") and not urls.has_scheme(self._seeds.get(url, url))
            if not guessed or error.outcome not in (Outcome.CONNECTION_FAILED, Outcome.TIMEOUT):
                raise
        return await self._follow(fetch, url.replace("https", "http", 1))

    async def _follow(self, fetch: _Fetch, url: str) -> Response:
        """A session that the site has put into `url` is sent back, but is no part of its name."""
        name = untracked(url)
        if not await fetch.lease.follow(name):
            raise FetchError(Outcome.DUPLICATE, f"redirected to the known page {name}")
        fetch.redirects.append(name)
        return await self._send(fetch, self._request(url))

    async def _with_sitemaps(self, fetch: _Fetch, visit: Visit) -> Visit:
        page, notes = fetch.final_url, list(visit.notes)
        declared = self._robots.sitemaps(page)
        found = await self._sitemaps.urls_for(page, declared, partial(self._send, fetch), notes)
        forbidden = await self._robots.forbidden(found)
        return visit.replace(sitemap_urls=[u for u in found if u not in forbidden], notes=notes)

    def _request(self, url: str) -> Request:
        return Request(url, self._policy, self._folder.new_part() if self._folder else None)

    async def _send(self, fetch: _Fetch, request: Request) -> Response:
        rules = await self._robots.rules(request.url, fetch.client, fetch.lease, fetch.notes)
        if not rules.allows(request.url):
            raise FetchError(Outcome.ROBOTS_FORBIDDEN, "forbidden by robots.txt")
        return await fetch.client.send(request, rules.crawl_delay)


def _download(response: Response, folder: Folder) -> Download:
    if (part := response.body.file) is None:
        write_file(part := folder.new_part(), response.body.data)
    name = media.file_name(response.url, response.header("Content-Disposition"))
    return Download(str(part), clean(name))


def _internal_error(lease: Lease, error: Exception) -> Visit:
    kind = "" if isinstance(error, InternalError) else f"{type(error).__name__}: "
    visit = Visit.failed(lease.url, Outcome.INTERNAL_ERROR, f"{kind}{error}"[:MAX_DETAIL])
    details = {"crawl_id": lease.crawl_id}
    log.error("internal error on %s: %s", lease.url, visit.detail, exc_info=error, extra=details)
    return visit
