"""Whatever may have cost goals is named, with its count and the option that would change it."""

import pytest

from crawler import CrawlSpec, ForagerError
from tests.support.site import Reply, page, redirect

HOME = "http://a.test"
LOGIN_FORM = '<h1>Log in</h1><form method=post><input type="password" name=p></form>'
NOFOLLOW = '<meta name="robots" content="nofollow">'


def kept_out(crawl):
    return {each.cause: (each.count, each.likely_goals, each.option) for each in crawl.kept_out}


@pytest.fixture
def run_at_home(serve, run):
    """Through a proxy, so that hosts have names. The first path is the seed, with a goal."""

    def to_the_end(routes, configure=None, **fields):
        seed, front = next(iter(routes.items()))
        routes = routes | {seed: f'{front}<a href="found">found</a>', f"{seed}found": "gold"}
        proxy = serve({path if "://" in path else HOME + path: r for path, r in routes.items()})
        return run(HOME + seed, configure={"proxy": proxy.url, **(configure or {})}, **fields)[0]

    return to_the_end


LINKS = '<a href="/x/1">Gold bars</a> <a href="/x/2">Sand</a> <a href="/x/3.png">Gold</a>'


@pytest.mark.parametrize(
    ("routes", "fields", "expected"),
    [
        ({"/": LINKS.replace("/x", "//b.test")}, {}, {"other_host": (2, 1, "--host")}),
        ({"/": page("//b.test/share")}, {}, {}),
        ({"/in/": LINKS}, {"scope": {"mode": "prefix"}}, {"other_folder": (2, 1, "--scope")}),
        ({"/": LINKS}, {"scope": {"include": "found"}}, {"include": (2, 1, "--include")}),
        ({"/": LINKS}, {"scope": {"exclude": "/x/"}}, {"exclude": (2, 1, "--exclude")}),
        ({"/": LINKS, "/robots.txt": "User-agent: *\nDisallow: /x"}, {}, {"robots": (2, 1, None)}),
        (
            {"/": page("/a"), "/a": LINKS},
            {"scope": {"max_depth": 1}},
            {"max_depth": (2, 0, "--max-depth")},
        ),
        (
            {"/": page("/a"), "/a": NOFOLLOW + LINKS + page("/found")},
            {},
            {"nofollow": (2, 1, "--no-robots-tags")},
        ),
        ({"/": page("/a"), "/a": redirect("//b.test/gold")}, {}, {"other_host": (1, 1, "--host")}),
        ({"/": page("/a"), "/a": Reply(status=403)}, {}, {"refused": (1, 0, "--user-agent")}),
        (
            {"/": page("/a"), "/a": "gold " * 999},
            {"configure": {"max_body_bytes": 999}},
            {"limit": (1, 0, "FORAGER_MAX_BODY_BYTES")},
        ),
        (
            {"/": page("/a"), "/a": page("/", "/found", "/b")},
            {"configure": {"max_links": 2}},
            {"limit": (1, 0, "FORAGER_MAX_LINKS")},
        ),
        (
            {"/": "", "/robots.txt": "Sitemap: /gone.xml"},
            {"sitemaps": True},
            {"sitemaps": (1, 0, "--pages")},
        ),
        ({"/": ""}, {"sitemaps": True}, {}),
    ],
)
def test_each_cause_even_though_a_goal_was_found(run_at_home, routes, fields, expected):
    crawl = run_at_home(routes, **fields)
    assert (crawl.goals, kept_out(crawl)) == (1, expected)


@pytest.mark.parametrize(
    ("goal", "likely"),
    [
        ({"content_types": ["pdf"]}, "http://cdn.test/report.pdf"),
        ({"url": "/staff/"}, "http://cdn.test/staff/7"),
        ({"targets": [{"name": "Ada Byron"}]}, "http://cdn.test/staff/7"),
        ({"topic": "water quality"}, "http://cdn.test/7"),
        ({"all": True}, "http://blog.a.test/"),
    ],
)
def test_what_looks_like_a_goal_depends_on_the_goal(run_at_home, goal, likely):
    links = {
        "//cdn.test/about": "Water",
        "//cdn.test/report.pdf": "Report",
        "//cdn.test/staff/7": "Dr Ada Byron",
        "//cdn.test/7": "The quality of our water",
        "//blog.a.test/": "Blog",
    }
    front = "".join(f'<a href="{url}">{text}</a> ' for url, text in links.items())
    [other_host] = run_at_home({"/": front}, goal=goal).kept_out[:1]
    assert (other_host.likely_goals, other_host.example) == (1, likely)


def test_a_url_counts_once_even_over_a_resume(serve, run, crawls):
    routes = {f"/{n}": page(f"/{n + 1}", "//b.test/gold", f"//b.test/{n}") for n in range(6)}
    crawl, _ = run(f"{serve(routes).url}/0", budget={"pages": 3})
    assert kept_out(crawl) == {"other_host": (4, 1, "--host")}
    list(crawls.resume(crawl.id, pages=6))
    assert kept_out(crawls.get(crawl.id)) == {"other_host": (7, 1, "--host")}


@pytest.mark.parametrize(
    "wall",
    [LOGIN_FORM, redirect("/login"), redirect("//sso.b.test/start"), Reply(status=401)],
    ids=["in place", "redirect", "elsewhere", "401"],
)
def test_pages_behind_a_login(run_at_home, wall):
    routes = {"/": page("/login", "/a", "/b"), "/login": LOGIN_FORM, "/a": wall, "/b": wall}
    crawl = run_at_home(routes, goal={"url": "/(a|b|found)$"})
    assert (crawl.goals, kept_out(crawl)) == (1, {"login": (2, 0, "--cookies")})


def test_a_login_form_in_a_sidebar_is_no_wall(run_at_home):
    sidebar = '<aside><input type="password"></aside>'
    assert run_at_home({"/": f"<title>Forum</title>{'A thread. ' * 40}{sidebar}"}).kept_out == []


def test_a_header_follows_a_seed_to_www_and_says_why_it_goes_no_further(serve, crawls, spec, run):
    def for_members(headers):
        return "gold" if headers["Authorization"] == "Bearer x" else Reply(status=401)

    proxy = serve(
        {
            f"{HOME}/": redirect("http://www.a.test/"),
            "http://www.a.test/": for_members,
            f"{HOME}/moved": redirect("http://b.test/"),
            "http://b.test/": for_members,
        }
    )
    fields = {"headers": {"Authorization": "Bearer x"}, "configure": {"proxy": proxy.url}}
    assert len(run(HOME, **fields)[1]) == 1
    with pytest.raises(ForagerError, match="401"):
        run(f"{HOME}/moved", **fields)
    [withheld] = crawls.list()[0].kept_out
    assert "without your headers" in withheld.message
    assert "give http://b.test/ as a seed too" in withheld.message


@pytest.mark.parametrize(
    ("seed", "url", "is_sent"),
    [
        ("http://a.test", "https://www.a.test/", True),
        ("https://www.a.test", "https://a.test/", True),
        ("https://a.test", "http://a.test/", False),
        ("https://a.test", "https://a.test:8443/", False),
        ("https://a.test", "https://blog.a.test/", False),
    ],
)
def test_where_headers_go(spec, seed, url, is_sent):
    assert CrawlSpec(**spec(seed)).sends_headers_to(url) is is_sent
