"""From a lease to a visit: robots.txt, the request, its redirects, sitemaps and indexes."""

import logging
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING

from cachetools import LRUCache
from redis.exceptions import RedisError

from crawler.browser.install import NoBrowserError
from crawler.errors import ClaimLostError, InternalError, SaveError
from crawler.fetcher.functions import FunctionPool
from crawler.fetcher.index_budget import IndexBudget
from crawler.fetcher.missing_pages import MissingPages
from crawler.fetcher.page_rules import PageRules
from crawler.fetcher.parser_pool import ParserPool
from crawler.fetcher.process import Redirect, by_what_is_known
from crawler.fetcher.renderer import Fetched, Renderer
from crawler.fetcher.seed_sitemaps import SITEMAP_TYPES, SeedSitemaps
from crawler.fetcher.shared import SharedCookies, SharedScope
from crawler.fetcher.site_indexes import SiteIndexes
from crawler.fetcher.subresources import Subresources
from crawler.frontier.leases import MAX_LAPSES, Claims, Lease
from crawler.http.bodies import write_file
from crawler.http.cookies import Cookies
from crawler.http.failure import FetchError, HostSignal
from crawler.http.messages import Request, Response
from crawler.http.redirects import RedirectChain
from crawler.http.retrying import SIGNALS, RetryingClient
from crawler.http.robots import Robots
from crawler.http.transport import Transport
from crawler.known_page import KnownPage
from crawler.page import challenges, media, urls
from crawler.page.text import clean
from crawler.page.tracking import name_after_redirect, untracked
from crawler.records import Outcome
from crawler.settings import Settings
from crawler.spec import CrawlSpec
from crawler.store.folder import Folder
from crawler.visit import Download, Visit

if TYPE_CHECKING:
    from crawler.browser.browser import Browser

MAX_DETAIL = 200
MAX_KNOWN_TARGETS = 1000
MAX_APPS = 8

log = logging.getLogger(__name__)


@dataclass
class _Fetch:
    """One lease at work, with what its visit has to tell however it ends."""

    lease: Lease
    client: RetryingClient
    redirects: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    limits: list[str] = field(default_factory=list)
    unreached: str | None = None
    has_started_over: bool = False
    known: KnownPage | None = None
    """In a refresh, the page as it was."""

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
        browser: "Browser | None",
        parsers: ParserPool,
        rules: PageRules,
        folder: Folder | None,
    ) -> None:
        self._seeds = spec.seed_urls
        self._sites = set(map(urls.site, spec.seed_urls))
        self._rules = rules
        self._settings = settings
        self._transport = transport
        self._parsers = parsers
        self._session = parsers.open_session(rules)
        self._policy = rules.body_policy(saves_goals=folder is not None)
        self._seed_policy = self._policy
        if spec.scope.max_depth != 0:
            self._seed_policy = self._policy.or_else(SITEMAP_TYPES, settings.max_sitemap_bytes + 1)
        self._known_targets: LRUCache[str, Outcome] = LRUCache(MAX_KNOWN_TARGETS)
        """What a redirect to each of these known pages has turned out to mean."""
        self._folder = folder
        self._robots = Robots(settings, rules.user_agent)
        self._scope = SharedScope(spec, claims)
        self._cookies = SharedCookies(cookies, claims)
        self._sitemaps = SeedSitemaps(spec, settings, rules, self._robots)
        self._indexes = SiteIndexes(
            self._scope,
            IndexBudget.of(
                spec, rules.judge, settings.max_index_bytes, is_refresh=rules.is_refresh
            ),
            self._robots,
            lambda index, response: parsers.read_index(index, response, self._session),
        )
        self._missing_pages = MissingPages()
        self._function = FunctionPool(spec.goal.function, settings)
        self._apps: LRUCache[str, Response] = LRUCache(MAX_APPS)
        """The one document behind all the hash routes of a URL."""
        self._renderer = None
        if browser:
            subresources = Subresources(settings, transport, self._robots, rules)
            self._renderer = Renderer(spec.render, settings, browser, subresources, cookies)

    def close(self) -> None:
        self._parsers.close_session(self._session)
        self._function.close()

    def forget_known_links(self) -> None:
        """For when a visit has not reached the planner, which later ones take for granted."""
        self._session = self._parsers.restart_session(self._session)

    async def visit(self, lease: Lease) -> tuple[Visit, HostSignal | None]:
        """Whatever goes wrong with the page becomes its outcome, and may be its host's fault."""
        fetch = _Fetch(lease, RetryingClient(self._transport, lease))
        try:
            visit = await self._visit(fetch)
            is_blocked = visit.outcome is Outcome.BLOCKED
            signal = HostSignal.BLOCKED if is_blocked else SIGNALS.get(visit.status or 0)
        except FetchError as error:
            visit, signal = Visit.failed(lease.url, error.outcome, str(error)), error.signal
            fetch.limits += filter(None, [error.limit])
        except (ClaimLostError, NoBrowserError, RedisError, SaveError):
            raise
        except Exception as error:  # one bad page never stops a crawl
            visit, signal = _internal_error(lease, error), None
        finally:
            await lease.end_turn()
        await self._cookies.send(lease)
        visit = visit.replace(
            url=lease.url,
            redirects=fetch.redirects,
            unreached=fetch.unreached,
            notes=fetch.notes + visit.notes,
            limits=fetch.limits + visit.limits,
        )
        if signal is HostSignal.BLOCKED:  # wherever the check is, this host has sent us there
            self._known_targets[fetch.final_url] = Outcome.BLOCKED
            return visit, signal
        return visit, signal if urls.origin(fetch.final_url) == urls.origin(lease.url) else None

    async def _visit(self, fetch: _Fetch) -> Visit:
        if fetch.lease.is_given_up:
            raise InternalError(f"{MAX_LAPSES} fetchers were lost while they had it")
        await self._cookies.receive(fetch.lease)
        fetch.known = await self._known_page(fetch.lease, fetch.lease.url)
        response, visit = await self._follow_redirects(fetch)
        visit = visit.without_links(await self._robots.forbidden(visit.links))
        if visit.outcome.is_error:
            return visit
        visit = visit.replace(url=fetch.lease.url, redirects=fetch.redirects)
        visit = await self._missing_pages.check(visit, fetch.known, partial(self._peek, fetch))
        send = partial(self._send, fetch)
        if fetch.lease.url in self._seeds:
            visit = await self._sitemaps.add_to(visit, fetch.lease.url, response, send)
        visit = await self._indexes.add_to(visit, fetch.lease, send)
        if visit.shown:
            await fetch.lease.end_turn()  # the host need not wait for it
            visit = await self._function.judge(visit)
        if self._folder and visit.is_goal:
            visit = visit.replace(download=_download(response, self._folder))
        return visit

    async def _peek(self, fetch: _Fetch, url: str) -> Visit | None:
        """Read a URL that is no page of the crawl."""
        response = await self._send(fetch, Request(url, self._policy))
        # In a session of its own, or the parser would take its links for reported.
        session = self._parsers.open_session(self._rules)
        try:
            result = await self._parsers.process(response, session)
        finally:
            self._parsers.close_session(session)
        return result if isinstance(result, Visit) else None

    async def _follow_redirects(self, fetch: _Fetch) -> tuple[Response, Visit]:
        response = await self._get_first(fetch)
        chain = RedirectChain(self._settings)
        while True:
            response, result = await self._read(fetch, response)
            if isinstance(result, Visit):
                return response, result
            is_new = chain.add(response, result.url)
            if is_new and fetch.lease.url not in self._seeds:
                await self._check_target(fetch, untracked(result.url))
            response = await self._follow(fetch, result.url, may_be_a_check=chain.has_cookies)

    async def _read(self, fetch: _Fetch, response: Response) -> tuple[Response, Visit | Redirect]:
        """The response that counts, which may be the browser's, and what it comes to."""
        result = await self._process(fetch, response)
        if self._renderer is None or isinstance(result, Redirect):
            return response, result
        was_rendered = fetch.known.is_rendered if fetch.known else None
        steps = partial(self._process, fetch), partial(self._move, fetch)
        return await self._renderer.finish(
            Fetched(response, result, fetch.lease, was_rendered, *steps)
        )

    async def _move(self, fetch: _Fetch, url: str) -> bool:
        """For a script that has changed the address, without a request."""
        is_allowed = fetch.lease.url in self._seeds or await self._scope.has(url)
        is_short = len(url) <= self._settings.max_url_length
        return is_allowed and is_short and await self._take(fetch, url)

    async def _take(self, fetch: _Fetch, url: str) -> bool:
        """Make `url` the page's final one, unless it is another page's."""
        owner = await self._known_page(fetch.lease, url)
        is_free = owner in (None, fetch.known) and await fetch.lease.follow(url)
        fetch.redirects += [url] * is_free
        return is_free

    async def _process(self, fetch: _Fetch, response: Response) -> Visit | Redirect:
        """A PDF or a Word file that is too much for its parser is judged without its text."""
        if fetch.known and (result := by_what_is_known(response, fetch.known)):
            return result
        try:
            return await self._parsers.process(response, self._session)
        except (FetchError, InternalError) as error:
            if media.media_type(response.body.content_type) not in media.DOCUMENT_TYPES:
                raise
            fetch.limits += filter(None, [getattr(error, "limit", None)])
            body = response.body._replace(
                fault=clean(f"its text was not read: {error}")[:MAX_DETAIL]
            )
        return await self._parsers.process(replace(response, body=body), self._session)

    async def _check_target(self, fetch: _Fetch, url: str) -> None:
        """A redirect leads nowhere that a link would not."""
        if not await self._scope.has(url):
            self._stop_short(fetch, url)
            raise FetchError(Outcome.OUT_OF_SCOPE, f"redirected out of scope, to {url}")
        if self._rules.holds_back(url):
            self._stop_short(fetch, url)
            raise FetchError(Outcome.OUT_OF_SCOPE, f"redirected to {url}, which would act")

    async def _get_first(self, fetch: _Fetch) -> Response:
        """As a browser does, try http if https was only our guess and nothing answers there."""
        url = fetch.lease.url
        try:
            return await self._send(fetch, self._request(fetch, url))
        except FetchError as error:
            guessed = url.startswith("https:") and not urls.has_scheme(self._seeds.get(url, url))
            if not guessed or error.outcome not in (Outcome.CONNECTION_FAILED, Outcome.TIMEOUT):
                raise
        return await self._follow(fetch, url.replace("https", "http", 1))

    async def _follow(self, fetch: _Fetch, url: str, *, may_be_a_check: bool = False) -> Response:
        """A session that the site has put into `url` is sent back, but is no part of its name."""
        if await self._take(fetch, name := name_after_redirect(fetch.final_url, url)):
            return await self._send(fetch, self._request(fetch, url))
        if fetch.has_started_over:
            self._known_targets.setdefault(name, Outcome.DUPLICATE)
        elif may_be_a_check and name not in self._known_targets:
            return await self._start_over(fetch, url)
        self._stop_short(fetch, name)
        raise FetchError(Outcome.DUPLICATE, f"redirected to the known page {name}")

    async def _start_over(self, fetch: _Fetch, check: str) -> Response:
        """All of a site's pages may send us through one URL, which sets a cookie and sends back."""
        fetch.has_started_over = True
        await self._send(fetch, Request(check))
        fetch.redirects += [fetch.lease.url] * bool(fetch.redirects)
        return await self._send(fetch, self._request(fetch, fetch.lease.url))

    async def _known_page(self, lease: Lease, url: str) -> KnownPage | None:
        known = await lease.known_page(url) if self._rules.is_refresh else None
        return KnownPage.from_json(known) if known else None

    def _stop_short(self, fetch: _Fetch, url: str) -> None:
        """Of a redirect's target. Raises if that is a robot check."""
        fetch.unreached = url
        if self._known_targets.get(url) is Outcome.BLOCKED or challenges.is_named_by(url):
            raise FetchError(Outcome.BLOCKED, challenges.DETAIL, HostSignal.BLOCKED)

    def _request(self, fetch: _Fetch, url: str) -> Request:
        file = self._folder.new_part() if self._folder else None
        headers = fetch.known.conditions(untracked(url)) if fetch.known else {}
        if fetch.lease.url in self._seeds:
            return Request(url, self._seed_policy, file, headers=headers)
        # Many sites give their files only to those who come from one of their pages.
        if urls.site(url) in self._sites:
            headers["Referer"] = f"{urls.origin(url)}/"
        return Request(url, self._policy, file, headers=headers)

    async def _send(self, fetch: _Fetch, request: Request) -> Response:
        if "#" in request.url:
            return await self._send_for_route(fetch, request)
        rules = await self._robots.allowing(request.url, fetch.client, fetch.lease, fetch.notes)
        return await fetch.client.send(request, rules.crawl_delay)

    async def _send_for_route(self, fetch: _Fetch, request: Request) -> Response:
        url = urls.without_route(request.url)
        if (response := self._apps.get(url)) is None:
            response = await self._send(fetch, replace(request, url=url))
            if response.ok and response.body.is_complete:
                self._apps[url] = replace(response, body=response.body._replace(file=None))
        return replace(response, url=request.url)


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
