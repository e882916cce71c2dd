"""Fetching a few given pages outside any crawl's budget, as politely as a crawl would."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from redis.asyncio import Redis
from redis.exceptions import RedisError

from crawler.engine.fetch.fetcher import Fetcher, FetchParts
from crawler.engine.pool.parser_pool import ParserPool
from crawler.engine.visit import Visit
from crawler.errors import ForagerError
from crawler.frontier.connection import CrawlKeys
from crawler.frontier.queue import Frontier
from crawler.http.guard import Guard
from crawler.records import Outcome
from crawler.settings import Settings
from crawler.spec import CrawlSpec
from crawler.tasks import run_beside
from crawler.url.urls import host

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
    parts_of: Callable[[CrawlSpec], FetchParts]
    """The maker of a fetcher's parts, whose visits have all their findings."""
    name: str
    epoch: int = 1
    requests: int = 0

    async def fetch(
        self,
        spec: CrawlSpec,
        urls: Sequence[str],
        classifier: str | None = None,
        give_up: Callable[[], bool] = lambda: False,
    ) -> dict[str, Visit]:
        """Return each visit as a crawl of `spec` would make it, or nothing on giving up."""
        keys = CrawlKeys(self.redis, self.name)
        fetcher = Fetcher(self.parts_of(spec), self.settings, self.guard, self.parsers, keys)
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
