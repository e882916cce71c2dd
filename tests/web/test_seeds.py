"""What people type and paste as a seed."""

import gzip

import pytest

from crawler import InputError
from crawler.spec.seeds import check_seed
from tests.support.site import Reply, distinct, page, redirect

PREFIX = {"mode": "prefix"}
XML = {"Content-Type": "application/xml"}


@pytest.mark.parametrize(
    ("seed", "routes", "expected"),
    [
        ("/docs", {"/docs": page("/docs/setup", "/blog/x")}, ["/docs/setup"]),
        ("/docs?l=en", {"/docs?l=en": page("/docs/setup", "/blog/x")}, ["/docs/setup"]),
        ("/v1.2", {"/v1.2": page("/v1.2/setup", "/v1.20/x", "/blog/x")}, ["/v1.2/setup"]),
        ("/docs/intro", {"/docs/intro": page("/docs/setup", "/blog/x")}, ["/docs/setup"]),
        ("/docs/a.html", {"/docs/a.html": page("/docs/setup", "/blog/x")}, ["/docs/setup"]),
        ("/about", {"/about": page("/docs/setup", "/blog/x")}, ["/blog/x", "/docs/setup"]),
        (
            "/docs",
            {"/docs": redirect("/docs/intro"), "/docs/intro": page("/docs/setup", "/blog/x")},
            ["/docs/setup"],
        ),
        (
            "/docs",
            {"/docs": redirect("/en/docs"), "/en/docs": page("/en/docs/setup", "/en/blog", "/x")},
            ["/en/docs/setup"],
        ),
        ("/docs/", {"/docs/": redirect("/login"), "/login": page("/blog/x")}, []),
    ],
)
def test_what_a_prefix_stands_for(serve, run, seed, routes, expected):
    site = serve(routes)
    run(site.url + seed, scope=PREFIX)
    assert sorted(set(site.fetched) - set(routes)) == expected


@pytest.mark.parametrize("first_run", [1, 2, 9])
def test_a_prefix_holds_beside_other_seeds_and_over_a_resume(serve, run, crawls, first_run):
    routes = {name: page(f"{name}/a", "/blog") for name in ("/docs", "/api")}
    routes |= {"/docs/a": page("/blog", "/docs/moved"), "/docs/moved": redirect("/blog")}
    site = serve(routes)
    seeds = f"{site.url}/docs", f"{site.url}/api"
    crawl, _ = run(*seeds, scope=PREFIX, budget={"pages": first_run}, concurrency=1)
    list(crawls.resume(crawl.id, pages=20))
    assert sorted(site.fetched) == sorted([*routes, "/api/a"])


def test_a_seed_that_leads_to_a_profile_does_not_take_in_its_whole_site(serve, run):
    routes = {"http://a.test/": redirect("//b.test/acme"), "http://b.test/acme": page("/other")}
    proxy = serve(routes)
    run("http://a.test/", scope=PREFIX, configure={"proxy": proxy.url})
    assert proxy.fetched == list(routes)


@pytest.mark.parametrize(
    "listing",
    [
        Reply("<urlset><url><loc>/gold</loc></url></urlset>", headers=XML),
        Reply("<sitemapindex><sitemap><loc>/child</loc></sitemap></sitemapindex>", headers=XML),
        Reply(
            "<rss><channel><item><link>/gold</link></item></channel></rss>",
            headers={"Content-Type": "application/rss+xml"},
        ),
        Reply(
            gzip.compress(b"<urlset><url><loc>/gold</loc></url></urlset>"),
            headers={"Content-Type": "application/x-gzip"},
        ),
    ],
    ids=["sitemap", "index", "feed", "gzip"],
)
def test_a_sitemap_or_a_feed_as_a_seed(serve, run, listing):
    child = "<urlset><url><loc>/gold</loc></url></urlset>"
    site = serve({"/list": listing, "/child": child} | distinct({"/gold": "gold"}))
    _, goals = run(f"{site.url}/list")
    assert ([goal.url for goal in goals], site.log.count("/list")) == ([f"{site.url}/gold"], 1)


@pytest.mark.parametrize(
    "typed",
    [
        *("https//a.test/x", "htps://a.test/x", "ttps://a.test/x", "https:://a.test/x"),
        *("https;//a.test/x", "https: //a.test/x", "https/a.test/x", "httpss://a.test/x"),
        *("https://https://a.test/x", "http://https//a.test/x", "view-source:https://a.test/x"),
        *("<https://a.test/x>", '"https://a.test/x",', "[A](https://a.test/x)"),
    ],
)
def test_a_slip_gets_what_was_probably_meant(typed):
    with pytest.raises(ValueError, match=r"did you mean 'https://a\.test/x'\?"):
        check_seed(typed)


@pytest.mark.parametrize(
    ("typed", "advice"),
    [
        ("seeds.txt", "use --seeds seeds.txt"),
        ("My sites.XLSX", "use --seeds"),
        ("./lists/sites", "use --seeds"),
        ("index.html", "is a file"),
        ("*.a.test", "--scope domain"),
        ("https://a.test/docs/*", "--scope prefix"),
        ("a.test, b.test", "several URLs"),
        ("https://a.test/x https://b.test/", "several URLs"),
        ("ada@a.test", "an email address"),
        ("www,a.test", "did you mean 'www.a.test'"),
    ],
)
def test_what_is_no_seed_gets_advice(crawls, spec, typed, advice):
    with pytest.raises(InputError, match=advice):
        crawls.submit(spec(typed))


@pytest.mark.parametrize(
    "typed", ["https://ada:s3cret@a.test/*", "htps://ada:s3cret@a.test", "<ada:s3cret@a.test>"]
)
def test_advice_does_not_repeat_a_password(typed):
    with pytest.raises(ValueError, match=r"^(?!.*s3cret)"):
        check_seed(typed)


@pytest.mark.parametrize(
    "typed",
    """a.test httpbin.test/get http.test tp.test/x HTTP://A.test https:/a.test //a.test a.md a.zip
    a.test/list.txt a.test/a,b;c a.test/?u=https://b.test archive.test/2020/https://b.test/
    localhost a.test/x_(y) [::1]:8000 a.test/#/guide http://http/ site.test:8000""".split(),  # noqa: SIM905
)
def test_odd_seeds_that_are_right(typed):
    assert check_seed(typed).startswith("http")


def test_a_file_as_a_seed_is_refused_whatever_its_name(forager, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sites.md").write_text("a.test")
    result = forager("crawl", "sites.md", "--all", "--pages", 1)
    assert (result.returncode, "did you mean --seeds sites.md?" in result.stderr) == (2, True)
