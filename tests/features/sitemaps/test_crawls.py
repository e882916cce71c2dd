import gzip
import threading

import pytest

from tests.support.marks import embedded_only
from tests.support.site import Reply, page, redirect


def listing(*urls, kind="url"):
    return f"<set>{''.join(f'<{kind}><loc>{url}</loc></{kind}>' for url in urls)}</set>"


def test_a_page_that_only_a_sitemap_names_is_found_after_a_resume(serve, run, crawls):
    routes = {"/": page("/a"), "/a": "sand", "/hidden": page("/b", text="gold"), "/b": "gold"}
    site = serve(routes | {"/sitemap.xml": listing("/a", "/hidden", "/hidden", "/")})
    crawl, goals = run(site.url, sitemaps=True, budget={"pages": 2})
    assert (crawl.pages, crawl.requests, goals) == (2, 4, [])
    assert [(c.url, c.depth) for c in crawls.frontier(crawl.id)] == [(f"{site.url}/hidden", 1)]
    found = [(goal.url, goal.depth, goal.parent) for goal in crawls.resume(crawl.id, pages=9)]
    assert found == [(f"{site.url}/hidden", 1, None), (f"{site.url}/b", 2, f"{site.url}/hidden")]
    assert site.log.count("/sitemap.xml") == 1


@embedded_only
def test_declared_sitemaps_are_followed_within_the_scope_and_the_rules(serve, run):
    other = serve({})
    robots = "Sitemap: /index\nUser-agent: *\nDisallow: /private"
    site = serve(
        {
            "/robots.txt": robots,
            "/": "sand",
            "/index": listing("/index", "/private.xml", "/broken", "/moved", kind="sitemap"),
            "/broken": Reply(raw=b"nonsense"),
            "/moved": redirect("/map.gz"),
            "/map.gz": Reply(gzip.compress(listing("/one", "/private", other.url).encode())),
            "/one": "gold",
        }
    )
    crawl, _ = run(site.url, sitemaps=True)
    assert (crawl.pages, crawl.goals, crawl.errors, other.log) == (2, 1, 0, [])
    assert site.log == ["/robots.txt", "/", "/index", "/broken", "/moved", "/map.gz", "/one"]


@embedded_only
def test_a_sitemap_that_never_answers_does_not_use_up_a_time_budget(serve, run):
    over = threading.Event()
    routes = {"/": page("/a"), "/a": "gold", "/sitemap.xml": lambda _: over.wait() and ""}
    crawl, _ = run(serve(routes).url, sitemaps=True, budget={"seconds": 15})
    over.set()
    assert (crawl.goals, crawl.stop_reason) == (1, "frontier_empty")


@embedded_only
def test_a_small_budget_reads_few_files(serve, run):
    files = [f"/{number}.xml" for number in range(50)]
    site = serve({"/": "sand", "/sitemap.xml": listing(*files, kind="sitemap")})
    assert run(site.url, sitemaps=True, budget={"pages": 30})[0].requests == 2 + 3


@embedded_only
@pytest.mark.parametrize(
    "fields", [{"sitemaps": False}, {"scope": {"max_depth": 3}}, {"budget": {"pages": 1}}]
)
def test_none_is_asked_for_where_it_could_not_be_used(serve, run, fields):
    site = serve({"/": "sand"})
    run(site.url, **{"sitemaps": True, **fields})
    assert site.log == ["/robots.txt", "/"]


@embedded_only
def test_auto_takes_the_listed_urls_that_name_the_goal_first(serve, run):
    routes = {f"/posts/{number}": "sand" for number in range(40)} | {"/posts/gold-rush": "gold"}
    site = serve(routes | {"/": "sand", "/sitemap.xml": listing(*routes)})
    assert run(site.url, sitemaps=True, strategy="auto", budget={"pages": 2})[0].goals == 1


@embedded_only
def test_a_sitemap_on_another_host_is_read_behind_the_guard(serve, run):
    site, inner = serve({"/": "sand", "/a": "gold"}), serve({})
    cdn = serve({"/map.xml.gz": Reply(gzip.compress(listing(f"{site.url}/a").encode()))})
    refused = f"{inner.url}/map.xml".replace("127.0.0.1", "localhost")
    site.routes["/robots.txt"] = f"Sitemap: {refused}\nSitemap: {cdn.url}/map.xml.gz"
    crawl, goals = run(site.url, sitemaps=True, headers={"X-Key": "secret"})
    assert (len(goals), inner.log, crawl.kept_out[0].example) == (1, [], refused)
    assert "X-Key" not in cdn.headers["/map.xml.gz"]


@embedded_only
def test_the_usual_place_is_tried_when_the_declared_ones_give_nothing(serve, run):
    robots = "\n".join(f"Sitemap: /old{number}.xml" for number in range(2))
    site = serve({"/robots.txt": robots, "/": "sand", "/sitemap.xml": listing("/a"), "/a": "gold"})
    assert run(site.url, sitemaps=True, budget={"pages": 5})[0].goals == 1


@embedded_only
@pytest.mark.parametrize(("name", "read"), [("/{}.xml", 6), ("/part{1}.xml", 9)])
def test_the_sitemap_of_the_seeds_section_is_found_in_a_long_index(serve, run, name, read):
    sections = ["news", "blog", "shop", "jobs", "help", "press", "team", "docs"]
    files = {
        name.format(section, number): listing(*(f"/{section}/{n}" for n in range(5)))
        for number, section in enumerate(sections)
    }
    routes = {"/docs": "sand", "/sitemap.xml": listing(*files, kind="sitemap")}
    site = serve(routes | files | {f"/docs/{n}": f"gold {n}" for n in range(5)})
    fields = {"sitemaps": True, "scope": {"mode": "prefix"}, "budget": {"pages": 100}}
    crawl, _ = run(f"{site.url}/docs", **fields)
    assert (crawl.goals, crawl.pages, sum(".xml" in each for each in site.log)) == (5, 6, read)


@embedded_only
def test_sitemaps_with_the_goals_words_come_first_then_the_newest(serve, run):
    files = {"/tags.xml": "2026", "/a.xml": "2019", "/b.xml": "2025", "/gold.xml": "2001"}
    entries = (f"<sitemap><loc>{u}</loc><lastmod>{d}</lastmod></sitemap>" for u, d in files.items())
    site = serve({"/": "sand", "/sitemap.xml": f"<sitemapindex>{''.join(entries)}</sitemapindex>"})
    run(site.url, sitemaps=True)
    assert site.log[-4:] == ["/gold.xml", "/b.xml", "/a.xml", "/tags.xml"]


SLOPPY = "<?xml version='1.0'?><urlset><url><loc>/?a=1&amp;b=2</loc></url></urlset>"


@embedded_only
def test_sloppy_sitemaps(serve, run):
    bodies = [
        SLOPPY.replace("&amp;", "&").encode(),
        SLOPPY.replace("/?a=1&amp;b=2", "\n<![CDATA[/?a=1&b=2]]>\xa0").encode(),
        f"<br><b>Warning</b>: in line 7\n{SLOPPY}\nCached at noon".encode(),
        SLOPPY.replace("<url>", "<url><note>caf\xe9 &eacute; \x0b</note>").encode("latin-1"),
        SLOPPY.replace("loc", "LOC").encode("utf-16"),
        gzip.compress(gzip.compress(SLOPPY.encode())),
        listing("/sitemap-2.xml").encode(),
    ]
    for body in bodies:
        routes = {"/sitemap.xml": Reply(body), "/sitemap-2.xml": SLOPPY}
        site = serve(routes | {"/": "sand", "/?a=1&b=2": "gold"})
        crawl, _ = run(site.url, sitemaps=True)
        assert (crawl.goals, crawl.kept_out) == (1, []), body
