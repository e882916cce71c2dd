"""A fetcher's loop: claiming URLs, keeping their leases, and handing in their visits."""

import asyncio
import time
from contextlib import AsyncExitStack, aclosing, closing, suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from crawler.browser.install import find_browser
from crawler.errors import ClaimLostError, StoreError
from crawler.fetcher.page_fetcher import PageFetcher
from crawler.fetcher.page_rules import PageRules
from crawler.fetcher.parser_pool import ParserPool
from crawler.frontier.connection import CrawlKeys
from crawler.frontier.leases import RENEW_SECONDS, Claims, HostFailure, Lease
from crawler.http.client import HttpTransport
from crawler.http.guard import Guard
from crawler.http.identity import ClientIdentity
from crawler.settings import Settings
from crawler.spec import CrawlSpec
from crawler.store.folder import Folder
from crawler.tasks import task_group, wait_at_most

if TYPE_CHECKING:
    from crawler.browser.browser import Browser

# Nothing announces that a lease has expired, so an idle fetcher still looks now and then.
IDLE_SECONDS = 1.0


class Fetcher:
    """A pool of tasks that fetch one crawl's URLs. A crawl can have any number of fetchers.

    Its event loop only waits and passes messages on, so that it is never late with a renewal.
    """

    def __init__(
        self,
        spec: CrawlSpec,
        settings: Settings,
        guard: Guard,
        parsers: ParserPool,
        keys: CrawlKeys,
        folder: Folder | None = None,
        *,
        gives_findings: bool = False,
        is_refresh: bool = False,
    ) -> None:
        self._spec = spec
        self._settings = settings
        self._guard = guard
        self._parsers = parsers
        self._claims = Claims(keys)
        self._folder = folder
        self._gives_findings = gives_findings
        self._is_refresh = is_refresh
        self._browser: Browser | None = None
        self._slots = spec.concurrency
        self._in_flight: dict[Lease, asyncio.Task[None]] = {}
        self._renewed_at = 0.0
        self._wake = asyncio.Event()

    def limit(self, slots: int) -> None:
        """Keep no more pages than this in flight. With 0, `run` ends once they are all in."""
        if (slots := min(slots, self._spec.concurrency)) != self._slots:
            self._slots = slots
            self._wake.set()

    async def run(self) -> None:
        pages = None
        async with AsyncExitStack() as stack, task_group() as tasks:
            watching = tasks.create_task(self._claims.watch(self._wake.set))
            while self._slots or self._in_flight:
                self._wake.clear()
                await self._renew_leases()
                leases, wait = await self._claims.claim(self._room)
                for lease in leases:
                    pages = pages or await self._page_fetcher(stack)
                    self._in_flight[lease] = tasks.create_task(self._work(pages, lease))
                if wait is None or self._room <= 0:
                    wait = IDLE_SECONDS
                await wait_at_most(self._wake, min(wait, IDLE_SECONDS))
            watching.cancel()

    @property
    def _room(self) -> int:
        """A page that is claimed long before a tab is free would be chosen on old knowledge."""
        is_full = self._browser is not None and self._browser.is_full
        return 0 if is_full else self._slots - len(self._in_flight)

    async def _page_fetcher(self, stack: AsyncExitStack) -> PageFetcher:
        """Made at the first claim: the planner allows none before the examples are learned."""
        spec, settings, claims = self._spec, self._settings, self._claims
        classifier = await claims.classifier()
        if spec.goal.examples and classifier is None:
            raise StoreError("Redis has lost the frontier")
        rules = await asyncio.to_thread(PageRules.of, spec, settings, classifier)
        rules = replace(rules, gives_findings=self._gives_findings, is_refresh=self._is_refresh)
        transport = HttpTransport(
            settings, self._guard, identity := ClientIdentity.of(spec, settings)
        )
        await stack.enter_async_context(aclosing(transport))
        if spec.renders:
            self._browser = await asyncio.to_thread(_browser, settings, identity.user_agent)
            await stack.enter_async_context(aclosing(self._browser))
        means = transport, identity.cookies, self._browser, self._parsers
        pages = PageFetcher(spec, settings, claims, *means, rules, self._folder)
        return stack.enter_context(closing(pages))

    async def _work(self, pages: PageFetcher, lease: Lease) -> None:
        is_lost = True
        try:
            with suppress(ClaimLostError):  # its URL has gone to another claim
                visit, signal = await pages.visit(lease)
                patience = self._settings.host_patience
                failure = HostFailure(signal, visit.detail or "", patience) if signal else None
                is_accepted = await lease.complete(visit.model_dump_json(), failure)
                is_lost = not is_accepted and visit.outcome.is_read
        finally:
            if is_lost:
                pages.forget_known_links()
            if self._browser or len(self._in_flight) >= self._slots:
                self._wake.set()
            del self._in_flight[lease]

    async def _renew_leases(self) -> None:
        """Comes before a claim, which after a stall would otherwise expire our own leases."""
        # The wall clock, because like Redis's it runs on while the machine sleeps.
        if abs(time.time() - self._renewed_at) >= RENEW_SECONDS:
            self._renewed_at = time.time()
            for lease in await self._claims.renew(list(self._in_flight)):
                if task := self._in_flight.get(lease):
                    task.cancel()  # its result would be refused


def _browser(settings: Settings, user_agent: str) -> "Browser":
    find_browser(settings)
    from crawler.browser.browser import Browser  # late: Playwright is optional, and slow to load

    return Browser(settings, user_agent)
