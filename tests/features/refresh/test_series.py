"""Refreshes over time: what they store, their deletion, and the workers' schedule."""

import json
import time
from contextlib import closing
from itertools import pairwise

import pytest
from sqlalchemy import func, select

from crawler import ForagerError
from crawler.features.refresh.store import Refreshes
from crawler.store import tables
from crawler.store.catalog import Catalog
from crawler.store.database import Database
from tests.support.marks import embedded_only
from tests.support.site import page
from tests.support.waiting import wait_until


def stored(settings, *names):
    database = Database(settings)
    with database.reading() as connection:
        counts = [
            connection.scalar(select(func.count()).select_from(getattr(tables, n))) for n in names
        ]
    database.close()
    return counts


def test_a_body_is_stored_once_and_lives_as_long_as_a_crawl_has_it(watch, crawls, settings):
    posts = {f"/{number}": page(text=f"Post {number} is about gold.") for number in range(5)}
    watched = watch(routes := {"/": page(*posts), **posts}, content=["markdown"])
    series = [watched.first]
    for day in range(3):
        routes["/0"] += " Edited." * (day == 1)
        watched.refresh()
        series.append(watched.last)
    assert stored(settings, "bodies", "contents") == [6, 6]

    for crawl, left in zip(series, (6, 6, 5, 0), strict=True):
        goals = list(crawls.goals(watched.last.id))
        assert [goal.markdown.count("gold") for goal in goals] == [1] * 5
        assert all("gold" in crawls.page(watched.last.id, goal.page_number).text for goal in goals)
        crawls.delete(crawl.id)
        assert stored(settings, "bodies", "contents") == [left, left]


@embedded_only
def test_a_refresh_that_is_queued_outlives_the_earlier_crawl(watch, blog, crawls):
    watched = watch(blog)
    refresh = crawls.submit_refresh(watched.first.id)
    crawls.delete(watched.first.id)
    blog.posts[0] += " Edited."
    assert [goal.change for goal in crawls.resume(refresh.id)] == ["changed"]
    assert crawls.get(refresh.id).based_on == watched.first.id


@embedded_only
def test_latest_goes_on_from_the_last_refresh(watch, blog, crawls):
    watched = watch(blog)
    blog.publish(1)
    assert len(list(one := crawls.refresh(watched.first.id, latest=True))) == 1
    assert list(two := crawls.refresh(watched.first.id, latest=True)) == []
    assert two.crawl.based_on == one.crawl.id
    assert len(list(crawls.refresh(watched.first.id))) == 1


def test_a_worker_whose_poll_is_stale_starts_no_refresh_beside_another(
    watch, blog, crawls, settings
):
    first = watch(blog, refresh_every=3600).first
    with closing(Database(settings)) as database:
        refreshes = Refreshes(database)

        def fall_due():
            with Catalog(database).editing(first.id) as edit:
                edit.set(next_refresh_at=edit.crawl.finished_at)

        fall_due()
        assert refreshes.due() == [first.id]
        one = refreshes.create_if_due(first.id)
        fall_due()
        assert (refreshes.due(), refreshes.create_if_due(first.id)) == ([], None)
        list(crawls.resume(one.id))
        assert refreshes.create_if_due(first.id).based_on == one.id


def test_workers_refresh_once_for_each_interval_and_tell_the_webhook(
    forager, crawls, serve, spec, blog
):
    site, receiver, interval = serve(blog), serve({"/hook": ""}), 2
    forager.env["FORAGER_ALLOW_NETWORKS"] = "127.0.0.1"
    for worker in [forager.start_logging("worker") for _ in range(3)]:
        worker.wait_for("worker started")
    webhook = {"url": f"{receiver.url}/hook", "secret": "s"}
    first = crawls.submit(spec(site.url, refresh_every=interval, webhook=webhook))
    ended = wait_until(lambda: crawls.get(first.id).finished_at)
    blog.publish(1)
    wait_until(lambda: len(receiver.posts) >= 4)
    assert crawls.cancel(first.id).next_refresh_at is None

    series = crawls.list()[::-1]
    assert [later.based_on for later in series[1:]] == [each.id for each in series[:-1]]
    slots = [(each.created_at - ended).total_seconds() // interval for each in series[1:]]
    assert all(earlier < later for earlier, later in pairwise([0, *slots]))
    messages = [json.loads(body)["data"] for _, body in receiver.posts]
    changes = [change for message in messages for change in message.get("changes", [])]
    assert [(each["change"], each["url"]) for each in changes] == [("new", f"{site.url}/post/10")]
    time.sleep(1.5 * interval)
    assert len(crawls.list()) == len(series)


@embedded_only
def test_a_finished_crawl_with_no_schedule_still_cannot_be_cancelled(watch, blog, crawls):
    with pytest.raises(ForagerError, match="is finished"):
        crawls.cancel(watch(blog).first.id)
