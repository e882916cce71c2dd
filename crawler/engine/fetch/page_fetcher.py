"""From a lease to a visit: the request, its redirects, the parser, and each feature's step."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from cachetools import LRUCache
from redis.exceptions import RedisError

from crawler.document import challenges, media
from crawler.engine.fetch.fetch import Fetch, FetchTools
from crawler.engine.fetch.shared import SharedCookies
from crawler.engine.hooks import FetchStep, Read, Result
from crawler.engine.visit import Download, Visit
from crawler.errors import ClaimLostError, InternalError, MissingExtraError, SaveError
from crawler.frontier.leases import MAX_LAPSES, Claims, Lease
from crawler.http.bodies import write_file
from crawler.http.failure import FetchError, HostSignal
from crawler.http.messages import Request, Response
from crawler.http.redirects import RedirectChain, Send
from crawler.http.retrying import SIGNALS
from crawler.records import Outcome
from crawler.records.obstacles import Cause
from crawler.store.folder import Folder
from crawler.text.plain import clean
from crawler.url import urls
from crawler.url.tracking import name_after_redirect, untracked

MAX_DETAIL = 200
MAX_KNOWN_TARGETS = 1000

log = logging.getLogger(__name__)


class PageFetcher:
    """The I/O around `process` for one crawl. It turns each lease into a visit."""

    def __init__(
        self, tools: FetchTools, steps: Sequence[FetchStep], claims: Claims, folder: Folder | None
    ) -> None:
        self.tools = tools
        self._steps = steps
        self._folder = folder
        self._sites = set(map(urls.site, tools.spec.seed_urls))
        self._policy = tools.rules.body_policy(saves_goals=folder is not None)
        self._cookies = SharedCookies(tools.identity.cookies, claims)
        self._known_targets: LRUCache[str, Outcome] = LRUCache(MAX_KNOWN_TARGETS)
        """What a redirect to each of these known pages has turned out to mean."""

    async def visit(self, lease: Lease) -> tuple[Visit, HostSignal | None]:
        """Fetch a page. Whatever goes wrong becomes its outcome, and may be its host's fault."""
        fetch = Fetch(lease, self.tools, self._steps)
        try:
            visit = await self._visit(fetch)
            is_blocked = visit.outcome is Outcome.BLOCKED
            signal = HostSignal.BLOCKED if is_blocked else SIGNALS.get(visit.status or 0)
        except FetchError as error:
            visit, signal = Visit.failed(lease.url, error.outcome, str(error)), error.signal
            if error.limit:
                fetch.limits.append(error.limit)
        except (ClaimLostError, MissingExtraError, RedisError, SaveError):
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

    async def _visit(self, fetch: Fetch) -> Visit:
        if fetch.lease.is_given_up:
            raise InternalError(f"{MAX_LAPSES} fetchers were lost while they had it")
        await self._cookies.receive(fetch.lease)
        response, visit = await self._follow_redirects(fetch)
        if forbidden := await self.tools.robots.forbidden(visit.links):
            visit = visit.holding_back(forbidden, Cause.ROBOTS)
        if visit.outcome.is_error:
            return visit
        if fetch.redirects:
            visit = visit.replace(url=fetch.url, redirects=fetch.redirects)
        for step in self._steps:
            visit = await step.finish(fetch, response, visit)
        if self._folder and visit.is_goal:
            visit = visit.replace(download=_download(response, self._folder))
        return visit

    async def _follow_redirects(self, fetch: Fetch) -> tuple[Response, Visit]:
        response = await self._get_first(fetch)
        chain = RedirectChain(self.tools.settings)
        while True:
            response, result = await self._read(fetch, response)
            if isinstance(result, Visit):
                return response, result
            is_new = chain.add(response, result.url)
            if is_new and not fetch.is_seed:
                await self._check_target(fetch, untracked(result.url))
            response = await self._follow(fetch, result.url, may_be_a_check=chain.has_cookies)

    async def _get(self, fetch: Fetch, url: str) -> Response:
        """Request the page at one of its URLs, through every step."""
        headers = {}
        # Many sites give their files only to those who come from one of their pages.
        if not fetch.is_seed and urls.site(url) in self._sites:
            headers["Referer"] = f"{urls.origin(url)}/"
        file = self._folder.new_part() if self._folder else None
        send: Send = fetch.send
        for step in reversed(self._steps):
            send = partial(step.send, fetch, send=send)
        return await send(Request(url, self._policy, file, headers=headers))

    async def _read(self, fetch: Fetch, response: Response) -> Result:
        """Read a response, through every step."""
        read: Read = partial(self._process, fetch)
        for step in reversed(self._steps):
            read = partial(step.read, fetch, read=read)
        return await read(response)

    async def _process(self, fetch: Fetch, response: Response) -> Result:
        """Have a parser judge a response. A document that defeats it is judged without text."""
        try:
            return response, await self.tools.parser.process(response)
        except (FetchError, InternalError) as error:
            if media.media_type(response.body.content_type) not in media.DOCUMENT_TYPES:
                raise
            if isinstance(error, FetchError) and error.limit:
                fetch.limits.append(error.limit)
            fault = clean(f"its text was not read: {error}")[:MAX_DETAIL]
        unread = replace(response, body=response.body._replace(fault=fault))
        return response, await self.tools.parser.process(unread)

    async def _check_target(self, fetch: Fetch, url: str) -> None:
        """Refuse a redirect that leads where a link would not be followed."""
        if not await self.tools.scope.has(url):
            self._stop_short(fetch, url)
            raise FetchError(Outcome.OUT_OF_SCOPE, f"redirected out of scope, to {url}")
        if self.tools.rules.holds_back(url):
            self._stop_short(fetch, url)
            raise FetchError(Outcome.OUT_OF_SCOPE, f"redirected to {url}, which would act")

    async def _get_first(self, fetch: Fetch) -> Response:
        """Request the claimed URL, and over http if https was only our guess and has no answer."""
        url = fetch.url
        try:
            return await self._get(fetch, url)
        except FetchError as error:
            typed = self.tools.spec.seed_urls.get(url, url)
            is_guessed = url.startswith("https:") and not urls.has_scheme(typed)
            if not is_guessed or error.outcome not in (Outcome.CONNECTION_FAILED, Outcome.TIMEOUT):
                raise
        return await self._follow(fetch, url.replace("https", "http", 1))

    async def _follow(self, fetch: Fetch, url: str, *, may_be_a_check: bool = False) -> Response:
        """Request a redirect's target, unless the crawl has that as another page."""
        # A session that the site has put into the URL is sent back, but is no part of its name.
        name = name_after_redirect(fetch.final_url, url)
        if await fetch.take(name):
            return await self._get(fetch, url)
        if fetch.has_started_over:
            self._known_targets.setdefault(name, Outcome.DUPLICATE)
        elif may_be_a_check and name not in self._known_targets:
            return await self._start_over(fetch, url)
        self._stop_short(fetch, name)
        raise FetchError(Outcome.DUPLICATE, f"redirected to the known page {name}")

    async def _start_over(self, fetch: Fetch, check: str) -> Response:
        """Pass a check that sets a cookie and sends us back, and ask for the page again."""
        fetch.has_started_over = True
        await fetch.send(Request(urls.without_route(check)))
        if fetch.redirects:
            fetch.redirects.append(fetch.url)
        return await self._get(fetch, fetch.url)

    def _stop_short(self, fetch: Fetch, url: str) -> None:
        """Note a redirect's target as not reached, and raise if it is a robot check."""
        fetch.unreached = url
        if self._known_targets.get(url) is Outcome.BLOCKED or challenges.is_named_by(url):
            raise FetchError(Outcome.BLOCKED, challenges.DETAIL, HostSignal.BLOCKED)


def _download(response: Response, folder: Folder) -> Download:
    part = response.body.file
    if part is None:
        part = folder.new_part()
        write_file(part, response.body.data)
    name = media.file_name(response.url, response.header("Content-Disposition"))
    return Download(str(part), clean(name))


def _internal_error(lease: Lease, error: Exception) -> Visit:
    kind = "" if isinstance(error, InternalError) else f"{type(error).__name__}: "
    visit = Visit.failed(lease.url, Outcome.INTERNAL_ERROR, f"{kind}{error}"[:MAX_DETAIL])
    details = {"crawl_id": lease.crawl_id}
    log.error("internal error on %s: %s", lease.url, visit.detail, exc_info=error, extra=details)
    return visit
