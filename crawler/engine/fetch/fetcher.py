"""A fetcher's loop: claiming URLs, keeping their leases, and handing in their visits."""

import asyncio
import time
from collections.abc import Callable, Sequence
from contextlib import AsyncExitStack, aclosing, closing, suppress
from typing import NamedTuple

from crawler.engine.fetch.fetch import FetchTools
from crawler.engine.fetch.page_fetcher import PageFetcher
from crawler.engine.fetch.shared import SharedScope
from crawler.engine.hooks import FetchStep
from crawler.engine.pool.parser_pool import ParserPool, Session
from crawler.engine.read.page_rules import PageRules
from crawler.errors import ClaimLostError, StoreError
from crawler.frontier.connection import CrawlKeys
from crawler.frontier.leases import RENEW_SECONDS, Claims, HostFailure, Lease
from crawler.http.client import HttpTransport
from crawler.http.guard import Guard
from crawler.http.identity import ClientIdentity
from crawler.http.robots import Robots
from crawler.settings import Settings
from crawler.spec import CrawlSpec
from crawler.store.folder import Folder
from crawler.tasks import task_group


class FetchParts(NamedTuple):
    """A crawl's spec, with the makers of what its features add to a fetcher."""

    spec: CrawlSpec
    rules: Callable[[str | None], PageRules]
    """The maker of the rules, which takes the classifier if the goal has one."""
    steps: Callable[[FetchTools], Sequence[FetchStep]]


class Fetcher:
    """A pool of tasks that fetch one crawl's URLs. A crawl can have any number of fetchers.

    Its event loop only waits and passes messages on, so that it is never late with a renewal.
    """

    def __init__(
        self,
        parts: FetchParts,
        settings: Settings,
        guard: Guard,
        parsers: ParserPool,
        keys: CrawlKeys,
        folder: Folder | None = None,
    ) -> None:
        self._parts = parts
        self._settings = settings
        self._guard = guard
        self._parsers = parsers
        self._claims = Claims(keys)
        self._folder = folder
        self._steps: Sequence[FetchStep] = ()
        self._slots = parts.spec.concurrency
        self._in_flight: dict[Lease, asyncio.Task[None]] = {}
        self._is_held_up = False
        self._renewed_at = 0.0

    def limit(self, slots: int) -> None:
        """Keep no more pages than this in flight. With 0, `run` ends once they are all in."""
        slots = min(slots, self._parts.spec.concurrency)
        if slots != self._slots:
            self._slots = slots
            self._claims.wake()

    async def run(self) -> None:
        pages = None
        async with AsyncExitStack() as stack, task_group() as tasks:
            await stack.enter_async_context(aclosing(self._claims))
            watching = tasks.create_task(self._claims.watch())
            while self._slots or self._in_flight:
                await self._renew_leases()
                for lease in await self._claims.next_leases(self._room):
                    pages = pages or await self._page_fetcher(stack)
                    self._in_flight[lease] = tasks.create_task(self._work(pages, lease))
            watching.cancel()

    def _room(self, ending: int) -> int:
        """Return how many pages may be claimed, once so many of those in flight have ended."""
        # A page that is claimed long before a step has room would be chosen on old knowledge.
        self._is_held_up = any(step.is_full for step in self._steps)
        return 0 if self._is_held_up else self._slots - len(self._in_flight) + ending

    async def _page_fetcher(self, stack: AsyncExitStack) -> PageFetcher:
        """Make it at the first claim, since the planner allows none before it has a classifier."""
        spec, settings, claims = self._parts.spec, self._settings, self._claims
        classifier = await claims.classifier()
        if spec.goal.examples and classifier is None:
            raise StoreError("Redis has lost the frontier")
        rules = await asyncio.to_thread(self._parts.rules, classifier)
        identity = ClientIdentity.of(spec, settings)
        transport = HttpTransport(settings, self._guard, identity)
        await stack.enter_async_context(aclosing(transport))
        parser = stack.enter_context(closing(Session(self._parsers, rules)))
        robots, scope = Robots(settings, rules.user_agent), SharedScope(spec, claims)
        tools = FetchTools(spec, settings, rules, identity, transport, robots, scope, parser)
        self._steps = await asyncio.to_thread(self._parts.steps, tools)
        for step in self._steps:
            await stack.enter_async_context(aclosing(step))
        return PageFetcher(tools, self._steps, claims, self._folder)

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
                pages.tools.parser.forget_known_links()
            del self._in_flight[lease]
            if is_lost or self._is_held_up or not self._slots:
                self._claims.wake()

    async def _renew_leases(self) -> None:
        """Renew the leases if that is due. After a stall, a claim would otherwise expire them."""
        # The wall clock, because like Redis's it runs on while the machine sleeps.
        if abs(time.time() - self._renewed_at) >= RENEW_SECONDS:
            self._renewed_at = time.time()
            for lease in await self._claims.renew(list(self._in_flight)):
                if task := self._in_flight.get(lease):
                    task.cancel()  # its result would be refused
