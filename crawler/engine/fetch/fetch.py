"""What the steps of a fetcher work with: the tools that its pages share, and one page's fetch."""

from collections.abc import Sequence
from dataclasses import dataclass

from crawler.engine.fetch.shared import SharedScope
from crawler.engine.hooks import FetchStep
from crawler.engine.pool.parser_pool import Session
from crawler.engine.read.page_rules import PageRules
from crawler.frontier.leases import Lease
from crawler.http.identity import ClientIdentity
from crawler.http.messages import Request, Response
from crawler.http.retrying import RetryingClient
from crawler.http.robots import Robots
from crawler.http.transport import Transport
from crawler.settings import Settings
from crawler.spec import CrawlSpec


@dataclass(frozen=True)
class FetchTools:
    """What all the pages of one fetcher share."""

    spec: CrawlSpec
    settings: Settings
    rules: PageRules
    identity: ClientIdentity
    transport: Transport
    robots: Robots
    scope: SharedScope
    parser: Session


class Fetch:
    """One lease at work, with what its visit has to tell however it ends."""

    def __init__(self, lease: Lease, tools: FetchTools, steps: Sequence[FetchStep]) -> None:
        self.lease = lease
        self.url = lease.url
        self.is_seed = lease.url in tools.spec.seed_urls
        self.redirects: list[str] = []
        self.notes: list[str] = []
        self.limits: list[str] = []
        self.unreached: str | None = None
        self.has_started_over = False
        self._client = RetryingClient(tools.transport, lease)
        self._robots = tools.robots
        self._steps = steps

    @property
    def final_url(self) -> str:
        return self.redirects[-1] if self.redirects else self.url

    async def send(self, request: Request) -> Response:
        """Send a request in its host's turn, if robots.txt allows it."""
        rules = await self._robots.allowing(request.url, self._client, self.lease, self.notes)
        return await self._client.send(request, rules.crawl_delay)

    async def take(self, url: str) -> bool:
        """Make a URL the page's final one unless it is another page's, and say which."""
        for step in self._steps:
            if not await step.may_take(self, url):
                return False
        if not await self.lease.follow(url):
            return False
        self.redirects.append(url)
        return True
