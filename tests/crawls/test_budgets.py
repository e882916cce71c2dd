import math
import threading
import uuid

import pytest

from crawler import InputError
from crawler.engine.plan.budget import Spent
from crawler.engine.plan.contract import remaining
from crawler.spec import Budget
from tests.support.recount import stored_and_recounted
from tests.support.site import page, random_pages


@pytest.mark.parametrize("concurrency", [1, 64])
@pytest.mark.parametrize("strategy", ["bfs", "auto"])
def test_the_page_budget_is_exact_in_the_servers_log(serve, run, strategy, concurrency):
    site = serve(random_pages(600), latency=0.002)
    crawl, goals = run(
        site.url,
        budget={"pages": 157},
        strategy=strategy,
        concurrency=concurrency,
        politeness={"delay": 0, "per_host": 64},
    )
    assert len(site.fetched) == len(set(site.fetched)) == crawl.pages == 157
    assert (crawl.state, crawl.stop_reason) == ("finished", "page_budget")
    assert crawl.requests == len(site.log)
    assert site.most_open <= concurrency
    wanted = {site.url + path for path in site.fetched if "gold" in site.routes[path]}
    assert sorted(goal.url for goal in goals) == sorted(wanted)


def test_all_of_the_concurrency_is_used(serve, run):
    """More than aiohttp's own limit, the wait for which would count against the timeout."""
    together = threading.Barrier(128, timeout=30)
    paths = [f"/{number}" for number in range(128)]

    def once_all_are_open(_headers):
        together.wait()
        return f"gold {uuid.uuid4()}"

    site = serve({"/": page(*paths)} | dict.fromkeys(paths, once_all_are_open))
    _, goals = run(site.url, concurrency=128, politeness={"delay": 0, "per_host": 128})
    assert len(goals) == site.most_open == 128


@pytest.mark.parametrize("concurrency", [1, 64])
def test_the_goal_budget_is_exact_and_loses_no_page_in_flight(serve, run, crawls, concurrency):
    site = serve(random_pages(120, goal_share=1), latency=0.002)
    crawl, goals = run(
        site.url,
        budget={"goals": 31},
        concurrency=concurrency,
        politeness={"delay": 0, "per_host": 64},
    )
    assert (len(goals), crawl.goals, crawl.pages, crawl.stop_reason) == (31, 31, 31, "goal_budget")
    assert list(crawls.goals(crawl.id)) == goals
    goals += crawls.resume(crawl.id, goals=1000)
    assert sorted(goal.url for goal in goals) == sorted(site.url + path for path in site.routes)


def test_the_time_budget_ends_a_crawl_whose_pages_hang(serve, run):
    release = threading.Event()
    site = serve({"/": lambda _: release.wait(60) and "gold"})
    crawl, _ = run(site.url, budget={"seconds": 1})
    release.set()
    assert (crawl.stop_reason, crawl.pages, crawl.frontier) == ("time_budget", 0, 1)


@pytest.mark.parametrize("strategy", ["bfs", "distance", "siblings", "tree", "blend"])
def test_anytime_fetches_everything_once(serve, run, strategy):
    site = serve(random_pages(60))
    crawl, _ = run(site.url, strategy=strategy)
    assert sorted(site.fetched) == sorted(site.routes)
    assert (crawl.stop_reason, crawl.frontier) == ("frontier_empty", 0)


@pytest.mark.parametrize("seed", range(3))
def test_stored_counters_equal_a_recount_across_an_extension(serve, run, crawls, settings, seed):
    site = serve(random_pages(150, seed))
    crawl, _ = run(site.url, strategy="auto", budget={"pages": 50})
    list(crawls.resume(crawl.id, pages=120))
    stored, recounted = stored_and_recounted(settings, crawl.id)
    assert stored == recounted
    assert len(stored) == len(site.fetched) == len(set(site.fetched)) == 120


def test_a_spent_budget_stays_spent_and_cannot_shrink(serve, run, crawls):
    site = serve(random_pages(30))
    crawl, _ = run(site.url, budget={"pages": 10})
    requests = len(site.log)
    assert list(crawls.resume(crawl.id)) == []
    with pytest.raises(InputError, match="at 10 already"):
        crawls.resume(crawl.id, pages=9)
    assert (len(site.log), crawls.get(crawl.id).stop_reason) == (requests, "page_budget")


@pytest.mark.parametrize(
    ("budget", "left"),
    [
        ({"pages": 100}, (61, math.inf)),
        ({"goals": 12}, (math.inf, 3)),
        ({"seconds": 6}, (78, math.inf)),
        ({"pages": 100, "goals": 12}, (61, 3)),
        ({"pages": 100, "anytime": True}, (math.inf, math.inf)),
    ],
)
def test_every_budget_becomes_a_contract_to_plan_on(budget, left):
    assert remaining(Budget(**budget), Spent(pages=39, goals=9, seconds=2)) == left
