import asyncio
import math
import random
import uuid

import pytest
from redis.exceptions import RedisError

from crawler import ForagerError, Settings
from crawler.errors import LeaseLostError
from crawler.frontier import exchange
from crawler.frontier.connection import CrawlKeys, connect
from crawler.frontier.leases import Claims, HostFailure
from crawler.frontier.queue import Frontier
from crawler.spec import Politeness

A, B = "http://a.test/", "http://b.test/"


@pytest.fixture
async def redis(redis_url):
    async with connect(Settings(redis_url=redis_url)) as connection:
        await connection.flushall()
        yield connection


@pytest.fixture
def new_crawl(redis):
    async def make(priorities, allowance=1000, delay=0, per_host=1000, concurrency=32):
        keys = CrawlKeys(redis, uuid.uuid4().hex)
        frontier = Frontier(keys, epoch=1)
        await frontier.take_over(
            Politeness(delay=delay, per_host=per_host), concurrency, requests=0
        )
        await frontier.push(priorities)
        await frontier.acknowledge(allowance)
        return frontier, Claims(keys), keys

    return make


async def claimed(claims, wanted=1000):
    leases, _ = await claims.claim(wanted)
    return [lease.url for lease in leases]


async def test_the_best_comes_first_across_hosts_and_after_rescoring(new_crawl):
    frontier, claims, _ = await new_crawl({A + "1": 0.1, B + "2": 0.2, A + "3": 0.3, B + "4": -1})
    assert await claimed(claims, 1) == [A + "3"]
    await frontier.push({B + "4": 0.2 + 1e-15, A + "3": 9})
    assert await claimed(claims) == [B + "4", B + "2", A + "1"]


async def test_racing_claims_never_overshoot_or_share(new_crawl):
    _, claims, _ = await new_crawl(
        {f"{A}{n}": n for n in range(500)}, allowance=101, concurrency=500
    )
    batches = await asyncio.gather(*(claimed(claims, 3) for _ in range(64)))
    urls = [url for batch in batches for url in batch]
    assert sorted(urls) == [f"{A}{n}" for n in range(399, 500)]


async def test_concurrency_holds_over_all_of_a_crawls_fetchers(new_crawl):
    _, first, keys = await new_crawl({f"{A}{n}": -n for n in range(9)}, concurrency=3)
    leases, _ = await first.claim(2)
    assert await claimed(Claims(keys)) == [A + "2"]
    await leases[0].complete("")
    assert await claimed(Claims(keys)) == [A + "3"]


async def test_per_host_holds_across_crawls(new_crawl):
    _, first, _ = await new_crawl({A + "1": 3, A + "2": 2, A + "3": 1}, per_host=2)
    _, second, _ = await new_crawl({A + "4": 9, B: 0}, per_host=2)
    leases, _ = await first.claim(9)
    assert [lease.url for lease in leases] == [A + "1", A + "2"]
    assert await claimed(second) == [B]
    await leases[0].end_turn()
    assert await claimed(first) == [A + "3"]


async def test_crawls_take_turns_at_a_host_however_often_they_ask(new_crawl, redis):
    async def come_back_in_time(keys):
        await redis.hset("forager:host:a.test:clock", f"due {keys.crawl_id}", 2**40)

    _, eager, _ = await new_crawl({f"{A}{n}": n for n in range(9)}, per_host=2)
    _, modest, keys = await new_crawl({A + "modest": 1}, per_host=1)
    leases, _ = await eager.claim(2)
    assert await claimed(modest) == []
    await come_back_in_time(keys)
    for lease in leases:
        await lease.end_turn()
        assert await claimed(eager) == []
    assert await claimed(modest) == [A + "modest"]
    assert await claimed(eager) == [A + "6"]


@pytest.mark.parametrize("leaves_by", ["stopping", "dying"])
async def test_a_crawl_that_is_gone_does_not_hold_up_a_host(new_crawl, redis, leaves_by):
    _, staying, _ = await new_crawl({A + "1": 2, A + "2": 1})
    frontier, leaving, keys = await new_crawl({A + "3": 1}, delay=3600)
    [lease], _ = await staying.claim(1)
    assert await claimed(leaving) == []  # its delay runs from the other crawl's request
    assert await claimed(staying) == []
    if leaves_by == "stopping":
        await frontier.drop()
    else:
        await redis.hset("forager:host:a.test:clock", f"due {keys.crawl_id}", 0)
    await lease.end_turn()
    assert await claimed(staying) == [A + "2"]


async def test_one_claim_fetches_robots_txt_and_the_others_wait_for_it(new_crawl):
    _, claims, _ = await new_crawl({A + "1": 3, A + "2": 2, A + "3": 1})
    (gives_up, fetches, waits), _ = await claims.claim(9)
    assert await gives_up.ask_robots(A) == (0, "")
    await gives_up.complete("unreadable")
    assert await fetches.ask_robots(A) == (0, "")
    waiting = asyncio.create_task(waits.ask_robots(A))
    await asyncio.sleep(0.1)
    await fetches.share_robots(A, 60, "ok \xff")
    assert (await waiting)[1] == "ok \xff"


async def test_the_delay_holds_across_crawls_from_claim_to_send_and_after(new_crawl):
    _, first, _ = await new_crawl({A + "1": 2, A + "2": 1}, delay=3600)
    [lease], _ = await first.claim(9)
    assert await claimed((await new_crawl({A + "3": 1}))[1]) == []
    await lease.take_turn("a.test", None)
    lease.mark_sent()
    await lease.end_turn()
    assert await claimed(first) == []
    assert await claimed((await new_crawl({A + "3": 1, B: 0}))[1]) == [B]


async def test_a_turn_that_sent_nothing_costs_no_delay_and_no_request(new_crawl):
    frontier, claims, _ = await new_crawl({A + "1": 2, A + "2": 1}, delay=3600)
    [lease], _ = await claims.claim(9)
    await lease.end_turn()
    assert await claimed(claims) == [A + "2"]
    assert (await frontier.acknowledge(9)).requests == 0


async def test_an_expired_lease_gives_back_its_url_and_budget(new_crawl, redis):
    frontier, claims, keys = await new_crawl({A + "1": 2, A + "2": 1}, allowance=1)
    [lost], _ = await claims.claim(9)
    await redis.zadd(keys.key("leases"), {lost.token: 0})
    [again], _ = await claims.claim(9)
    assert again.url == lost.url
    assert await claims.renew([lost, again]) == [lost]
    with pytest.raises(ForagerError, match="has lapsed"):
        await lost.take_turn("b.test", None)
    assert not await lost.complete("late")
    assert await again.complete("in time")
    assert not await again.complete("twice")
    assert list((await frontier.results(wait=0)).values()) == ["in time"]


async def test_a_renewed_lease_is_kept(new_crawl, redis):
    _, claims, keys = await new_crawl({A: 1})
    [lease], _ = await claims.claim(9)
    await redis.zadd(keys.key("leases"), {lease.token: 0})
    await claims.renew([lease])
    assert await claimed(claims) == []


async def test_a_redirect_takes_its_target_out_of_the_queue(new_crawl):
    frontier, claims, _ = await new_crawl({A + "1": 3, A + "2": 2, B: 1})
    (one, two), _ = await claims.claim(2)
    assert await one.follow(B)
    assert not await two.follow(B)
    assert not await two.follow(A + "1")
    await frontier.push({B: 5})
    assert (await frontier.acknowledge(9)).queued_hosts == 0


async def test_a_new_planner_keeps_results_and_fences_the_old(new_crawl):
    old, claims, keys = await new_crawl({A + "1": 2, A + "2": 1})
    (done, in_flight), _ = await claims.claim(9)
    await done.complete("done")
    new = Frontier(keys, epoch=2)
    await new.take_over(Politeness(), 32, requests=0)
    assert not await in_flight.complete("void")
    results = await new.results(wait=0)
    assert list(results.values()) == ["done"]
    for stale in (old.push({B: 1}), old.acknowledge(9, list(results)), old.drop()):
        with pytest.raises(LeaseLostError):
            await stale
    assert await new.results(wait=0) == results


async def test_drop_leaves_nothing_of_the_crawl(new_crawl, redis):
    frontier, claims, keys = await new_crawl({A + "1": 2, A + "2": 1, B: 0}, per_host=1)
    (lease, other), _ = await claims.claim(9)
    await lease.share_robots(A, 60, "ok ")
    await lease.complete("done")
    await expire(keys, other)
    await frontier.drop()
    assert await redis.keys(keys.key("*")) == []
    with pytest.raises(ForagerError, match="lost the frontier"):
        await frontier.acknowledge(9)


async def test_a_cancellation_is_never_swallowed(new_crawl):
    _, claims, _ = await new_crawl({})

    async def keep_claiming():
        for _ in range(200):
            await claims.claim(1)

    for turns_of_the_loop in range(40):
        task = asyncio.create_task(keep_claiming())
        for _ in range(turns_of_the_loop):
            await asyncio.sleep(0)
        task.cancel()
        await asyncio.wait([task])
        assert task.cancelled()


async def test_a_page_that_only_seems_to_show_a_dead_host_is_charged_the_second_time(new_crawl):
    frontier, claims, _ = await new_crawl({A + "good": 1})

    async def complete_one(failure=None):
        leases, wait = await claims.claim(1)
        while not leases:
            await asyncio.sleep(wait or 0.05)
            leases, wait = await claims.claim(1)
        await leases[0].end_turn()
        return await leases[0].complete("{}", failure)

    unreachable = HostFailure("unreachable", "refused", 30)
    assert await complete_one()
    await frontier.push({A + "bad": 1})
    assert not await complete_one(unreachable)
    await frontier.push({A + "bad": -math.inf, A + "other": 1})
    assert await complete_one()
    await frontier.push({A + "bad": 1})
    assert await complete_one(unreachable)


async def expire(keys, *leases):
    await keys.redis.zadd(keys.key("leases"), {lease.token: 0 for lease in leases})


@pytest.mark.parametrize("queued", ["before", "meanwhile"])
@pytest.mark.parametrize("ending", ["expiry", "busy host"])
async def test_a_lease_that_is_given_back_frees_its_redirects(new_crawl, queued, ending):
    frontier, claims, keys = await new_crawl(
        {A + "1": 3} | ({B: 5e-9} if queued == "before" else {})
    )
    [lease], _ = await claims.claim(1)
    assert await lease.follow(B)
    assert await lease.follow(B + "unlinked")
    await frontier.push({B: 4} if queued == "meanwhile" else {})
    await lease.end_turn()
    if ending == "expiry":
        await expire(keys, lease)
    else:
        assert not await lease.complete("", HostFailure("busy", "HTTP 429", 30))
    leases, _ = await claims.claim(9)
    assert [each.url for each in leases] == ([A + "1", B] if queued == "before" else [B, A + "1"])
    assert await next(each for each in leases if each.url == B).follow(B + "unlinked")


async def test_a_url_that_is_held_back_in_flight_is_not_queued_again(new_crawl):
    frontier, claims, keys = await new_crawl({A: 1})
    [lease], _ = await claims.claim(1)
    await frontier.push({A: -math.inf})
    await expire(keys, lease)
    assert await claimed(claims) == []


async def test_a_url_whose_leases_lapse_is_tried_alone_and_then_given_up(new_crawl):
    _, claims, keys = await new_crawl({A + "bad": 2, A + "good": 1})
    for _ in range(2):
        leases, _ = await claims.claim(9)
        assert [lease.is_given_up for lease in leases] == [False, False]
        await expire(keys, *leases)
    [alone], _ = await claims.claim(9)
    assert (alone.url, alone.is_given_up, await claimed(claims)) == (A + "bad", False, [])
    await expire(keys, alone)
    for expected in [(A + "bad", True), (A + "good", False)]:
        [lease], _ = await claims.claim(9)
        assert (lease.url, lease.is_given_up) == expected
        assert await lease.complete("")


async def test_unread_results_are_bounded_in_bytes(new_crawl, redis):
    frontier, claims, keys = await new_crawl({f"{A}{n}": n for n in range(20)})
    leases, _ = await claims.claim(20)
    result = "x" * 10_000_000
    completing = [asyncio.create_task(lease.complete(result)) for lease in leases]
    read = []
    while sum(read) < len(leases):
        await asyncio.sleep(0.3)
        results = await frontier.results(wait=1)
        read.append(len(results))
        await frontier.acknowledge(20, list(results))
    assert all(await asyncio.gather(*completing))
    assert max(read) <= 6
    assert await redis.hget(keys.key("state"), "result_bytes") == "0"


async def test_the_oldest_robots_txt_makes_room_for_the_newest(new_crawl, redis):
    _, claims, keys = await new_crawl({A: 1})
    [lease], _ = await claims.claim(1)
    answer = "ok " + "x" * 500_000
    for number in [*range(200), 199, 199]:
        await lease.share_robots(f"http://{number}.test", 60, answer)
    assert await redis.memory_usage(keys.key("robots"), samples=0) < 40_000_000
    assert (await lease.ask_robots("http://0.test")) == (0, "")
    assert (await lease.ask_robots("http://150.test"))[1] == answer


@pytest.mark.parametrize("is_renewed", [True, False])
async def test_a_new_planner_counts_only_the_leases_of_silent_fetchers(new_crawl, is_renewed):
    _, claims, keys = await new_crawl({A: 1})
    for epoch in (2, 3, 4):
        [lease], _ = await claims.claim(1)
        await lease.end_turn()
        if not is_renewed:
            await expire(keys, lease)
        await (frontier := Frontier(keys, epoch)).take_over(Politeness(delay=0), 32, requests=0)
        await frontier.restore(0, [])
        await frontier.push({A: 1})
        await frontier.acknowledge(1)
    [lease], _ = await claims.claim(1)
    assert lease.is_given_up != is_renewed


async def answer(lease, result="{}"):
    await lease.take_turn(lease.host, None)
    await lease.end_turn(latency=0.01)
    return await lease.complete(result)


async def scripts_run(redis):
    return (await redis.info("commandstats"))["cmdstat_evalsha"]["calls"]


async def test_turns_results_and_the_claim_for_their_places_are_one_call(new_crawl, redis):
    frontier, claims, _ = await new_crawl(
        {f"{A}{n}": -n for n in range(20)}, per_host=8, concurrency=8
    )
    leases, _ = await claims.claim(8)
    before = await scripts_run(redis)
    *accepted, further = await asyncio.gather(
        *map(answer, leases[:5]), claims.next_leases(lambda ending: ending)
    )
    assert await scripts_run(redis) - before == 1
    assert accepted == [True] * 5
    assert [lease.url for lease in further] == [f"{A}{n}" for n in range(8, 13)]
    assert (await frontier.acknowledge(20)).requests == 5
    await frontier.audit()


async def test_a_fetcher_without_room_does_not_ask(new_crawl, redis):
    _, claims, _ = await new_crawl({A: 1})
    before = await scripts_run(redis)
    assert await claims.next_leases(lambda _: 0) == []
    assert await scripts_run(redis) == before


async def test_a_place_that_one_of_several_fetchers_frees_is_open_to_all(new_crawl, redis):
    frontier, busy, keys = await new_crawl({A + "1": 2, A + "2": 1}, concurrency=1)
    idle = Claims(keys)
    async with redis.pubsub() as first, redis.pubsub() as second:
        for channel in (first, second):
            await channel.subscribe(keys.key("wake"))
            await channel.get_message(timeout=10)
        await frontier.acknowledge(9)
        [lease] = await busy.next_leases(lambda _: 1)
        assert await asyncio.gather(busy.next_leases(lambda n: n), answer(lease)) == [[], True]
        assert await claimed(idle) == [A + "2"]


async def test_a_claim_that_has_stood_through_a_stall_expires_no_lease(new_crawl, monkeypatch):
    _, claims, keys = await new_crawl({A + "1": 2, A + "2": 1})
    done, stalled = await claims.next_leases(lambda _: 2)
    await expire(keys, stalled)
    monkeypatch.setattr(exchange, "STALE_CLAIM_SECONDS", -1)
    assert await asyncio.gather(claims.next_leases(lambda _: 2), answer(done)) == [[], True]
    assert await claims.renew([stalled]) == []


async def test_a_turn_that_nobody_waits_for_is_ended_before_the_fetcher_leaves(new_crawl):
    _, leaving, _ = await new_crawl({A + "1": 1}, per_host=1)
    _, other, _ = await new_crawl({A + "2": 1}, per_host=1)
    [lease], _ = await leaving.claim(1)
    await lease.end_turn(latency=0.01)
    await leaving.aclose()
    assert await claimed(other) == [A + "2"]


async def test_the_end_of_a_turn_never_overtakes_the_next_turn(new_crawl, redis):
    _, claims, _ = await new_crawl({f"{A}{n}": n for n in range(9)})
    leases, _ = await claims.claim(9)
    for lease in leases:
        await lease.end_turn(latency=0.01)
    await leases[0].take_turn("a.test", None)
    await claims.aclose()
    assert await redis.zrange("forager:host:a.test:open", 0, -1) == [leases[0].token]


async def test_a_failure_of_a_call_that_nobody_waits_for_stops_the_claims(new_crawl, redis):
    _, claims, _ = await new_crawl({A: 1})
    [lease], _ = await claims.claim(1)
    await redis.set("forager:host:a.test:open", "no sorted set")
    await lease.end_turn(latency=0.01)
    await claims.aclose()
    with pytest.raises(RedisError, match="WRONGTYPE"):
        await claims.next_leases(lambda _: 1)


async def test_the_widest_crawl_fits_in_one_call(new_crawl):
    urls = {f"{A}{n}": n for n in range(5000)}
    frontier, claims, _ = await new_crawl(urls, allowance=5000, per_host=1024, concurrency=1024)
    leases, _ = await claims.claim(1024)
    assert await asyncio.gather(*map(answer, leases)) == [True] * 1024
    assert (await frontier.acknowledge(0, list(await frontier.results(wait=0)))).claimed == 1024
    await frontier.audit()


@pytest.mark.parametrize("seed", range(5))
async def test_the_counts_hold_whatever_comes_together_in_a_call(new_crawl, seed):
    chance = random.Random(seed)
    urls = {f"{chance.choice([A, B])}{n}": chance.random() for n in range(80)}
    frontier, claims, keys = await new_crawl(urls, allowance=50, per_host=7, concurrency=9)
    stored = []

    async def work(lease):
        for _ in range(chance.randrange(3)):
            await asyncio.sleep(0)
        if chance.random() < 0.2:
            await lease.follow(lease.url + "/moved")
        await lease.end_turn(latency=0.01)
        if chance.random() < 0.1:
            await expire(keys, lease)
        faulty = HostFailure("faulty", "HTTP 502", 30) if lease.url.endswith("77") else None
        await asyncio.gather(*(lease.complete(lease.url, faulty) for _ in range(2)))

    leases, _ = await claims.claim(9)
    for _ in range(200):
        (leases, _), *_ = await asyncio.gather(claims.claim(9), *map(work, leases))
        results = await frontier.results(wait=0)
        stored += results.values()
        counts = await frontier.acknowledge(50, list(results))
        await frontier.audit()
        assert len(stored) <= counts.claimed <= 50
        if len(stored) == 50:
            break
    assert len(set(stored)) == 50
