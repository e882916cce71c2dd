"""A goal that a refinement gains from a page whose body was not kept."""

import json

import pytest

from tests.support.marks import embedded_only
from tests.support.site import Reply, page


@pytest.fixture
def first(serve, run):
    pages = {f"/{name}": page(title=f"Ore {name}", text=f"The {name} pit.") for name in "abc"}
    site = serve({"/": page(*pages), **pages})
    crawl, _ = run(site.url, goal={"title": "Ore a"}, extract={"line": "p"}, concurrency=1)
    site.log.clear()
    return site, crawl.id


def lines(crawls, crawl_id):
    exported = map(json.loads, b"".join(crawls.export(crawl_id)).splitlines())
    return {each["url"][-1]: (each["fields"]["line"], "note" in each) for each in exported}


WHOLE = {name: (f"The {name} pit.", False) for name in "abc"}


def test_it_is_marked_until_a_budget_fetches_it(first, crawls):
    site, crawl_id = first
    goals = list(run := crawls.refine(crawl_id, {"title": "Ore"}))
    assert [bool(goal.note) for goal in goals] == [False, True, True]
    assert lines(crawls, run.crawl.id) == WHOLE | {"b": (None, True), "c": (None, True)}
    assert {each.cause: each.count for each in run.crawl.kept_out} == {"no_body": 2}
    assert site.fetched == []

    list(crawls.resume(run.crawl.id, pages=1))
    list(more := crawls.resume(run.crawl.id, pages=9))
    assert (lines(crawls, run.crawl.id), site.fetched) == (WHOLE, ["/b", "/c"])
    assert (more.crawl.goals, more.crawl.pages, more.crawl.kept_out) == (3, 2, [])


@embedded_only
@pytest.mark.parametrize("limits", [{}, {"pages_per_site": 4}])
def test_with_a_budget_it_is_reported_once_and_whole(first, crawls, limits):
    _, crawl_id = first
    list(crawls.resume(crawl_id, **limits))
    goals = list(run := crawls.refine(crawl_id, {"title": "Ore"}, pages=9))
    assert sorted(goal.fields["line"] for goal in goals) == [line for line, _ in WHOLE.values()]
    assert lines(crawls, run.crawl.id) == WHOLE


@embedded_only
def test_it_stays_marked_if_its_request_fails_and_goes_if_it_is_no_goal(first, crawls):
    site, crawl_id = first
    site.routes |= {"/b": Reply(status=500), "/c": Reply(status=404)}
    list(run := crawls.refine(crawl_id, {"title": "Ore"}, pages=9))
    assert lines(crawls, run.crawl.id) == {"a": WHOLE["a"], "b": (None, True)}
    assert (run.crawl.goals, run.crawl.goals_without_body) == (2, 1)


def test_a_refresh_fetches_it_first_and_then_sees_its_changes(first, crawls):
    site, crawl_id = first
    list(refined := crawls.refine(crawl_id, {"title": "Ore"}))
    assert list(run := crawls.refresh(refined.crawl.id, pages=3)) == []
    assert (lines(crawls, run.crawl.id), run.crawl.goals_without_body) == (WHOLE, 0)

    site.routes["/b"] += "Closed."
    assert [goal.url[-1] for goal in crawls.refresh(run.crawl.id)] == ["b"]
