"""A page that stalls, crashes or trips up our own code costs that page alone."""

from collections import Counter
from pathlib import Path

import psutil
import pytest

from crawler import Settings
from crawler.frontier.embedded import embedded_server
from tests.support.site import distinct, page, random_pages
from tests.support.waiting import wait_until

OTHERS = distinct({f"/{number}": "gold" for number in range(12)})


@pytest.fixture
def settings(embedded):
    return embedded


@pytest.fixture
def forager(forager):
    forager.env["PYTHONPATH"] = str(Path(__file__).parents[1] / "support/faulty_judge")
    forager.env["FORAGER_ALLOW_NETWORKS"] = "127.0.0.1"
    return forager


@pytest.fixture
def site_with(serve):
    def site(title, **options):
        bad = {"/bad": page("/behind", text="gold", title=title)}
        return serve({"/": page("/bad", *OTHERS)} | bad | OTHERS, **options)

    return site


def only_failure(crawls):
    [crawl] = crawls.list()
    assert (crawl.stop_reason, crawl.pages, crawl.goals) == ("frontier_empty", 14, 12)
    [bad] = [each for each in crawls.pages(crawl.id) if each.outcome != "ok"]
    assert (bad.url.endswith("/bad"), bad.is_goal) == (True, False)
    return bad.outcome, bad.detail


@pytest.mark.parametrize(
    ("title", "processes", "outcome", "detail"),
    [
        ("raise", 2, "internal_error", "KeyError: 'a fault of ours'"),
        ("raise", 1, "internal_error", "KeyError: 'a fault of ours'"),
        ("crash", 2, "internal_error", "its parser was ended by signal 9"),
        ("block 600", 2, "too_complex", "it took more than 3 s to parse"),
        ("sleep 600", 1, "too_complex", "it took more than 3 s to parse"),
    ],
)
def test_a_page_that_fails_its_parser_gets_an_outcome(
    forager, crawls, site_with, title, processes, outcome, detail
):
    site = site_with(title)
    forager.env |= {"FORAGER_MAX_PARSE_SECONDS": "3", "FORAGER_CRAWL_PROCESSES": str(processes)}
    result = forager("crawl", site.url, "--text", "gold", "--anytime", "--delay", 0, "-q")
    assert (result.returncode, only_failure(crawls)) == (0, (outcome, detail))
    assert max(Counter(site.fetched).values()) == 1
    logged = f"Warning: internal error on {site.url}/bad: {detail}\n"
    assert result.stderr == (logged if outcome == "internal_error" else "")


def test_a_page_is_not_blamed_for_one_crash(forager, crawls, site_with, tmp_path):
    site = site_with(f"crash-once {tmp_path / 'crashed'}")
    forager("crawl", site.url, "--text", "gold", "--anytime", "--delay", 0)
    assert ((tmp_path / "crashed").exists(), crawls.list()[0].goals) == (True, 13)
    assert site.fetched.count("/bad") == 1


def test_a_worker_logs_our_own_exception_with_its_traceback(forager, crawls, site_with, spec):
    worker = forager.start_logging("worker")
    crawl = crawls.submit(spec(site_with("raise").url))
    worker.wait_for("crawl finished")
    [entry] = worker.logged("internal error")
    assert (entry["level"], entry["crawl_id"]) == ("ERROR", crawl.id)
    assert 'raise KeyError("a fault of ours")' in entry["exc_info"]


def test_a_slow_page_costs_a_worker_none_of_its_crawls(forager, crawls, serve, site_with, spec):
    """It takes longer than the planner's lease lasts, and than the page's."""
    slow, other = site_with("block 12"), serve(random_pages(40))
    worker = forager.start_logging("worker")
    first = crawls.submit(spec(slow.url))
    wait_until(lambda: "/bad" in slow.fetched)
    second = crawls.submit(spec(other.url))
    states = set()
    wait_until(lambda: states.add(state := crawls.get(first.id).state) or state == "finished")
    assert states == {"running", "finished"}
    wait_until(lambda: crawls.get(second.id).finished_at)
    assert (crawls.get(first.id).goals, crawls.get(second.id).pages) == (13, 40)
    assert (slow.fetched.count("/bad"), len(worker.logged("crawl running"))) == (1, 2)


def test_a_page_that_kills_its_fetcher_gets_an_outcome(forager, crawls, site_with, spec):
    """Other pages are in flight as it does so, and none of them is blamed."""
    site = site_with("crash", latency=0.1)
    forager.env["FORAGER_CRAWL_PROCESSES"] = "1"
    with embedded_server(Settings().prepare_data_dir()):
        crawl = crawls.submit(spec(site.url))
        for _ in range(4):
            worker = forager.start("worker")
            wait_until(lambda w=worker: w.poll() or crawls.get(crawl.id).finished_at)
    assert only_failure(crawls) == ("internal_error", "3 fetchers were lost while they had it")
    assert site.fetched.count("/bad") == 3


def test_a_stuck_parser_does_not_outlive_a_killed_crawl(forager, site_with):
    site = site_with("block 600")
    forager.env["FORAGER_MAX_PARSE_SECONDS"] = "4"
    process = forager.start("crawl", site.url, "--text", "gold", "--anytime", "--delay", 0)
    wait_until(lambda: len(site.fetched) == 14)
    parsers = psutil.Process(process.pid).children()
    process.kill()
    assert parsers
    wait_until(lambda: not any(each.is_running() and each.status() != "zombie" for each in parsers))
