"""Fetching a few given pages outside any crawl's budget, as politely as a crawl would."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

from redis.asyncio import Redis
from redis.exceptions import RedisError

from crawler.errors import ForagerError
from crawler.fetcher.fetcher import Fetcher
from crawler.fetcher.parser_pool import ParserPool
from crawler.frontier.connection import EXAMPLES, CrawlKeys
from crawler.frontier.queue import Frontier
from crawler.http.guard import Guard
from crawler.page.urls import host
from crawler.records import Outcome
from crawler.settings import Settings
from crawler.spec import CrawlSpec, ScopeSpec
from crawler.store.writer import CrawlWriter
from crawler.tasks import run_beside
from crawler.visit import Visit

POLL_SECONDS = 0.1


@dataclass
class OneOffFetcher:
    """A fetcher of given URLs, which follows no link.

    It has a frontier of its own under `name`, and shares the hosts' clocks with all crawls.
    """

    redis: Redis
    settings: Settings
    guard: Guard
    parsers: ParserPool
    name: str
    epoch: int = 1
    requests: int = 0

    @classmethod
    def for_crawl(
        cls,
        redis: Redis,
        settings: Settings,
        guard: Guard,
        parsers: ParserPool,
        writer: CrawlWriter,
    ) -> Self:
        """Its requests add to the crawl's."""
        name, requests = writer.crawl.id + EXAMPLES, writer.crawl.requests
        return cls(redis, settings, guard, parsers, name, writer.epoch, requests)

    async def fetch(
        self,
        spec: CrawlSpec,
        urls: Sequence[str],
        classifier: str | None = None,
        give_up: Callable[[], bool] = lambda: False,
    ) -> dict[str, Visit]:
        """Each visit as a crawl of `spec` would make it, in any scope and with its findings.

        Empty if it gave up.
        """
        no_more = dict.fromkeys(("sitemaps", "site_indexes", "site_search"), False)
        anywhere = spec.model_copy(update={"scope": ScopeSpec(mode="web"), **no_more})
        keys = CrawlKeys(self.redis, self.name)
        fetcher = Fetcher(
            anywhere, self.settings, self.guard, self.parsers, keys, gives_findings=True
        )
        frontier = Frontier(keys, self.epoch)
        await frontier.drop()  # what an interrupted fetch has left
        await frontier.take_over(spec.politeness, spec.concurrency, self.requests)
        try:
            if classifier:
                await frontier.share_classifier(classifier)
            await frontier.push({url: -place for place, url in enumerate(urls)})
            return await run_beside(self._collect(frontier, urls, give_up), fetcher.run())
        finally:
            with suppress(ForagerError, RedisError):
                await frontier.drop()

    async def _collect(
        self, frontier: Frontier, wanted: Sequence[str], give_up: Callable[[], bool]
    ) -> dict[str, Visit]:
        visits: dict[str, Visit] = {}
        results: dict[str, str] = {}
        while True:
            counts = await frontier.acknowledge(len(wanted), list(results))
            self.requests = counts.requests
            await frontier.audit()
            if counts.claimed == len(visits) and not counts.queued_hosts:
                return _unfetched(wanted, await frontier.hosts_down()) | visits
            if give_up():
                return {}
            results = await frontier.results(POLL_SECONDS)
            visits |= {v.url: v for v in map(Visit.model_validate_json, results.values())}


def _unfetched(wanted: Sequence[str], hosts_down: Mapping[str, str]) -> dict[str, Visit]:
    return {
        url: Visit.failed(url, Outcome.CONNECTION_FAILED, hosts_down[host(url)])
        for url in wanted
        if host(url) in hosts_down
    }
