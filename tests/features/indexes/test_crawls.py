import json
import subprocess
import sys
import threading

import pytest

from tests.support.marks import embedded_only
from tests.support.site import Reply, page, redirect

NAMES = [f"page{number}" for number in range(60)]
GOLDEN = NAMES[7::10]
FEED = '<link rel="alternate" type="application/rss+xml" href="{}">'


def text_of(name):
    return f"The {name} is about {'goldfinches' if name in GOLDEN else 'sparrows'}."


def feed(*names):
    items = (
        f"<item><link>/{n}</link><description>{text_of(n)}</description></item>" for n in names
    )
    return Reply(
        f"<rss><channel>{''.join(items)}</channel></rss>", headers={"Content-Type": "text/xml"}
    )


def blog(**more):
    head = FEED.format("/feed")
    routes = {f"/{name}": head + page(text=text_of(name)) for name in NAMES}
    return {"/": head + page(*routes), **routes, "/feed": feed(*NAMES), **more}


@pytest.fixture
def seek(run):
    def crawl(url, pages=12, **fields):
        defaults = {"strategy": "auto", "budget": {"pages": pages}, "goal": {"text": "goldfinch"}}
        return run(url, **defaults | fields)

    return crawl


def sphinx(folder, builder):
    (folder / "conf.py").write_text("")
    (folder / "index.rst").write_text("Birds\n=====\n\n.. toctree::\n\n   " + "\n   ".join(NAMES))
    for name in NAMES:
        (folder / f"{name}.rst").write_text(f"{name}\n=======\n\n{text_of(name)}")
    return ["sphinx", "-q", "-b", builder, ".", "site"]


def mkdocs(folder, theme):
    (folder / "mkdocs.yml").write_text(f"site_name: Birds\ntheme: {theme}")
    (folder / "docs").mkdir()
    for name in ["index", *NAMES]:
        (folder / f"docs/{name}.md").write_text(f"# {name}\n\n## More\n\n{text_of(name)}")
    return ["mkdocs", "-q", "build"]


@embedded_only
@pytest.mark.parametrize(
    ("generator", "kind"),
    [(sphinx, "html"), (sphinx, "dirhtml"), (mkdocs, "mkdocs"), (mkdocs, "readthedocs")],
)
def test_a_real_generators_index_leads_straight_to_the_goals(
    tmp_path, serve, seek, generator, kind
):
    subprocess.run([sys.executable, "-m", *generator(tmp_path, kind)], cwd=tmp_path, check=True)
    files = (path for path in (tmp_path / "site").rglob("*") if path.is_file())
    routes = {
        f"/manual/{path.relative_to(tmp_path / 'site')}": Reply(path.read_bytes()) for path in files
    }
    routes |= {path.removesuffix("index.html"): reply for path, reply in routes.items()}
    site = serve(routes | {"/": page("/manual/")})
    crawl, goals = seek(site.url)
    assert sorted(goal.title.split()[0] for goal in goals) == sorted(GOLDEN)
    assert (crawl.pages, crawl.errors, crawl.requests) == (12, 0, 12 + 2)
    assert sum("search" in path and path.endswith((".js", ".json")) for path in site.log) == 1


def test_a_feed_is_read_once_and_still_steers_after_a_resume(serve, seek, crawls):
    site = serve(blog(**{"/": FEED.format("/feed")}))
    running = crawls.start(
        {"seeds": site.url, "goal": {"text": "goldfinch"}, "budget": {"pages": 10, "goals": 1}}
        | {"politeness": {"delay": 0}}
    )
    goals = list(running)
    goals += crawls.resume(running.crawl.id, goals=9)
    assert (len(goals), site.log.count("/feed")) == (6, 1)


@embedded_only
@pytest.mark.parametrize(
    ("more", "fields"),
    [
        ({}, {"site_indexes": False}),
        ({}, {"pages": 5}),
        ({}, {"strategy": "bfs"}),
        ({}, {"goal": {"all": True}}),
        ({}, {"scope": {"exclude": "feed"}}),
        ({}, {"scope": {"max_depth": 3}}),
        ({"/robots.txt": "User-agent: *\nDisallow: /feed"}, {}),
    ],
)
def test_an_index_that_is_not_allowed_or_not_worth_it_is_not_requested(serve, seek, more, fields):
    site = serve(blog(**more))
    crawl, _ = seek(site.url, **fields)
    assert "/feed" not in site.log
    assert crawl.requests == crawl.pages + 1


@embedded_only
def test_the_budget_limits_the_feeds_and_other_sites_get_no_request(serve, seek):
    other = serve({})
    routes = {f"/{n}": FEED.format(f"/{n}.xml") + FEED.format(other.url) + n for n in NAMES}
    site = serve({"/": page(*routes), **routes} | {f"/{n}.xml": feed(n) for n in NAMES})
    seek(site.url, 60)
    assert (sum(path.endswith(".xml") for path in site.log), other.log) == (2, [])


@embedded_only
def test_urls_in_an_index_are_held_to_the_rules_for_links(serve, seek):
    other = serve({})
    listed = ["/private/a", "/logout", f"{other.url}/b", "javascript:x", "/page7"]
    index = json.dumps({"items": [{"url": url, "content_text": "goldfinch"} for url in listed]})
    robots = "User-agent: *\nDisallow: /private"
    site = serve(blog(**{"/": FEED.format("/feed"), "/feed": index, "/robots.txt": robots}))
    assert (seek(site.url)[0].pages, other.log) == (2, [])
    assert site.fetched == ["/", "/feed", "/page7"]


@embedded_only
@pytest.mark.parametrize(
    ("reply", "note"),
    [
        (Reply(status=404), "HTTP 404"),
        (redirect("/feed"), "HTTP 302"),
        ("<!doctype html>A page", "it is damaged"),
        ('<!DOCTYPE rss [<!ENTITY a "b">]><rss>&a;</rss>', "has a DTD"),
        ("[" * 50_000, "it is damaged, or of an unknown format"),
        ("x" * 100_001, "it is larger than 100,000 bytes"),
    ],
    ids=range(6),
)
def test_a_bad_index_costs_only_a_note(serve, seek, crawls, reply, note):
    crawl, _ = seek(serve(blog(**{"/feed": reply})).url, configure={"max_index_bytes": 100_000})
    assert (crawl.pages, crawl.errors) == (12, 0)
    assert next(crawls.pages(crawl.id)).detail.endswith(note)


@embedded_only
def test_a_feed_that_is_cut_short_gives_its_first_pages_and_a_note(serve, seek, crawls):
    cut = feed("page7", "page17").body.rpartition("7</link>")[0]
    site = serve(blog(**{"/": FEED.format("/feed"), "/feed": cut}))
    crawl, _ = seek(site.url)
    assert site.fetched == ["/", "/feed", "/page7"]
    assert next(crawls.pages(crawl.id)).detail.endswith("it is cut short")


@embedded_only
@pytest.mark.parametrize("kind", ["application/feed+json", "application/json"])
def test_a_json_feed_can_be_a_seed(serve, run, kind):
    body = json.dumps({"version": "https://jsonfeed.org/version/1", "items": [{"url": "/page7"}]})
    site = serve(blog(**{"/feed": Reply(body, headers={"Content-Type": kind})}))
    assert [goal.url for goal in run(f"{site.url}/feed")[1]] == [f"{site.url}/page7"]


@embedded_only
def test_an_index_that_never_answers_does_not_use_up_a_time_budget(serve, seek):
    over = threading.Event()
    crawl, _ = seek(
        serve(blog(**{"/feed": lambda _: over.wait() and ""})).url, budget={"seconds": 25}
    )
    over.set()
    assert (crawl.goals, crawl.stop_reason) == (6, "frontier_empty")


@embedded_only
def test_the_flag_switches_indexes_off(serve, forager):
    site = serve(blog())
    command = "crawl", site.url, "--text", "goldfinch", "--pages", 10, "--delay", 0
    forager(*command, "--no-site-indexes")
    assert "/feed" not in site.log
    assert len(forager(*command).stdout.splitlines()) == 6
