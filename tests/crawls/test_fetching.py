import gzip
import random
import time
import zlib

import pytest
from sqlalchemy import select

from crawler import ForagerError
from crawler.store import tables
from crawler.store.database import Database
from tests.support.site import Reply, page, redirect


def rows(settings, *columns):
    database = Database(settings)
    with database.reading() as connection:
        found = connection.execute(select(*columns)).all()
    database.close()
    return found


def test_no_bad_page_stops_a_crawl(serve, run, settings):
    bomb = Reply(gzip.compress(b" " * 50_000_000), headers={"Content-Encoding": "gzip"})
    pages = {
        "/missing": (Reply(status=404), "http_error"),
        "/broken": (Reply("gold", status=500), "http_error"),
        "/garbage": (Reply(raw=b"\0\xff not HTTP\r\n\r\n"), "unreadable"),
        "/cut": (Reply(raw=b"HTTP/1.1 200 OK\r\nContent-Length: 99\r\n\r\ngold"), "unreadable"),
        "/not-gzip": (Reply("gold", headers={"Content-Encoding": "gzip"}), "unreadable"),
        "/hangs-up": (Reply(raw=b""), "connection_failed"),
        "/slow": (lambda _: time.sleep(6) or "gold", "timeout"),
        "/bomb": (bomb, "too_large"),
        "/loop": (redirect("/loop"), "bad_redirect"),
        "/nowhere": (redirect("mailto:a"), "bad_redirect"),
        "/no-location": (Reply(status=302), "bad_redirect"),
        "/hop0": (redirect("/hop1"), "bad_redirect"),
        "/nul": (page("/\0", title="a\0\x1bb", text="gold"), "ok"),
        f"/{random.Random(0).randbytes(4000).hex()}": ("too long for a key in Postgres", "ok"),
        "/headers": (Reply("gold 1", headers={f"X-{n}": "x" * 9000 for n in range(130)}), "ok"),
        "/type": (Reply("gold", headers={"Content-Type": "text/html; charset=\xff"}), "ok"),
    }
    hops = {f"/hop{n}": redirect(f"/hop{n + 1}") for n in range(20)}
    site = serve(hops | {"/": page(*pages)} | {path: reply for path, (reply, _) in pages.items()})
    crawl, goals = run(site.url, configure={"request_timeout": 4})
    urls = dict(rows(settings, tables.urls.c.id, tables.urls.c.url))
    outcomes = rows(settings, tables.pages.c.url_id, tables.pages.c.outcome)
    stored = {urls[url_id]: outcome for url_id, outcome in outcomes}
    assert {path: stored[site.url + path] for path in pages} == {
        path: outcome for path, (_, outcome) in pages.items()
    }
    assert (len(goals), crawl.stop_reason) == (3, "frontier_empty")
    assert crawl.requests == len(site.log)


@pytest.mark.parametrize("concurrency", [1, 64])
def test_redirects_never_fetch_a_url_twice(serve, run, concurrency):
    aliases = {f"/alias{n}": redirect(f"/page{n % 3}") for n in range(12)}
    targets = {f"/page{n}": page("/", *aliases, text=f"gold {n}") for n in range(3)}
    site = serve({"/": page("/page0", *aliases, "/page1")} | aliases | targets)
    crawl, goals = run(site.url, concurrency=concurrency, politeness={"delay": 0, "per_host": 64})
    assert sorted(site.fetched) == sorted(site.routes)
    assert sorted(goal.url for goal in goals) == [site.url + path for path in targets]
    assert crawl.errors == 0


def test_a_redirect_to_itself_that_sets_a_cookie_is_followed(serve, run):
    def gate(headers):
        return "gold" if headers["Cookie"] == "a=1" else redirect("/", **{"Set-Cookie": "a=1"})

    assert len(run(serve({"/": gate}).url)[1]) == 1


def test_urls_are_sent_as_they_were_written(serve, run):
    site = serve({"/": page("/?q=a%26b", "/old"), "/old": redirect("/caf\xe9")})
    run(site.url)
    assert sorted(site.fetched) == ["/", "/?q=a%26b", "/caf%E9", "/old"]


def test_a_retry_is_a_request_but_not_a_page(serve, run):
    replies = iter([Reply(raw=b""), Reply(status=503), "gold"])
    crawl, goals = run(serve({"/": lambda _: next(replies)}).url)
    assert (len(goals), crawl.pages, crawl.requests) == (1, 1, 4)


@pytest.mark.parametrize(("keep", "kept"), [("none", 0), ("goals", 1), ("all", 3)])
def test_files_as_goals_and_the_bodies_that_are_kept(serve, run, settings, keep, kept):
    pdf = {"Content-Type": "application/pdf"}
    files = {
        "/small": Reply(b"%PDF", headers=pdf),
        "/large": Reply(b"%PDF" * 1000, headers=pdf),
        "/image": Reply(b"GIF", headers={"Content-Type": "image/gif"}),
    }
    site = serve({"/": page(*files)} | files)
    goal = {"content_types": ["application/pdf"]}
    _, goals = run(site.url, goal=goal, keep_bodies=keep, configure={"max_body_bytes": 1000})
    assert {goal.url for goal in goals} == {site.url + "/small", site.url + "/large"}
    bodies = [zlib.decompress(body) for (body,) in rows(settings, tables.bodies.c.body)]
    assert len(bodies) == kept
    assert (b"%PDF" in bodies) == bool(kept)


def test_a_guessed_https_falls_back_to_http_but_a_typed_one_does_not(serve, run):
    proxy = serve({"http://a.test/": page("/b"), "http://a.test/b": "gold"})  # refuses CONNECT
    _, goals = run("a.test", configure={"proxy": proxy.url})
    assert [goal.url for goal in goals] == ["http://a.test/b"]
    with pytest.raises(ForagerError, match="the proxy answered HTTP 501"):
        run("https://a.test", configure={"proxy": proxy.url})


def test_one_dead_seed_does_not_fail_a_crawl(serve, run, closed_port):
    crawl, goals = run(f"127.0.0.1:{closed_port}", serve({"/": "gold"}).url)
    assert (len(goals), crawl.state, crawl.errors) == (1, "finished", 1)
    assert "connection refused" in crawl.first_error


def test_a_failed_handshake_is_named(serve, run):
    with pytest.raises(ForagerError, match="TLS handshake"):
        run("https://" + serve({}).host)
