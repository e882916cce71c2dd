"""The planner's own process: when there is one, and what crosses over from it."""

import logging
from contextlib import suppress

import psutil
import pytest

from crawler import Crawls, ForagerError, Settings
from crawler.engine.plan import state
from crawler.runtime.ahead import PLANNER
from crawler.runtime.planner_process import SHORT_CRAWL_PAGES


@pytest.fixture
def _forked_helpers():
    """Not here: these tests find the planner by its command."""


def planners():
    found = []
    for child in psutil.Process().children():
        with suppress(psutil.Error):
            if PLANNER in child.cmdline():
                found.append(child)
    return found


@pytest.mark.parametrize(
    ("pages", "processes", "expected"),
    [(SHORT_CRAWL_PAGES + 1, None, 1), (SHORT_CRAWL_PAGES, None, 0), (150, 3, 0)],
)
def test_only_a_long_crawl_without_a_bound_on_processes_has_one(
    site, spec, pages, processes, expected
):
    fields = spec(site.url + "/1", budget={"pages": pages})
    run = Crawls(Settings(crawl_processes=processes)).start(fields)
    assert max(len(planners()) for _ in run) == expected
    assert (run.crawl.goals, run.crawl.stop_reason, planners()) == (pages, "page_budget", [])


def test_one_that_is_killed_costs_no_goal_and_reports_none_twice(site, spec, embedded, caplog):
    run, numbers = Crawls(embedded).start(spec(site.url + "/1", budget={"pages": 300})), []
    for goal in run:
        numbers.append(goal.page_number)
        if len(numbers) == 10:
            [planner] = planners()
            planner.kill()
    assert numbers == list(range(1, 301))
    [warning] = [each for each in caplog.records if each.levelno >= logging.WARNING]
    assert "the planner's process was ended by signal 9" in warning.getMessage()


def test_its_error_comes_over_with_its_kind_and_its_words(site, spec, embedded):
    crawls = Crawls(embedded)
    run = crawls.start(spec(site.url + "/1"))
    with pytest.raises(ForagerError, match="was taken over or deleted") as caught:  # noqa: PT012
        for goal in run:
            if goal.page_number == 1:
                with crawls._catalog.editing(run.crawl.id) as edit:
                    edit.set(epoch=edit.row["epoch"] + 1)
    assert (type(caught.value).__name__, planners()) == ("LeaseLostError", [])


def test_a_resume_scores_its_links_a_few_at_a_time(site, spec, embedded, monkeypatch):
    monkeypatch.setattr(state, "SCORED_AT_ONCE", 7)
    monkeypatch.setattr("crawler.store.history.PAGES_AT_ONCE", 4)
    monkeypatch.setattr("crawler.store.history.URLS_AT_ONCE", 5)
    crawls = Crawls(embedded)
    run = crawls.start(spec(site.url + "/1", budget={"pages": 13}, concurrency=1))
    list(run)
    list(crawls.resume(run.crawl.id, pages=40))
    assert sorted(map(len, site.fetched)) == [2] + [3] * 3 + [4] * 9 + [5] * 27
    assert len(set(site.fetched)) == 40
