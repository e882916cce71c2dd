"""Fetching a few given pages outside any crawl's budget, as politely as a crawl would."""

import zlib
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

from redis.asyncio import Redis
from redis.exceptions import RedisError

from crawler.errors import ForagerError
from crawler.fetcher.fetcher import Fetcher
from crawler.frontier.connection import EXAMPLES, CrawlKeys
from crawler.frontier.queue import Frontier
from crawler.http.guard import Guard
from crawler.page.document import Document
from crawler.page.limits import PageLimits
from crawler.page.parsers import parse
from crawler.page.urls import host
from crawler.records import Outcome
from crawler.settings import Settings
from crawler.spec import CrawlSpec, GoalSpec, ScopeSpec
from crawler.store.writer import CrawlWriter
from crawler.tasks import run_beside
from crawler.visit import Visit

POLL_SECONDS = 0.1


@dataclass
class OneOffFetcher:
    """It has a frontier of its own under `name`, and shares the hosts' clocks with all crawls."""

    redis: Redis
    settings: Settings
    guard: Guard
    name: str
    epoch: int = 1
    requests: int = 0

    @classmethod
    def for_crawl(cls, redis: Redis, settings: Settings, guard: Guard, writer: CrawlWriter) -> Self:
        """Its requests add to the crawl's."""
        crawl = writer.crawl
        return cls(redis, settings, guard, crawl.id + EXAMPLES, writer.epoch, crawl.requests)

    async def fetch(
        self, spec: CrawlSpec, urls: Sequence[str], give_up: Callable[[], bool] = lambda: False
    ) -> dict[str, Visit]:
        """The spec gives the politeness, the headers, and the seeds that alone are sent them.

        Empty if it gave up.
        """
        changes = {
            "goal": GoalSpec(content_types=spec.goal.content_types or ["text/html"]),
            "scope": ScopeSpec(mode="web"),
            "keep_bodies": "all",
            "sitemaps": False,
            "politeness": spec.politeness.model_copy(update={"robots_tags": False}),
        }
        fetcher = Fetcher(spec.model_copy(update=changes), self.settings, self.guard)
        keys = CrawlKeys(self.redis, self.name)
        frontier = Frontier(keys, self.epoch)
        await frontier.drop()  # what an interrupted one_off has left
        await frontier.take_over(spec.politeness, spec.concurrency, self.requests)
        try:
            await frontier.push({url: -place for place, url in enumerate(urls)})
            return await run_beside(self._collect(frontier, urls, give_up), fetcher.run(keys))
        finally:
            with suppress(ForagerError, RedisError):
                await frontier.drop()

    async def _collect(
        self, frontier: Frontier, wanted: Sequence[str], give_up: Callable[[], bool]
    ) -> dict[str, Visit]:
        visits: dict[str, Visit] = {}
        results: dict[str, str] = {}
        while True:
            claimed, queued_hosts, self.requests = await frontier.acknowledge(
                len(wanted), list(results)
            )
            if claimed == len(visits) and not queued_hosts:
                return _unfetched(wanted, await frontier.hosts_down()) | visits
            if give_up():
                return {}
            results = await frontier.results(POLL_SECONDS)
            visits |= {v.url: v for v in map(Visit.model_validate_json, results.values())}


def _unfetched(wanted: Sequence[str], hosts_down: Mapping[str, str]) -> dict[str, Visit]:
    return {
        url: Visit(url=url, outcome=Outcome.CONNECTION_FAILED, detail=hosts_down[host(url)])
        for url in wanted
        if host(url) in hosts_down
    }


def document_of(visit: Visit, limits: PageLimits) -> Document:
    body = zlib.decompress(visit.body) if visit.body else b""
    return parse(visit.final_url, visit.content_type, body, limits)
