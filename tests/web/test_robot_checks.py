"""A robot check is named, and never passed."""

import pytest

from crawler import ForagerError
from tests.support.site import Reply, page, redirect

CHECK = "<title>One moment</title><p>Checking your browser before accessing the site. gold"
STORY = "The harbour was rebuilt after the flood, and the ferry now leaves every hour. " * 30
CHECKS = {
    "words": CHECK,
    "title": '<title>Just a moment...</title><meta name=robots content="noindex,nofollow">',
    "german": "<p>Bitte bestätigen Sie, dass Sie ein Mensch sind.",
    "markup": "<script>window._cf_chl_opt={}</script>",
    "frame": '<iframe src="/_Incapsula_Resource?SWUDNSAI=1"></iframe>',
    "refresh": '<meta http-equiv="refresh" content="0;/.well-known/sgcaptcha/?r=%2F">',
    "proof-of-work": f"<title>Making sure you're not a bot!</title>{STORY[:900]}"
    '<script id="anubis_challenge"></script>',
    "header": Reply("", 202, {"x-amzn-waf-action": "challenge"}),
    "forbidden": Reply('<script src="//ct.captcha-delivery.com/c.js"></script>', 403),
    "unavailable": Reply(CHECK, 503),
    "too-many": Reply("<title>Vercel Security Checkpoint</title>", 429),
}
PAGES = {
    "article": f"<title>Checking your browser: why sites do it</title><script></script>{STORY}",
    "note": "<p>Their pages have <code>_cf_chl_opt</code> in them.",
    "form": "<p>Write to us, and confirm that you are human.<textarea></textarea>",
    "watched": '<p>Open<script src="/cdn-cgi/challenge-platform/scripts/jsd/main.js"></script>',
    "poem": page("/", "/note", "/form", title="Just a moment", text="A poem."),
}


@pytest.mark.parametrize("name", CHECKS)
def test_a_check_on_the_seed_is_all_that_is_asked_for(serve, crawls, spec, name):
    site = serve({"/": CHECKS[name]})
    running = crawls.start(spec(site.url, goal={"all": True}, sitemaps=True))
    with pytest.raises(ForagerError, match="the site answered with a robot check"):
        list(running)
    assert (running.crawl.outcomes, site.log) == ({"blocked": 1}, ["/robots.txt", "/"])


def test_pages_that_only_speak_of_checks_are_read(serve, run):
    routes = {f"/{name}": html for name, html in PAGES.items()}
    crawl, _ = run(serve({"/": page(*routes)} | routes).url, goal={"all": True})
    assert (crawl.goals, crawl.kept_out) == (len(PAGES) + 1, [])


@pytest.mark.parametrize("status", [200, 503])
def test_a_host_that_checks_everybody_is_left_alone(serve, forager, status):
    guarded = serve({f"/{n}": Reply(CHECK, status) for n in [*range(30), "robots.txt"]})
    seeds = [serve({"/": "gold"}).url, *(f"{guarded.url}/{n}" for n in range(30))]
    flags = ["--text", "gold", "--anytime", "--delay", 0, "--concurrency", 1]
    result = forager("crawl", *seeds, *flags)
    assert guarded.log == ["/robots.txt", "/0"][: 2 if status == 200 else 1]
    assert f"Gave up on {guarded.host}: the site answered with a robot check." in result.stderr
    assert "Pages blocked by a robot check: 1" in result.stderr
    assert (result.returncode, forager.newest()["goals"]) == (0, 1)


def test_a_host_that_begins_to_check_gets_two_more_requests_and_can_be_resumed(serve, run, crawls):
    site = serve({"/": page(*map(str, range(30)))} | {f"/{n}": CHECK for n in range(30)})
    crawl, _ = run(site.url, concurrency=1)
    assert (crawl.outcomes["blocked"], len(site.fetched), crawl.frontier) == (5, 6, 25)
    site.routes |= {f"/{n}": f"gold {n}" for n in range(30)}
    assert len(list(crawls.resume(crawl.id))) == 25


@pytest.mark.parametrize("target", ["/verify", "//captcha.b.test/start"])
def test_pages_that_lead_to_one_check_are_all_blocked(serve, run, target):
    routes = {f"/{n}": redirect(target) for n in range(3)}
    crawl, _ = run(serve({"/": page(*routes), "/verify": CHECK} | routes).url, concurrency=1)
    assert crawl.outcomes == {"ok": 1, "blocked": 3}


def test_a_few_guarded_pages_do_not_end_a_crawl(serve, run):
    routes = {f"/guarded{n}": CHECK for n in range(4)} | {f"/{n}": f"gold {n}" for n in range(30)}
    crawl, goals = run(serve({"/": page(*routes)} | routes).url, concurrency=1)
    assert (len(goals), crawl.outcomes["blocked"], crawl.hosts_down) == (30, 4, {})
