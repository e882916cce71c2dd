"""A refresh misses no change, stores what it has fetched, and is not fooled by a notice."""

import io
import json
import zipfile
from itertools import count

import pytest
from warcio import ArchiveIterator

from tests.support.marks import embedded_only
from tests.support.site import Generated, Reply, page, redirect
from tests.support.waiting import wait_until

EVENT = """<title>{title}</title><header><p>{banner}</header><main><h1>Course {number}</h1>
<p>Course {number} teaches how gold is panned in river {number}, over {number} long afternoons.
<p>Apply by {deadline}<p class="price promo">{price} EUR</p><aside><p>{seats}</aside>
<a href="/files/{form}.pdf">Application form</a><p>{views} views</main>"""
EDITS = [
    {"title": "CANCELLED"},
    {"deadline": "19 January"},
    {"price": 35},
    {"seats": "Fully booked"},
    {"form": "form-2"},
]
NOT_FOUND = "<title>Page not found</title><h1>Sorry</h1><p>There is nothing at this address."
NOTICES = {
    "wording": "<title>Back soon</title><p>We are down for maintenance.",
    "no wording": "<title>Hold on</title><p>Our hamsters are having a rest.",
    "empty": "",
}


def event(number, **edits):
    usual = {"title": f"Course {number}", "banner": "Spring term", "deadline": "3 March"}
    usual |= {"price": 20, "seats": "Seats left", "form": "form-1", "views": 10}
    return EVENT.format(number=number, **usual | edits)


def school(size=12, **edits):
    events = {f"/events/{number}": event(number, **edits) for number in range(size)}
    return {"/": page(*events, title="School", text="All our courses"), **events}


@pytest.mark.parametrize("keep_bodies", ["goals", "none"])
def test_each_small_edit_is_a_change_beside_what_the_whole_site_does(watch, keep_bodies):
    watched = watch(routes := school(), keep_bodies=keep_bodies)
    routes |= school(banner="Summer term", views=99)
    for number, edit in enumerate(EDITS):
        routes[f"/events/{number}"] = event(number, banner="Summer term", **edit)
    assert watched.refresh() == {f"/events/{number}": "changed" for number in range(len(EDITS))}
    assert watched.counts() == {"changed": 5, "unchanged": 7}


@embedded_only
@pytest.mark.parametrize("edit", EDITS)
def test_each_small_edit_is_a_change_on_a_site_of_one_page(watch, edit):
    watched = watch(routes := {"/": event(1)})
    routes["/"] = event(1, **edit)
    assert watched.refresh() == {"/": "changed"}


@embedded_only
@pytest.mark.parametrize("booked", [range(30), range(30, 60)])
def test_the_same_edit_on_the_pages_that_come_first_is_not_taken_for_the_sites(watch, booked):
    watched = watch(routes := school(60))
    routes |= {f"/events/{number}": event(number, seats="Fully booked") for number in booked}
    assert watched.refresh() == {f"/events/{number}": "changed" for number in booked}


@embedded_only
@pytest.mark.parametrize("budget", [{"anytime": True}, {"pages_per_site": 99}])
def test_a_line_that_all_pages_get_is_no_change_even_on_the_seed(watch, budget):
    def site(news):
        return {path: f"{html}<div>{news}</div>" for path, html in school(60).items()}

    watched = watch(routes := site("Open on Monday"), goal={"all": True}, budget=budget)
    routes |= site("Open on Friday")
    assert (watched.refresh(), watched.counts()) == ({}, {"unchanged": 61})


@embedded_only
@pytest.mark.parametrize("pages", [1, 3, 5])
def test_pages_that_wait_for_others_are_stored_when_the_budget_ends(watch, pages):
    watched = watch(routes := school())
    routes |= school(banner="Summer term")
    watched.refresh(pages=pages)
    assert watched.last.pages == len(watched.site.fetched) == pages


def test_what_was_fetched_is_stored_though_it_is_no_change(watch, crawls):
    watched = watch(routes := school(4), content=["text"], extract={"name": "h1"})
    routes |= school(4, views=4711)
    assert watched.refresh() == {}

    def export(format):
        return b"".join(crawls.export(watched.last.id, format))

    archive = zipfile.ZipFile(io.BytesIO(export("markdown")))
    records = ArchiveIterator(io.BytesIO(export("warc")))
    for texts in (
        [goal.text for goal in crawls.goals(watched.last.id)],
        [json.loads(line)["text"] for line in export("jsonl").splitlines()],
        [archive.read(name).decode() for name in archive.namelist()],
        [each.content_stream().read().decode() for each in records if each.http_headers],
    ):
        assert ["4711 views" in text for text in texts] == [True] * 4
    assert len(list(crawls.search(watched.last.id, "4711"))) == 4
    assert all("10 views" in goal.text for goal in crawls.goals(watched.first.id))


@pytest.mark.parametrize("goal", [{"text": "gold"}, {"all": True}], ids=["text", "all"])
@pytest.mark.parametrize("notice", NOTICES.values(), ids=NOTICES)
@pytest.mark.parametrize("is_redirect", [False, True])
@embedded_only
def test_a_site_that_shows_a_notice_has_failed_and_changes_nothing(
    watch, goal, notice, is_redirect
):
    watched, serial = watch(routes := school(4), goal=goal), count()
    goals = watched.standing()

    def closed(path):
        if path == "/robots.txt":
            return None
        if is_redirect and path != "/closed":
            return redirect("/closed")
        return Reply(notice and f"{notice} <small>{next(serial)}</small>")

    watched.site.routes = Generated(closed)
    assert (watched.refresh(), watched.counts()) == ({}, {"failed": len(goals)})
    assert "failed" in [each.cause for each in watched.last.kept_out]
    watched.site.routes = routes
    assert (watched.refresh(), watched.counts()) == ({}, {"unchanged": len(goals)})
    assert watched.standing() == goals


@pytest.mark.parametrize("notice", [NOTICES["wording"], NOTICES["empty"]], ids=["notice", "empty"])
def test_a_notice_on_some_pages_fails_those_alone(watch, crawls, notice):
    watched = watch(routes := school(4), goal={"url": "/events/"})
    routes |= {"/events/1": notice, "/events/2": event(2, price=35)}
    assert watched.refresh() == {"/events/2": "changed"}
    assert watched.counts() == {"changed": 1, "failed": 1, "unchanged": 2}
    assert all(
        crawls.page(watched.last.id, g.page_number).text for g in crawls.goals(watched.last.id)
    )


@embedded_only
def test_a_page_that_keeps_its_name_is_no_notice_whatever_it_says(watch):
    watched = watch(routes := school(4), goal={"url": "/events/"})
    routes["/events/1"] = "<title>Course 1</title><h1>Course 1</h1><p>Currently unavailable."
    assert watched.refresh() == {"/events/1": "changed"}


@pytest.mark.parametrize("is_worded", [True, False])
def test_a_goal_that_answers_with_the_sites_not_found_page_is_gone(watch, is_worded):
    routes = school(4)
    missing = NOT_FOUND if is_worded else "<title>Oops</title><p>The dog has eaten {}."
    watched = watch(routes, goal={"url": "/events/"})
    removed = routes.pop("/events/1")
    if is_worded:
        routes["/events/1"] = missing
    else:
        watched.site.routes = Generated(lambda path: routes.get(path) or missing.format(path))
    assert watched.refresh() == {"/events/1": "gone"}
    assert (watched.refresh(), len(watched.standing())) == ({}, 3)
    routes["/events/1"] = removed
    assert watched.refresh() == {"/events/1": "new"}


@embedded_only
def test_a_goal_that_is_written_anew_has_changed(watch):
    watched = watch(routes := school(4), goal={"url": "/events/"})
    routes["/events/1"] = "<title>Pottery</title><p>Clay is thrown here now."
    watched.site.routes = Generated(lambda path: routes.get(path, NOT_FOUND))
    assert watched.refresh() == {"/events/1": "changed"}


def test_a_schedule_follows_a_refinement_and_tells_the_webhook_only_true_changes(
    forager, crawls, serve, spec
):
    site, receiver = serve(routes := school(4)), serve({"/hook": ""})
    webhook = {"url": f"{receiver.url}/hook", "secret": "s"}
    list(first := crawls.start(spec(site.url, refresh_every=1, webhook=webhook)))
    list(refined := crawls.refine(first.crawl.id, {"text": "river [01]"}))
    forager.env["FORAGER_ALLOW_NETWORKS"] = "127.0.0.1"
    forager.start_logging("worker").wait_for("worker started")

    def refreshes():
        return [data for _, body in receiver.posts if (data := json.loads(body)["data"])["refresh"]]

    assert wait_until(refreshes)[0]["based_on"] == refined.crawl.id
    site.routes = Generated(lambda path: NOTICES["wording"] * (path != "/robots.txt"))
    wait_until(lambda: any(each["refresh"]["failed"] == 2 for each in refreshes()))
    site.routes = routes | {f"/events/{n}": event(n, title="CANCELLED") for n in (1, 3)}
    wait_until(lambda: any(each["changes"] for each in refreshes()))
    assert crawls.cancel(first.crawl.id).next_refresh_at is None

    changes = [(one["change"], one["url"]) for each in refreshes() for one in each["changes"]]
    assert changes == [("changed", f"{site.url}/events/1")]
    assert {each["goals"] for each in refreshes()} == {2}
    assert all(crawl.state not in ("queued", "running") for crawl in crawls.list())
