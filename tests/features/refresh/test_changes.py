"""What a refresh calls new, changed and gone, and what it does not."""

import io
import json

import pytest
from warcio import ArchiveIterator

from crawler import ForagerError, InputError
from tests.support.blog import Blog
from tests.support.documents import pdf, served
from tests.support.marks import embedded_only
from tests.support.site import Reply, page, redirect

LOGIN = "<title>Log in</title><form><input type=password></form>"


@pytest.mark.parametrize("validators", [False, True])
def test_it_reports_the_changes_once_and_its_export_has_all_that_stand(watch, crawls, validators):
    blog = Blog(10, validators=validators)
    watched = watch(blog)
    assert watched.refresh() == {}
    assert blog.statuses[-12:] == [304 if validators else 200] * 12

    blog.publish(3)
    blog.posts[0] += " And more."
    blog.posts[2] = "Only sand now."
    blog.posts[3] = "Gold after all: gold."
    del blog.posts[4]
    before = watched.last
    assert watched.refresh() == {
        "/post/10": "new",
        "/post/12": "new",
        "/post/3": "new",
        "/post/0": "changed",
        "/post/2": "gone",
        "/post/4": "gone",
    }
    assert watched.counts() == {"new": 3, "changed": 1, "gone": 2, "unchanged": 2}
    assert watched.last.based_on == before.id
    assert watched.standing(before) == [f"/post/{number}" for number in (0, 2, 4, 6, 8)]
    assert (
        len(list(crawls.pages(watched.last.id))) == watched.last.pages == len(watched.site.fetched)
    )

    assert watched.refresh() == {}
    lines = b"".join(crawls.export(watched.last.id)).splitlines()
    texts = {watched.path(goal["url"]): goal["text"] for goal in map(json.loads, lines)}
    assert sorted(texts) == sorted(f"/post/{number}" for number in (0, 3, 6, 8, 10, 12))
    assert "all about gold. And more." in texts["/post/0"]
    assert "Post 8 is all about gold." in texts["/post/8"]


@embedded_only
def test_a_request_that_fails_is_no_change(watch, blog, crawls):
    blog.publish(6)
    watched = watch(blog)
    blog.instead = {
        "/post/0": Reply(status=500),
        "/post/2": Reply(status=403),
        "/post/4": Reply(raw=b"nonsense"),
        "/post/6": LOGIN,
        "/post/8": redirect("/login"),
        "/login": "<p>Who are you?",
        "/post/10": redirect("http://elsewhere.test/"),
        "/post/12": Reply(status=410),
    }
    assert watched.refresh() == {"/post/12": "gone"}
    assert watched.counts() == {"gone": 1, "failed": 6, "unchanged": 1}
    assert all(
        crawls.page(watched.last.id, g.page_number).text for g in crawls.goals(watched.last.id)
    )

    blog.instead = {}
    blog.posts[0] += " Edited."
    assert watched.refresh() == {"/post/0": "changed", "/post/12": "new"}


@embedded_only
def test_a_site_that_is_down_fails_the_refresh_which_can_be_tried_again(watch, blog, crawls):
    watched = watch(blog)
    blog.instead = {"/robots.txt": Reply(status=503)}
    with pytest.raises(ForagerError, match="no seed could be fetched"):
        list(run := crawls.refresh(watched.last.id))
    assert watched.standing(run.crawl) == watched.standing()
    blog.instead = {}
    blog.publish(1)
    assert [goal.change for goal in crawls.resume(run.crawl.id)] == ["new"]
    assert len(watched.standing(run.crawl)) == 6


@embedded_only
def test_the_only_page_of_a_crawl_can_be_gone(watch):
    watched = watch(routes := {"/": page(text="gold")})
    routes.clear()
    assert watched.refresh() == {"/": "gone"}
    assert (watched.last.state, watched.last.goals) == ("finished", 0)


@embedded_only
def test_pages_that_are_not_looked_at_stand_and_have_their_turn_later(watch, blog):
    blog.publish(10)
    watched = watch(blog)
    goals = watched.standing()
    for number in range(0, 20, 2):
        blog.posts[number] += " Edited."
    assert watched.refresh(pages=1) == {}
    assert (watched.counts(), watched.standing()) == ({"not_looked_at": 10}, goals)
    changed = {}
    for _ in range(4):
        changed |= watched.refresh(pages=7)
    assert changed == dict.fromkeys(goals, "changed")


@embedded_only
def test_a_field_that_changes_is_a_change_wherever_it_is(watch, crawls):
    def product(price, stock):
        return f"<main><p>A ring of gold.</main><b data-price={price} data-stock={stock}></b>"

    watched = watch(routes := {"/": product(10, 3)}, extract={"price": "b@data-price"})
    routes["/"] = product(10, 2)
    assert watched.refresh() == {}
    routes["/"] = product(12, 2)
    assert watched.refresh() == {"/": "changed"}
    assert [goal.fields for goal in crawls.changes(watched.last.id)] == [{"price": "12"}]


@embedded_only
def test_without_bodies_a_digest_of_the_main_text_tells(watch, blog):
    watched = watch(blog, keep_bodies="none")
    blog.posts[2] += " Edited."
    assert watched.refresh() == {"/post/2": "changed"}
    assert watched.refresh() == {}


@embedded_only
def test_files_are_compared_by_their_text_or_their_bytes_and_saved_if_new(
    crawls, serve, spec, tmp_path
):
    def table(text):
        return Reply(text, headers={"Content-Type": "text/csv"})

    def picture(end):
        return Reply(b"\x89PNG\r\n\x1a\n" + end, headers={"Content-Type": "image/png"})

    files = {
        "/a.pdf": served(pdf("A", "Seen 1 hour ago.")),
        "/b.pdf": served(pdf("B", "One.")),
    }
    files |= {"/c.csv": table("1,2"), "/d.png": picture(b"1"), "/e.png": picture(b"2")}
    site = serve({"/": page(*files), **files})
    fields = spec(site.url, goal={"content_types": ["pdf", "csv", "png"]})
    list(first := crawls.start(fields, save=tmp_path / "files"))
    site.routes["/a.pdf"] = served(pdf("A", "Seen 2 days ago."))
    site.routes |= {
        "/b.pdf": served(pdf("B", "Two.")),
        "/c.csv": table("1,3"),
        "/d.png": picture(b"3"),
    }
    run = crawls.refresh(first.crawl.id)
    changes = {goal.url[-5:]: goal for goal in run}
    assert sorted(changes) == ["b.pdf", "c.csv", "d.png"]
    assert (tmp_path / changes["c.csv"].file).read_text() == "1,3"
    assert len(list((tmp_path / "files").iterdir())) == 9
    for goal in crawls.goals(run.crawl.id):
        sent = site.routes[goal.url.removeprefix(site.url)].body
        assert (tmp_path / goal.file).read_bytes() == (
            sent if goal.url[-1] != "v" else sent.encode()
        )


@embedded_only
def test_a_page_that_redirects_is_gone_only_if_it_leads_to_no_goal(watch, blog):
    watched = watch(blog)
    moved = blog.get("/post/0", None)
    blog.instead = {
        "/post/0": redirect("/moved"),
        "/moved": moved,
        "/post/2": redirect("/post/4"),
        "/post/6": redirect("/"),
    }
    assert watched.refresh() == {"/post/6": "gone"}
    assert watched.counts() == {"gone": 1, "moved": 2, "unchanged": 2}
    assert watched.standing() == ["/moved", "/post/4", "/post/8"]
    blog.instead["/post/0"] = Reply(status=404)
    assert watched.refresh() == {}
    assert watched.standing() == ["/moved", "/post/4", "/post/8"]


@embedded_only
@pytest.mark.parametrize("pages", [2, 3, None])
def test_copies_of_a_goal_stay_copies_when_the_footer_changes(watch, pages):
    def site(day, *more):
        story = f"<title>Gold</title><main><p>A story of gold.</main><footer>Day {day}</footer>"
        return {"/": page("/a", "/b", *more), **dict.fromkeys(["/a", "/b", *more], story)}

    watched = watch(routes := site(1), concurrency=1, strategy="bfs")
    routes |= site(2, "/a?print=1")
    assert watched.refresh(pages=pages) == {}
    assert watched.standing() == ["/a"]


@embedded_only
def test_a_target_keeps_its_page_and_can_find_another(watch, crawls):
    def person(name):
        return f"<title>{name}</title><h1>{name}</h1><p>She writes programs."

    routes = {"/": page("/ada"), "/ada": person("Ada Byron")}
    watched = watch(routes, goal={"targets": [{"name": "Ada Byron"}]})
    assert watched.refresh() == {}
    assert watched.counts() == {"unchanged": 1}
    del routes["/ada"]
    assert watched.refresh() == {"/ada": "gone"}
    routes |= {"/": page("/byron"), "/byron": person("Ada Byron")}
    assert watched.refresh() == {"/byron": "new"}
    assert [watched.path(each.url) for each in crawls.targets(watched.last.id)] == ["/byron"]


@embedded_only
def test_a_list_of_sites_keeps_its_limits_when_it_is_refreshed(crawls, serve, spec):
    kept, lost, late = (
        serve({"/": page("/a", "/b"), "/a": page(text=text), "/b": page(text=f"{text}!")})
        for text in ("gold", "gold", "sand")
    )
    seeds = kept.url, lost.url, late.url
    list(first := crawls.start(spec(*seeds, budget={"goals_per_site": 1})))
    del lost.routes["/a"]
    late.routes["/b"] = page(text="gold")
    kept.log.clear()
    run = crawls.refresh(first.crawl.id)
    changes = {goal.url: goal.change for goal in run}
    assert changes == {f"{lost.url}/a": "gone", f"{late.url}/b": "new", f"{lost.url}/b": "new"}
    assert kept.fetched == ["/a"]
    assert [site.url[-2:] for site in crawls.sites(run.crawl.id)] == ["/a", "/b", "/b"]


@embedded_only
def test_every_export_has_each_page_once_with_its_body(watch, crawls):
    blog = Blog(10, validators=True)
    watched = watch(blog, keep_bodies="all")
    blog.instead["/post/0"] = Reply(status=500)
    blog.posts[2] += " Edited."
    watched.refresh(pages=6)

    def export(format, **options):
        return b"".join(crawls.export(watched.last.id, format, **options))

    records = [
        r for r in ArchiveIterator(io.BytesIO(export("warc", all_pages=True))) if r.http_headers
    ]
    assert [record.http_headers.get_statuscode() for record in records] == ["200"] * 12
    assert export("graphml").count(b"<node ") == 12
    assert len(export("csv").splitlines()) == 6
    assert len(export("changes.jsonl").splitlines()) == watched.last.refresh.changes
    with pytest.raises(InputError, match="is no refresh"):
        crawls.export(watched.first.id, "changes.jsonl")


@embedded_only
def test_only_a_crawl_at_rest_with_pages_can_be_refreshed(watch, blog, crawls, spec):
    watched = watch(blog)
    with pytest.raises(InputError, match=r"budget\.pages"):
        crawls.refresh(watched.last.id, pages=0)
    queued = crawls.submit(spec(watched.site.url))
    with pytest.raises(ForagerError, match="is under way"):
        crawls.refresh(queued.id)
    with pytest.raises(ForagerError, match="has no pages"):
        crawls.refresh(crawls.pause(queued.id).id)
    assert len(crawls.list()) == 2
