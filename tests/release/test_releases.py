"""What a release stored still opens. See `record.py`."""

import json
import lzma
import re
from collections import Counter
from pathlib import Path

import psycopg
import pytest

from crawler import Crawls
from crawler.records import NO_BODY
from tests.release.stored import everything, routes_of, with_event
from tests.support.waiting import wait_until

RELEASES = [Path(__file__).with_name(commit) for commit in ["7fbd0d0", "03a4207"]]
KINDS = ["text", "title", "url", "selector", "content_types", "topic", "examples", "targets"]
with_series = pytest.mark.parametrize("release", RELEASES[1:], ids=lambda folder: folder.name)


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


def read(release, name):
    return lzma.decompress((release / f"{name}.xz").read_bytes())


@pytest.fixture
def is_migrated():
    return False


@pytest.fixture
def recorded(release, settings):
    """Put the release's data into the store, and return what the release read of it."""
    if settings.database_url is None:
        (settings.prepare_data_dir() / "forager.db").write_bytes(read(release, "forager.db"))
        return json.loads(read(release, "sqlite.json"))
    with psycopg.connect(settings.database_url) as connection:
        connection.execute(re.sub(rb"(?m)^\\(un)?restrict .*", b"", read(release, "postgres.sql")))
    return json.loads(read(release, "postgres.json"))


@pytest.fixture
def proxy(release, serve):
    return serve(routes_of(json.loads(read(release, "site.json"))))


def limited_to(old, new):
    """Return `new` without the fields that have been added since `old`."""
    if isinstance(old, dict) and isinstance(new, dict):
        return {key: limited_to(old[key], new[key]) for key in old if key in new}
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return list(map(limited_to, old, new))
    if new == NO_BODY and not old:  # a release did not mark such goals
        return old
    return new.replace(f"detail: {NO_BODY}\r\n".encode().hex(), "") if isinstance(new, str) else new


def in_state(recorded, state):
    found = [each for each in recorded["crawls"] if each["crawl"]["state"] == state]
    found = [each for each in found if each["crawl"]["name"]]
    assert sorted(each["crawl"]["name"] for each in found) == sorted(KINDS)
    return found


def assert_is_whole(crawls, before, recorded):
    crawl = crawls.get(before["crawl"]["id"])
    pages = [page.model_dump(mode="json") for page in crawls.pages(crawl.id)]
    assert limited_to(before["pages"], pages[: len(before["pages"])]) == before["pages"]
    assert crawl.stop_reason == "frontier_empty"
    assert sorted(goal.url for goal in crawls.goals(crawl.id)) == recorded["whole"][crawl.name]
    assert max(Counter(page["url"] for page in pages).values()) == 1


def test_stored_crawls_are_listed_and_exported_as_they_were(recorded, forager, settings):
    listed = [each["crawl"] for each in recorded["crawls"]]
    assert limited_to(listed, json.loads(forager("list", "--json").stdout)) == listed
    assert limited_to(recorded["crawls"], everything(Crawls(settings))) == recorded["crawls"]


@pytest.mark.parametrize("state", ["finished", "paused"])
def test_stored_crawls_resume_without_fetching_a_page_again(recorded, settings, proxy, state):
    crawls = Crawls(settings.model_copy(update={"proxy": proxy.url}))
    for before in in_state(recorded, state):
        proxy.log.clear()
        list(crawls.resume(before["crawl"]["id"], pages=100))
        assert_is_whole(crawls, before, recorded)
        assert {page["url"] for page in before["pages"]}.isdisjoint(proxy.log)
        assert {proxy.headers[url]["X-Key"] for url in proxy.log} == {"not a real secret"}


def test_stored_crawls_can_be_refreshed(recorded, settings, proxy):
    crawls = Crawls(settings.model_copy(update={"proxy": proxy.url}))
    finished = in_state(recorded, "finished")
    for before in finished:
        assert list(run := crawls.refresh(before["crawl"]["id"])) == []
        assert run.crawl.refresh.unchanged == len(before["goals"]) == run.crawl.goals

    before = next(each for each in finished if each["crawl"]["name"] == "text")
    edited, removed = (goal["url"] for goal in before["goals"][:2])
    proxy.routes[edited].body = proxy.routes[edited].body.replace(b"</h1>", b" anew</h1>")
    del proxy.routes[removed]
    changes = crawls.refresh(before["crawl"]["id"], latest=True)
    assert {goal.url: goal.change for goal in changes} == {edited: "changed", removed: "gone"}


def test_a_worker_runs_the_crawls_that_were_left_queued(recorded, forager, settings, proxy):
    forager.env["FORAGER_PROXY"] = proxy.url
    forager.start_logging("worker").wait_for("worker started")
    crawls = Crawls(settings)
    for before in in_state(recorded, "queued"):
        wait_until(lambda before=before: crawls.get(before["crawl"]["id"]).finished_at)
        assert_is_whole(crawls, before, recorded)


@with_series
def test_a_change_that_the_release_has_missed_is_found_and_stored(recorded, settings, proxy):
    crawls, series = Crawls(settings.model_copy(update={"proxy": proxy.url})), recorded["series"]
    proxy.routes = with_event(proxy.routes, "19 January")
    run = crawls.refresh(series["watched"], latest=True)
    assert ([goal.change for goal in run], run.crawl.based_on) == (["changed"], series["refreshed"])
    assert len(list(crawls.search(run.crawl.id, "January"))) == 1
    assert len(list(crawls.search(series["watched"], "March"))) == 1
    assert crawls.get(series["watched"]).next_refresh_at is not None


@with_series
def test_a_stored_refinement_and_a_list_of_sites_go_on(recorded, settings, proxy):
    crawls, series = Crawls(settings.model_copy(update={"proxy": proxy.url})), recorded["series"]
    assert any(goal.note for goal in crawls.goals(series["refined"]))
    list(crawls.resume(series["refined"], pages=100))
    goals = list(crawls.goals(series["refined"]))
    assert sorted(goal.url for goal in goals) == recorded["whole"]["url"]
    assert all(goal.fields["name"] and not goal.note for goal in goals)

    list(crawls.resume(series["sites"], pages_per_site=100))
    [site] = crawls.sites(series["sites"])
    assert (site.columns, site.goals) == ({"town": "Ours"}, len(goals))


def test_stored_crawls_can_be_searched_and_refined(recorded, settings):
    crawls = Crawls(settings)
    for before in in_state(recorded, "finished"):
        crawl, urls = crawls.get(before["crawl"]["id"]), [goal["url"] for goal in before["goals"]]
        if crawl.name in ("text", "content_types", "examples"):
            assert [goal.url for goal in crawls.refine(crawl.id)] == urls
        if crawl.name == "text":
            title = before["goals"][0]["title"]
            assert urls[0] in [goal.url for goal in crawls.search(crawl.id, title)]
