import os
import signal
import time

import pytest

from tests.support.command import goal_urls
from tests.support.marks import embedded_only
from tests.support.recount import stored_and_recounted
from tests.support.site import random_pages
from tests.support.waiting import wait_until

CONCURRENCY = 4
BUDGET = 150


@pytest.fixture
def site(serve):
    return serve(random_pages(400), latency=0.03)


@pytest.fixture
def crawling(site, forager):
    limits = ["--pages", BUDGET, "--concurrency", CONCURRENCY, "--delay", 0]
    process = forager.start("crawl", site.url, "--text", "gold", *limits)
    wait_until(lambda: len(site.fetched) >= 40)
    return process


@pytest.mark.parametrize(
    ("settings", "signum", "status", "most_fetched_again"),
    [
        ("sqlite", signal.SIGINT, 130, 0),
        ("postgres", signal.SIGTERM, 143, 0),
        ("sqlite", signal.SIGKILL, -9, CONCURRENCY),
        ("postgres", signal.SIGKILL, -9, CONCURRENCY),
    ],
    indirect=["settings"],
)
def test_resume_finishes_the_crawl(
    site, forager, settings, crawling, signum, status, most_fetched_again
):
    os.killpg(crawling.pid, signum)
    before, errors = crawling.communicate()
    assert crawling.returncode == status
    crawl = forager.newest()
    assert 0 < crawl["pages"] < BUDGET
    assert signum == signal.SIGKILL or f"forager resume {crawl['id']}\n" in errors

    resumed = forager("resume", crawl["id"])
    assert (resumed.returncode, forager.newest()["pages"]) == (0, BUDGET)
    assert BUDGET <= len(site.fetched) <= BUDGET + most_fetched_again
    reported = goal_urls(before + resumed.stdout)
    stored = goal_urls(forager("export", crawl["id"]).stdout)
    assert len(set(reported)) == len(reported)
    assert len(set(stored)) == len(stored)
    assert set(goal_urls(before)) < set(reported) <= set(stored)
    counters, recounted = stored_and_recounted(settings, crawl["id"])
    assert counters == recounted


@embedded_only
def test_a_crawl_suspended_past_its_leases_fetches_nothing_twice(site, crawling):
    crawling.send_signal(signal.SIGSTOP)
    time.sleep(11)
    crawling.send_signal(signal.SIGCONT)
    crawling.communicate()
    assert (crawling.returncode, len(site.fetched), len(set(site.fetched))) == (0, BUDGET, BUDGET)


def test_a_reader_that_goes_away_pauses_the_crawl(forager, crawling):
    crawling.stdout.close()
    errors = crawling.stderr.read()
    assert (crawling.wait(), forager.newest()["state"]) == (141, "paused")
    assert "Traceback" not in errors
