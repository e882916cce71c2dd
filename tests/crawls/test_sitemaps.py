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
def test_declared_sitemaps_are_followed_within_the_site_and_its_rules(serve, run):
    other = serve({"/map": listing("/x")})
    robots = f"Sitemap: /index\nSitemap: {other.url}/map\nUser-agent: *\nDisallow: /private"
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
