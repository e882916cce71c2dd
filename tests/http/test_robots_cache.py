import gc
from contextlib import aclosing

from protego import Protego

from crawler import Settings
from crawler.frontier.connection import CrawlKeys, connect
from crawler.frontier.leases import Claims
from crawler.frontier.queue import Frontier
from crawler.http import robots
from crawler.http.client import HttpTransport
from crawler.http.guard import Guard
from crawler.http.retrying import RetryingClient
from crawler.spec import Politeness
from tests.support.site import Generated


def parsed_rules():
    gc.collect()
    return sum(type(each) is Protego for each in gc.get_objects())


async def test_rules_are_evicted_and_come_back_without_a_request(serve, monkeypatch):
    monkeypatch.setattr(robots, "CACHE_BYTES", 50_000)
    proxy = serve(Generated(lambda _: f"User-agent: *\nDisallow: /no\n#{'x' * 10_000}"))
    settings, before = Settings(proxy=proxy.url), parsed_rules()
    async with connect(settings) as redis, aclosing(HttpTransport(settings, Guard())) as transport:
        frontier = Frontier(keys := CrawlKeys(redis, "wide"), 1)
        await frontier.take_over(Politeness(delay=0), 1, 0)
        await frontier.push({"http://0.test/": 1})
        await frontier.acknowledge(1)
        [lease], _ = await Claims(keys).claim(1)
        cache, client = (
            robots.Robots(settings, settings.user_agent),
            RetryingClient(transport, lease),
        )
        for number in [*range(30), 0]:
            url = f"http://{number}.test/no"
            assert not (await cache.rules(url, client, lease, [])).allows(url)
    assert (parsed_rules() - before, len(proxy.log)) == (4, 30)
