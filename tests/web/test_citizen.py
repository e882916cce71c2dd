"""What a site asks for is done, and a host in trouble costs the others nothing."""

import threading
import time
from email.utils import formatdate
from itertools import pairwise

import pytest

from crawler import ForagerError
from crawler.http import robots
from tests.support.site import Reply, distinct, page, random_pages, redirect

ONE_AT_A_TIME = {"delay": 0, "per_host": 1}


def leaves(number, text="gold"):
    return distinct({f"/{n}": text for n in range(number)})


def tagged_site(serve):
    def meta(name, content, *links):
        return f'<meta name="{name}" content="{content}">' + page(*links, text="gold")

    def header(value, *links):
        return Reply(page(*links, text="gold"), headers={"X-Robots-Tag": value})

    routes = {
        "/noindex": meta("ROBOTS", "NoIndex", "/1"),
        "/nofollow": meta("forager", "index, nofollow", "/2"),
        "/none": header("none", "/3"),
        "/ours": header(["otherbot: all", "Forager: noarchive, noindex"], "/4"),
        "/theirs": header("otherbot: noindex, nofollow", "/5"),
        "/also-theirs": meta("otherbot", "none", "/6"),
    }
    return serve({"/": page(*routes)} | routes)


def test_noindex_and_nofollow(serve, run, crawls):
    site = tagged_site(serve)
    crawl, goals = run(site.url, keep_bodies="all")
    found = {goal.url.removeprefix(site.url) for goal in goals}
    assert found == {"/nofollow", "/theirs", "/also-theirs"}
    assert {path for path in site.fetched if path[1:].isdigit()} == {"/1", "/4", "/5", "/6"}
    assert (crawl.outcomes["noindex"], crawl.links.nofollow) == (3, 2)
    assert b"NoIndex" not in b"".join(crawls.export(crawl.id, "warc", all_pages=True))


def test_the_switch_for_them_and_what_check_says(serve, forager):
    site, gold = tagged_site(serve), ["--text", "gold", "--delay", 0]
    assert "noindex, and so no goals: 3" in forager("crawl", site.url, *gold, "--anytime").stderr
    assert (
        "6 goals in 13" in forager("crawl", site.url, *gold, "--anytime", "--no-robots-tags").stderr
    )
    assert "asks not to be indexed" in forager("check", f"{site.url}/ours", *gold).stdout


@pytest.mark.parametrize(("hops", "is_read"), [(5, True), (6, False)])
def test_robots_txt_is_followed_through_five_redirects(serve, run, hops, is_read):
    way = ["/robots.txt", *(f"/hop{n}" for n in range(hops))]
    routes = {here: redirect(there) for here, there in pairwise(way)}
    site = serve(routes | {way[-1]: "User-agent: *\nDisallow: /a", "/": page("/a")})
    run(site.url)
    assert ("/a" not in site.log) is is_read


def test_robots_txt_is_tried_again_and_old_rules_stand_while_it_fails(serve, run, monkeypatch):
    monkeypatch.setattr(robots, "KEEP_RULES", 0.01)
    answers = iter([Reply(status=500), "User-agent: *\nDisallow: /b"])
    routes = {"/robots.txt": lambda _: next(answers, Reply(status=500)), "/a": redirect("/b")}
    site = serve(routes | {"/": page("/a")}, latency=0.02)
    assert run(site.url)[0].outcomes == {"ok": 1, "robots_forbidden": 1}
    assert site.log.count("/robots.txt") == 5


@pytest.mark.parametrize("as_date", [False, True])
def test_retry_after_is_waited_for(serve, run, as_date):
    wrong_clock = time.time() - 3600
    dated = {"Date": formatdate(wrong_clock), "Retry-After": formatdate(wrong_clock + 2)}
    replies = iter([Reply(status=503, headers=dated if as_date else {"Retry-After": "2"}), "gold"])
    site = serve({"/": lambda _: next(replies)})
    assert len(run(site.url)[1]) == 1
    assert site.times[2] - site.times[1] >= 2


def test_a_host_that_asks_for_hours_is_left_and_loses_no_page(serve, run):
    away = serve({"/": page("/a", "/b"), "/a": Reply(status=429, headers={"Retry-After": "86400"})})
    crawl, goals = run(away.url, serve({"/": "gold"}).url, politeness=ONE_AT_A_TIME)
    assert (away.fetched, len(goals), crawl.errors, crawl.frontier) == (["/", "/a"], 1, 0, 2)
    assert crawl.hosts_down == {away.host: "it has asked for a pause of 60 minutes"}
    with pytest.raises(ForagerError, match=r"no seed could be fetched: .* asked for a pause"):
        run(f"{away.url}/a")


def test_a_rate_limit_is_learned_and_loses_no_page(serve, run):
    accepted, refusals = [0.0], []

    def limited(html):
        def answer(_):
            if time.monotonic() - accepted[-1] < 0.05:
                refusals.append(html)
                return Reply(status=429)
            accepted.append(time.monotonic())
            return html

        return answer

    site = serve({"/": page(*leaves(40))} | {p: limited(html) for p, html in leaves(40).items()})
    crawl, goals = run(site.url)
    assert (len(goals), crawl.errors) == (40, 0)
    assert len(refusals) < 15


def test_rising_latency_brings_a_pause_between_requests(serve, run):
    def slowing(number):
        return lambda _: time.sleep(1 if number >= 40 else 0) or f"gold {number}"

    site = serve({"/": page(*leaves(49))} | {f"/{n}": slowing(n) for n in range(49)})
    run(site.url, politeness={"delay": 0, "per_host": 3})
    # The server notes a request a varying moment after it was sent. Unpaced, two come at once.
    assert site.times[-1] - site.times[-2] >= 0.9 <= site.times[-2] - site.times[-3]


@pytest.mark.parametrize(("strategy", "hosts"), [("auto", 1), ("bfs", 6)])
def test_hosts_that_hang_hold_up_no_other(serve, run, strategy, hosts):
    """They are first in the queue, and could fill the window, or all of the concurrency."""
    over = threading.Event()
    hanging = {f"/gold{n}": lambda _: over.wait() and "" for n in range(20)}
    slow, quick = [serve(hanging) for _ in range(hosts)], serve(random_pages(40, goal_share=1))
    seeds = [serve({"/": page(*(s.url + path for path in hanging for s in slow), quick.url)}).url]
    fields = {"scope": {"hosts": [site.host for site in [*slow, quick]]}, "concurrency": 20}
    fields |= {"budget": {"goals": 40}, "configure": {"request_timeout": 170}}
    crawl, _ = run(*seeds, strategy=strategy, **fields)
    over.set()
    assert (crawl.goals, crawl.errors) == (40, 0)


@pytest.mark.parametrize("death", ["refuses", "robots fails", "hangs", "answers 502"])
def test_a_dead_host_does_not_eat_the_budget(serve, run, closed_port, death):
    routes = {
        "robots fails": {"/robots.txt": Reply(status=500)},
        "hangs": dict.fromkeys(leaves(50), lambda _: time.sleep(3) or ""),
        "answers 502": dict.fromkeys(leaves(50), Reply(status=502)),
    }
    dead = serve(routes[death]).host if death in routes else f"127.0.0.1:{closed_port}"
    site = serve({"/": page(*(f"http://{dead}{p}" for p in leaves(50)), *leaves(20))} | leaves(20))
    configure = {"request_timeout": 2, "host_patience": 0}
    crawl, goals = run(site.url, scope={"hosts": [dead]}, budget={"pages": 30}, configure=configure)
    assert (len(goals), crawl.stop_reason, list(crawl.hosts_down)) == (20, "frontier_empty", [dead])
    assert crawl.errors == (3 if death in ("hangs", "answers 502") else 1)
    assert crawl.frontier == 50 - crawl.errors


def test_a_host_that_restarts_loses_no_page(serve, crawls, spec):
    site = serve({"/": page(*leaves(30), text="gold")} | leaves(30), latency=0.05)
    run = crawls.start(spec(site.url, politeness=ONE_AT_A_TIME))
    for goal in run:
        if goal.page_number == 1:
            site.close()
            time.sleep(2)
            serve(site.routes, port=int(site.host.partition(":")[2]))
    assert (run.crawl.goals, run.crawl.errors, run.crawl.hosts_down) == (31, 0, {})


def test_a_resume_goes_back_to_a_host_that_was_given_up(serve, forager, crawls):
    other = serve({"/robots.txt": Reply(status=500)} | leaves(5))
    site = serve({"/": page(*(other.url + path for path in leaves(5)))})
    flags = ["--text", "gold", "--anytime", "--delay", 0, "--host", other.host]
    summary = forager("crawl", site.url, *flags).stderr
    assert f"Gave up on {other.host}: robots.txt answered HTTP 500" in summary
    assert "To continue: forager resume" in summary
    del other.routes["/robots.txt"]
    [crawl] = crawls.list()
    assert crawls.requeue(crawl.id).state == "queued"
    assert len(list(crawls.resume(crawl.id))) == 5
    assert crawls.get(crawl.id).hosts_down == {}


@pytest.mark.parametrize(
    ("agent", "group", "is_ours"),
    [
        ("Mozilla/5.0 (compatible; AcmeBot; +https://a.test/bot)", "AcmeBot", True),
        ("Mozilla/5.0 (KHTML, like Gecko; compatible; AcmeBot/2.1) Chrome/99", "acmebot/1", True),
        ("Mozilla/5.0 (X11; Linux) Chrome/99 Safari/537.36 AcmeBot", "AcmeBot", True),
        ("Mozilla/5.0 (compatible; MJ12bot/v1.4)", "MJ12bot", True),
        ("Mozilla/5.0 (compatible; 360Spider)", "360Spider", True),
        ("Acme Bot (ada@a.test)", "Acme Bot", True),
        ("Mozilla/5.0 (compatible; AcmeBot; +https://a.test/bot)", "bot", False),
        ("Mozilla/5.0 (compatible; AcmeBot)", "Acme", False),
        ("AcmeBot (for research on otherbot)", "otherbot", False),
    ],
)
def test_robots_txt_knows_us_by_any_name_that_we_give(serve, run, agent, group, is_ours):
    robots = f"User-agent: {group}\nDisallow: /a\n\nUser-agent: Mozilla\nUser-agent: *\nDisallow:"
    site = serve({"/robots.txt": robots, "/": page("/a"), "/a": "gold"})
    assert run(site.url, user_agent=agent)[0].goals == (not is_ours)
    assert site.headers["/"].get_all("User-Agent") == [agent]


@pytest.mark.parametrize("flag", [["--user-agent", "Acme"], ["--header", "user-agent: Acme"]])
def test_the_agent_that_is_sent_is_the_one_that_obeys(serve, forager, flag):
    site = serve({"/robots.txt": "User-agent: Acme\nDisallow: /", "/": "gold"})
    result = forager("crawl", site.url, "--all", "--pages", 5, *flag)
    assert (site.log, "forbidden by robots.txt" in result.stderr) == (["/robots.txt"], True)
    assert site.headers["/robots.txt"].get_all("User-Agent") == ["Acme"]
