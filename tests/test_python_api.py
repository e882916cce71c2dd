import asyncio
import threading
import time
from contextlib import aclosing

import pytest

from crawler import Crawls, ForagerError, InputError, Settings, crawl
from crawler.engine.plan.lease import DRAIN_SECONDS
from crawler.engine.plan.state import CrawlState
from tests.support.site import page, random_pages
from tests.support.waiting import wait_until


async def test_async_and_blocking_give_the_same_goals(serve, spec, settings):
    site = serve({"/": page("/a"), "/a": page(text="gold", title="A")})
    [goal] = [goal async for goal in crawl(spec(site.url), settings)]
    assert list(crawl(spec(site.url), settings)) == [goal]
    assert goal.model_dump() == {
        "url": site.url + "/a",
        "title": "A",
        "score": 1.0,
        "page_number": 2,
        "depth": 1,
        "parent": site.url + "/",
        "path": [site.url + "/"],
        "metadata": {
            **dict.fromkeys(["description", "language", "author", "published", "modified"]),
            "json_ld": [],
        },
        "fields": {},
    }


def test_leaving_the_loop_pauses_and_nothing_is_fetched_twice(serve, spec, crawls):
    site = serve(random_pages(100), latency=0.02)
    run = crawls.start(spec(site.url))
    for _ in run:
        break
    assert run.crawl.state == crawls.get(run.crawl.id).state == "paused"
    with pytest.raises(ForagerError, match="has been used"):
        list(run)
    list(crawls.resume(run.crawl.id))
    assert sorted(site.fetched) == sorted(site.routes)


def test_a_pause_keeps_the_pages_that_came_in_during_a_slow_refit(serve, spec, monkeypatch):
    paused, refitting, priorities = threading.Event(), threading.Event(), CrawlState.priorities

    def slow_at_the_third_page(state, remaining):
        if state.pages == 3 and not refitting.is_set():
            refitting.set()
            time.sleep(DRAIN_SECONDS + 0.5)
        return priorities(state, remaining)

    monkeypatch.setattr(CrawlState, "priorities", slow_at_the_third_page)
    site = serve({"/": page("/a", "/b", "/c"), "/a": lambda _: wait_until(all_asked) and "gold"})
    site.routes["/b"] = lambda _: paused.wait() and page("/d")
    site.routes["/c"] = lambda _: refitting.wait() and "more gold"

    def all_asked():
        return len(site.fetched) == 4

    run = crawl(spec(site.url), Settings(crawl_processes=2))  # which plans in this process
    for _ in run:
        run.pause()
        paused.set()
    assert (run.crawl.state, run.crawl.pages, run.crawl.goals) == ("paused", 4, 2)


async def test_cancelling_the_task_pauses(serve, spec, crawls):
    run = crawls.start(spec(serve(random_pages(500), latency=0.05).url))
    found = asyncio.Event()

    async def consume():
        async for _ in run:
            found.set()

    task = asyncio.create_task(consume())
    await found.wait()
    task.cancel()
    with pytest.raises(asyncio.CancelledError):
        await task
    assert run.crawl.state == "paused"


async def test_a_running_crawl_cannot_be_resumed_or_deleted(serve, spec, crawls):
    run = crawls.start(spec(serve(random_pages(5000), latency=0.1).url))
    async with aclosing(aiter(run)) as goals:
        await anext(goals)
        with pytest.raises(ForagerError, match="running in another process"):
            list(crawls.resume(run.crawl.id))
        with pytest.raises(ForagerError, match="running in another process"):
            crawls.delete(run.crawl.id)
        assert crawls.get(run.crawl.id).state == "running"
    crawls.delete(run.crawl.id)
    assert crawls.list() == []


def test_pages_are_chosen_by_an_outcome_that_exists(serve, spec, crawls):
    site = serve({"/": page("/gone")})
    list(run := crawls.start(spec(site.url)))
    gone = crawls.pages(run.crawl.id, outcome="http_error")
    assert [each.url for each in gone] == [site.url + "/gone"]
    with pytest.raises(InputError, match="'error' is not an outcome: use one of ok, duplicate"):
        crawls.pages(run.crawl.id, outcome="error")


def test_a_bad_spec_fails_at_the_call(spec):
    with pytest.raises(InputError, match=r"goal\.text"):
        crawl(spec("a.test", goal={"text": "("}))


def test_a_crawl_that_cannot_reach_redis_fails_and_can_be_resumed(serve, spec, closed_port):
    site = serve({"/": "gold"})
    run = crawl(spec(site.url), Settings(redis_url=f"redis://127.0.0.1:{closed_port}"))
    with pytest.raises(ForagerError, match="Redis failed"):
        list(run)
    assert run.crawl.state == "failed"
    assert len(list(Crawls().resume(run.crawl.id))) == 1
