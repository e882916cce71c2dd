import asyncio
import threading
from ipaddress import ip_network

import psutil
import pytest
import uvloop

from crawler import ForagerError, InputError
from crawler.engine.plan.state import CrawlState
from crawler.features.webhooks import sender as webhooks
from crawler.runtime.worker import Worker
from crawler.store.database import Database
from crawler.store.writer import CrawlWriter
from tests.support.api import Api
from tests.support.marks import embedded_only
from tests.support.site import Reply, random_pages
from tests.support.waiting import wait_until


@pytest.fixture
def start_worker(settings):
    stop, threads = threading.Event(), []

    async def work(worker):
        running = asyncio.create_task(worker.run())
        await asyncio.to_thread(stop.wait)
        worker.stop()
        await running

    def start(**changes):
        changes["allow_networks"] = [ip_network("127.0.0.1/32")]
        worker = Worker(settings.model_copy(update=changes))
        threads.append(threading.Thread(target=uvloop.run, args=[work(worker)]))
        threads[-1].start()

    yield start
    stop.set()
    for thread in threads:
        thread.join()


@pytest.fixture
def wait(crawls):
    def for_crawl(crawl, condition=lambda crawl: crawl.finished_at):
        return wait_until(lambda: condition(now := crawls.get(crawl.id)) and now)

    return for_crawl


@embedded_only
def test_crawls_share_a_workers_slots_however_much_they_ask(
    crawls, start_worker, serve, spec, wait
):
    sites = [serve(random_pages(3000), latency=0.05) for _ in range(2)]
    greedy = {"concurrency": 1000, "politeness": {"delay": 0, "per_host": 1000}}
    started = [crawls.submit(spec(site.url, **greedy)) for site in sites]
    start_worker(worker_pages=6)
    wait(started[1], lambda crawl: crawl.pages > 30)
    for site in sites:
        site.most_open = 0
    wait(started[1], lambda crawl: crawl.pages > 80)
    assert [site.most_open for site in sites] == [3, 3]


@embedded_only
def test_crawls_on_one_host_take_turns(crawls, start_worker, serve, spec, wait):
    site = serve(random_pages(5000), latency=0.02)
    start_worker()
    start_worker()
    eager = crawls.submit(spec(site.url, politeness={"delay": 0, "per_host": 8}))
    modest = crawls.submit(spec(site.url, politeness={"delay": 0, "per_host": 1}))
    wait(modest, lambda crawl: crawl.pages > 10)
    before = [crawls.get(crawl.id).pages for crawl in (eager, modest)]
    wait(modest, lambda crawl: crawl.pages > before[1] + 50)
    assert 10 < crawls.get(eager.id).pages - before[0] < 250


@embedded_only
def test_a_full_worker_leaves_crawls_queued(crawls, start_worker, serve, spec, wait):
    first = crawls.submit(spec(serve(random_pages(3000), latency=0.1).url))
    second = crawls.submit(spec(serve({"/": "gold"}).url))
    start_worker(worker_crawls=1)
    wait(first, lambda crawl: crawl.pages > 40)
    assert crawls.get(second.id).state == "queued"
    assert crawls.cancel(first.id).state == "cancelled"
    assert wait(second).goals == 1


def test_a_running_crawls_budget_can_rise_but_not_fall(crawls, start_worker, serve, spec, wait):
    site = serve(random_pages(300), latency=0.3)
    crawl = crawls.submit(spec(site.url, budget={"pages": 100}))
    start_worker()
    wait(crawl, lambda crawl: crawl.pages)
    for lower in ({"pages": 99}, {"goals": 1000}):
        with pytest.raises(ForagerError, match="pause it before"):
            crawls.extend(crawl.id, lower)
    crawls.extend(crawl.id, {"pages": 130})
    site.latency = 0
    assert wait(crawl).pages == len(site.fetched) == len(set(site.fetched)) == 130


def test_a_budget_raised_just_as_the_planner_ends_is_not_lost(crawls, settings, spec):
    crawl, database = crawls.submit(spec("a.test", budget={"pages": 1})), Database(settings)
    writer = CrawlWriter.take_job(database, crawl.id)
    assert CrawlWriter.take_job(database, crawl.id) is None
    crawls.extend(crawl.id, {"pages": 2})
    assert writer.end(writer.crawl, "page_budget").state == "queued"
    database.close()


def test_what_each_state_allows(crawls, spec):
    id = crawls.submit(spec("a.test", budget={"pages": 5})).id
    assert [crawls.pause(id).state for _ in range(2)] == ["paused"] * 2
    swapped = crawls.extend(id, {"pages": None, "goals": 3})
    assert (swapped.state, swapped.spec.budget.pages) == ("paused", None)
    with pytest.raises(InputError, match="budget: say what to spend"):
        crawls.extend(id, {"goals": None})
    assert [crawls.requeue(id).state for _ in range(2)] == ["queued"] * 2
    assert [crawls.cancel(id).state for _ in range(2)] == ["cancelled"] * 2
    for change in (crawls.pause, crawls.requeue, crawls.resume, lambda id: crawls.extend(id, {})):
        with pytest.raises(ForagerError, match="is cancelled"):
            change(id)


@embedded_only
def test_a_crawl_in_the_foreground_is_left_to_its_process(crawls, start_worker, serve, spec, wait):
    site = serve(random_pages(200), latency=0.1)
    run = crawls.start(spec(site.url))
    start_worker()
    wait(crawls.submit(spec(serve({"/": "gold"}).url)))
    assert site.log == []
    for _ in run:
        crawls.pause(run.crawl.id)
    assert run.crawl.state == "paused"
    site.latency = 0
    wait(crawls.requeue(run.crawl.id))
    assert sorted(site.fetched) == sorted(site.routes)


@embedded_only
def test_a_fault_in_one_crawl_fails_that_crawl(
    crawls, start_worker, serve, spec, wait, monkeypatch
):
    site = serve({"/": "gold"})
    start_worker(crawl_processes=2)  # which plans in this process
    with monkeypatch.context() as patch:
        patch.setattr(CrawlState, "_enter", None)
        assert "internal error" in wait(crawls.submit(spec(site.url))).failure
    assert wait(crawls.submit(spec(site.url))).goals == 1


def test_a_webhook_is_given_up_after_its_retries(run, crawls, serve, monkeypatch):
    monkeypatch.setattr(webhooks, "RETRY_SECONDS", (0, 0))
    site = serve({"/": "gold", "/hook": Reply(status=302, headers={"Location": "/"})})
    crawl, _ = run(site.url, webhook={"url": site.url + "/hook", "secret": "s"})
    [delivery] = crawls.deliveries(crawl.id)
    assert (delivery.state, delivery.attempts, delivery.error) == ("failed", 3, "HTTP 302")
    assert site.fetched == ["/", "/hook", "/hook", "/hook"]


@embedded_only
def test_serve_replaces_a_killed_worker_and_leaves_none_behind(forager, serve, spec):
    site = serve(random_pages(150), latency=0.1)
    forager.env["FORAGER_ALLOW_NETWORKS"] = "127.0.0.1"
    with Api(forager.start_logging("serve", "--port", 0)) as api:
        path = api.start(spec(site.url, concurrency=4))
        api.wait(path, lambda crawl: crawl["pages"] > 5)
        psutil.Process(api.server.wait_for("worker started")["pid"]).kill()
        site.latency = 0
        assert api.wait(path)["pages"] == len(set(site.fetched)) == 150
        assert len(site.fetched) <= 150 + 4
        api.server.process.kill()
        wait_until(lambda: api.server.logged("worker stopped"))


@embedded_only
def test_sigterm_drains_and_the_next_server_goes_on(forager, crawls, serve, spec):
    site = serve(random_pages(100), latency=0.3)
    forager.env["FORAGER_ALLOW_NETWORKS"] = "127.0.0.1"
    with Api(forager.start_logging("serve", "--port", 0)) as api:
        path = api.start(spec(site.url))
        api.wait(path, lambda crawl: crawl["pages"] > 2)
        with api.stream("GET", f"{path}/events") as events:
            assert api.server.stop() == 0
            assert b"event: end" not in events.read()
        assert {entry["level"] for entry in api.server.logged()} == {"INFO"}
    [crawl] = crawls.list()
    assert (crawl.state, crawl.pages) == ("queued", len(site.fetched))
    site.latency = 0
    with Api(forager.start_logging("serve", "--port", 0)) as api:
        assert api.wait(path)["pages"] == len(site.fetched) == 100
