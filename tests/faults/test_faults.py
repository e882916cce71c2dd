"""Crawls that are struck by faults. `FAULTS=100 pytest tests/faults` is the long form."""

import os
import random
import tempfile
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

import pytest

from crawler import Crawls, ForagerError
from tests.support.cluster import Cluster, Stores, planning_process
from tests.support.command import goal_urls
from tests.support.recount import stored_and_recounted
from tests.support.site import Reply, distinct, page, random_pages
from tests.support.waiting import wait_until

CONCURRENCY = 8
LATENCY = 0.3
PAGES_PER_FAULT = 60
STORE_FAULTS = [
    Stores.restart_redis_empty,
    Stores.restart_postgres,
    Stores.refuse_writes,
    Stores.restart_redis_from_an_old_dump,
]
WORKER_FAULTS = [
    Cluster.kill_a_fetcher,
    Cluster.kill_the_planners_worker,
    Cluster.kill_the_planners_process,
    Cluster.freeze_the_planners_worker,
    Cluster.freeze_the_planner_in_a_transaction,
]
RANDOM_FAULTS = int(os.environ.get("FAULTS", 0))


@pytest.fixture
def folder():
    with tempfile.TemporaryDirectory(dir="/tmp") as short_enough_for_a_socket:
        yield Path(short_enough_for_a_socket)


class Ordeal:
    """Watches one crawl from outside, strikes it, and checks what is left."""

    def __init__(self, stores, serve, faults):
        self.crawls = Crawls(stores.settings)
        self.budget = PAGES_PER_FAULT * len(faults)
        self.site = serve(random_pages(2 * self.budget), latency=LATENCY)
        self.spec = {
            "seeds": [self.site.url],
            "goal": {"text": "gold"},
            "budget": {"pages": self.budget},
            "politeness": {"delay": 0, "per_host": CONCURRENCY},
            "concurrency": CONCURRENCY,
        }
        self._stores, self._faults = stores, faults
        self._reported = []
        self._stored_by = []
        """At each fault: the requests so far, and the pages that were stored."""

    def strike(self, chance):
        self._id = wait_until(self.crawls.list)[0].id
        for fault in self._faults:
            # More than can be in flight: the crawl has recovered from the last fault.
            target = self._look().pages + CONCURRENCY + chance.randint(1, 8)
            wait_until(lambda target=target: self._look().pages >= target)
            time.sleep(chance.random() * LATENCY)
            stored = {each.url.removeprefix(self.site.url) for each in self.crawls.pages(self._id)}
            self._stored_by.append((len(self.site.fetched), stored))
            fault(self._stores)
            assert self._look().pages < self.budget
        self.site.latency = 0
        wait_until(lambda: self._look().finished_at, patience=60 + self.budget / 10)

    def check(self):
        crawl, fetched = self._look(), self.site.fetched
        pages = [each.url.removeprefix(self.site.url) for each in self.crawls.pages(crawl.id)]
        assert (crawl.stop_reason, crawl.errors) == ("page_budget", 0)
        assert crawl.pages == len(pages) == len(set(pages)) == self.budget
        goals = list(self.crawls.goals(crawl.id))
        assert self._reported == goals
        wanted = [self.site.url + path for path in pages if "gold" in self.site.routes[path]]
        assert ([goal.url for goal in goals], crawl.goals) == (wanted, len(wanted))
        stored, recounted = stored_and_recounted(self._stores.settings, crawl.id)
        assert stored == recounted
        for requests, safe in self._stored_by:
            assert safe.isdisjoint(fetched[requests:])
        assert len(fetched) - self.budget <= CONCURRENCY * len(self._faults)
        kinds = Counter(fault.__name__ for fault in self._faults)
        print(f"{len(fetched)} requests for {self.budget} pages, through {dict(kinds)}")
        return wanted

    def _look(self):
        def answer():
            with suppress(ForagerError):
                crawl = self.crawls.get(self._id)
                after = self._reported[-1].page_number if self._reported else 0
                self._reported += list(self.crawls.goals(self._id, after=after))
                return crawl

        return wait_until(answer)


def strike_a_service(folder, serve, faults, chance):
    with Cluster(folder) as cluster:
        ordeal = Ordeal(cluster, serve, faults)
        ordeal.crawls.submit(ordeal.spec)
        ordeal.strike(chance)
        ordeal.check()
        assert [worker.process.poll() for worker in cluster.workers] == [None] * 3


@pytest.mark.parametrize("faults", [STORE_FAULTS, WORKER_FAULTS], ids=["stores", "workers"])
def test_three_workers_come_through_each_fault(folder, serve, faults):
    strike_a_service(folder, serve, faults, random.Random(0))


@pytest.mark.skipif(not RANDOM_FAULTS, reason="set FAULTS to a number")
@pytest.mark.timeout(0)
def test_three_workers_come_through_random_faults(folder, serve):
    chance = random.Random(os.environ.get("FAULTS_SEED", "0"))
    faults = chance.choices(STORE_FAULTS + WORKER_FAULTS, k=RANDOM_FAULTS)
    strike_a_service(folder, serve, faults, chance)


def test_the_command_outlasts_its_stores_and_prints_each_goal_once(folder, serve):
    with Stores(folder) as stores:
        ordeal = Ordeal(stores, serve, STORE_FAULTS)
        flags = ["--pages", ordeal.budget, "--delay", 0, "--concurrency", CONCURRENCY]
        process = stores.forager.start("crawl", ordeal.site.url, "--text", "gold", *flags)
        ordeal.strike(random.Random(0))
        output, errors = process.communicate()
        assert (process.returncode, goal_urls(output)) == (0, ordeal.check())
        assert "trying again for 60 s" in errors


def test_the_command_outlasts_its_planners_process_and_prints_each_goal_once(folder, serve):
    def kill_the_planners_process(_stores):
        wait_until(lambda: planning_process(process)).kill()

    with Stores(folder) as stores:
        ordeal = Ordeal(stores, serve, [kill_the_planners_process] * 4)
        flags = ["--pages", ordeal.budget, "--delay", 0, "--concurrency", CONCURRENCY]
        process = stores.forager.start("crawl", ordeal.site.url, "--text", "gold", *flags)
        ordeal.strike(random.Random(0))
        output, errors = process.communicate()
        assert (process.returncode, goal_urls(output)) == (0, ordeal.check())
        assert "the planner's process was ended by signal 9" in errors


def test_the_command_gives_up_on_a_store_that_stays_away(folder, serve):
    with Stores(folder) as stores:
        site = serve(random_pages(1000), latency=0.1)
        stores.forager.env["FORAGER_STORE_PATIENCE"] = "1"
        process = stores.forager.start("crawl", site.url, "--text", "gold", "--anytime")
        wait_until(lambda: site.fetched)
        stores.postgres.stop()
        errors = process.communicate()[1]
        assert (process.returncode, "Traceback" in errors) == (1, False)
        assert "cannot use Postgres database crawls" in errors.splitlines()[-1]


def test_workers_share_robots_txt_and_cookies(folder, serve, spec):
    leaves = distinct({f"/{number}": "gold" for number in range(60)})

    def gated(html):
        return lambda headers: html if headers["Cookie"] == "key=1" else Reply(status=403)

    def home(_):
        time.sleep(2)  # for all the workers to join
        return Reply(page(*leaves), headers={"Set-Cookie": "key=1"})

    site = serve({"/": home} | {path: gated(html) for path, html in leaves.items()}, latency=0.1)
    with Stores(folder) as stores:
        stores.forager.env["FORAGER_WORKER_PAGES"] = "1"
        for worker in [stores.forager.start_logging("worker") for _ in range(3)]:
            worker.wait_for("worker started")
        crawls = Crawls(stores.settings)
        crawl_id = crawls.submit(spec(site.url)).id
        wait_until(lambda: crawls.get(crawl_id).finished_at)
        assert (crawls.get(crawl_id).goals, site.log.count("/robots.txt")) == (60, 1)
    assert site.most_open > 1
