import pytest

from crawler import CrawlSpec
from crawler.scope.areas import Scope
from tests.support.site import distinct, page, redirect

SEED = "https://docs.shop.co.uk/guide/start.html"


@pytest.mark.parametrize(
    ("scope", "url", "inside"),
    [
        ({}, "http://docs.shop.co.uk/other", True),
        ({}, "https://www.docs.shop.co.uk/", True),
        ({}, "https://shop.co.uk/", False),
        ({}, "https://docs.shop.co.uk:8443/", False),
        ({"mode": "domain"}, "https://blog.shop.co.uk:8443/", True),
        ({"mode": "domain"}, "https://other.co.uk/", False),
        ({"mode": "prefix"}, "https://docs.shop.co.uk/guide/a/b?c=/d", True),
        ({"mode": "prefix"}, "https://docs.shop.co.uk/guidebook", False),
        ({"mode": "prefix"}, "https://a.test/guide/", False),
        ({"mode": "web"}, "https://a.test/", True),
        ({"hosts": ["A.test"]}, "https://www.a.test:8443/", True),
        ({"hosts": ["a.test:81"]}, "http://a.test:82/", False),
        ({"include": ["/a", "/b"]}, "https://docs.shop.co.uk/b", True),
        ({"include": ["/a", "/b"]}, "https://docs.shop.co.uk/c", False),
        ({"include": "/a"}, "https://other.test/a", False),
        ({"include": "/a", "exclude": r"\.zip$"}, "https://docs.shop.co.uk/a.zip", False),
    ],
)
def test_what_is_in_scope(spec, scope, url, inside):
    assert (url in Scope(CrawlSpec(**spec(SEED, scope=scope)))) is inside


def test_an_address_has_no_domain(spec):
    scope = Scope(CrawlSpec(**spec("127.0.0.1", scope={"mode": "domain"})))
    assert "http://127.0.0.1:81/" in scope
    assert "http://127.9.0.1/" not in scope


@pytest.mark.parametrize(
    ("mode", "hosts"),
    [
        ("site", {"a.test", "www.a.test"}),
        ("domain", {"a.test", "www.a.test", "blog.a.test"}),
        ("web", {"a.test", "www.a.test", "blog.a.test", "b.test"}),
    ],
)
def test_modes_through_a_proxy(serve, run, mode, hosts):
    others = ["http://www.a.test/", "http://blog.a.test/", "http://b.test/"]
    proxy = serve({"http://a.test/": page(*others)} | distinct(dict.fromkeys(others, "gold")))
    run("http://a.test/", scope={"mode": mode}, configure={"proxy": proxy.url})
    expected = {f"http://{host}/{path}" for host in hosts for path in ("", "robots.txt")}
    assert sorted(proxy.log) == sorted(expected)


def test_scope_follows_a_seeds_redirect_also_after_a_resume(serve, run, crawls):
    new = serve({"/": page("/a"), "/a": redirect("/b"), "/b": page("/c"), "/c": "gold"})
    crawl, _ = run(serve({"/": redirect(new.url)}).url, budget={"pages": 1})
    [goal] = crawls.resume(crawl.id, pages=9)
    assert (goal.url, goal.parent, goal.depth) == (new.url + "/c", new.url + "/b", 2)


def test_a_prefix_seed_without_its_slash_is_a_directory(serve, run):
    site = serve({"/docs": redirect("/docs/"), "/docs/": page("a", "/blog"), "/docs/a": "gold"})
    run(site.url + "/docs", scope={"mode": "prefix"})
    assert site.fetched == ["/docs", "/docs/", "/docs/a"]


def test_a_redirect_does_not_leave_the_scope(serve, run):
    outside = serve({"/": "gold"})
    crawl, _ = run(serve({"/": page("/out"), "/out": redirect(outside.url)}).url)
    assert (outside.log, crawl.outcomes["out_of_scope"]) == ([], 1)


def test_max_depth(serve, run):
    site = serve({"/": page("/1"), "/1": page("/2"), "/2": "gold"})
    crawl, _ = run(site.url, scope={"max_depth": 1})
    assert (site.fetched, crawl.too_deep, crawl.stop_reason) == (["/", "/1"], 1, "frontier_empty")
