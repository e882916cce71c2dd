import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from crawler import ForagerError, __version__
from tests.support.site import Reply, page, random_pages, redirect
from tests.support.waiting import wait_until


def run_a_little_past(run, condition):
    """A budget of seconds could run out on a busy machine before the first request."""
    with ThreadPoolExecutor(1) as thread:
        ended = thread.submit(list, run)
        try:
            wait_until(condition)
            time.sleep(1)
        finally:
            run.pause()
        ended.result()


def test_forbidden_links_cost_nothing_and_no_redirect_reaches_one(serve, run):
    site = serve(
        {
            "/robots.txt": redirect("/rules"),
            "/rules": "User-agent: *\nDisallow: /private",
            "/": page("/private/a", "/sneak", "/open"),
            "/sneak": redirect("/private/b"),
            "/open": "gold",
        }
    )
    crawl, _ = run(site.url)
    assert sorted(site.log) == ["/", "/open", "/robots.txt", "/rules", "/sneak"]
    assert (crawl.pages, crawl.links.robots_forbidden) == (3, 1)
    assert crawl.outcomes == {"ok": 2, "robots_forbidden": 1}


def test_a_failing_robots_txt_forbids_and_a_resume_tries_again(serve, spec, crawls):
    site = serve({"/robots.txt": Reply(status=500), "/": "gold"})
    first = crawls.start(spec(site.url, budget={"pages": 1}))
    with pytest.raises(ForagerError, match=r"no seed could be fetched.*robots.txt.*500"):
        list(first)
    assert (site.fetched, first.crawl.state) == ([], "failed")
    site.routes["/robots.txt"] = Reply(status=403)
    assert len(list(crawls.resume(first.crawl.id))) == 1


def test_per_host_holds_across_two_crawls(serve, run, crawls):
    site = serve(random_pages(40), latency=0.02)
    with ThreadPoolExecutor(2) as threads:
        list(threads.map(lambda _: run(site.url, politeness={"delay": 0, "per_host": 3}), "ab"))
    assert (len(site.fetched), site.most_open) == (80, 3)


@pytest.mark.parametrize(("delay", "robots"), [(60, ""), (0, "User-agent: *\nCrawl-delay: 60")])
def test_a_delay_holds_back_its_host_and_no_other(serve, crawls, spec, delay, robots):
    sites = [serve({"/robots.txt": robots}) for _ in range(2)]
    seeds = [f"{site.url}/{number}" for site in sites for number in range(5)]
    run = crawls.start(spec(*seeds, politeness={"delay": delay}))
    run_a_little_past(run, lambda: all(site.log for site in sites))
    assert [site.log for site in sites] == [["/robots.txt"]] * 2


def test_a_paced_crawl_gets_through_redirects(serve, run):
    moved = {f"/{n}": redirect(f"/new/{n}") for n in range(6)}
    site = serve({"/": page(*moved)} | moved | {f"/new/{n}": f"gold {n}" for n in range(6)})
    crawl, goals = run(site.url, politeness={"delay": 0.02})
    assert (len(goals), crawl.pages, crawl.requests) == (6, 7, 14)


def test_retry_after_keeps_the_whole_host_quiet(serve, crawls, spec):
    site = serve({"/": page("/a", "/b"), "/a": Reply(status=429, headers={"Retry-After": "50"})})
    run = crawls.start(spec(site.url, politeness={"delay": 0, "per_host": 1}))
    run_a_little_past(run, lambda: "/a" in site.fetched)
    assert site.fetched == ["/", "/a"]


def test_headers_go_to_the_seeds_origins_only_also_after_a_resume(serve, run, crawls):
    other = serve({"/": "gold"})
    site = serve({"/": page("/out"), "/out": redirect(other.url)})
    fields = {"headers": {"X-Key": "secret"}, "scope": {"hosts": [other.host]}}
    crawl, _ = run(site.url, budget={"pages": 1}, **fields)
    list(crawls.resume(crawl.id, pages=2))
    assert site.headers["/out"]["X-Key"] == "secret"
    assert "X-Key" not in other.headers["/"]
    assert other.headers["/"]["User-Agent"] == f"Forager/{__version__}"
    assert "secret" not in crawls.get(crawl.id).model_dump_json()
