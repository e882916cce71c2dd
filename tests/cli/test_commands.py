import csv
import json
import os
import pty
import re
import shlex
from contextlib import suppress

import pytest

from tests.support.command import goal_urls
from tests.support.marks import embedded_only, unmigrated
from tests.support.site import Reply, page, random_pages

GOLD = ["--text", "gold", "--delay", "0"]


@unmigrated
def test_a_crawls_whole_life(serve, forager, tmp_path):
    site = serve(random_pages(40))
    assert "is now at revision" in forager("migrate").stderr
    first = forager("crawl", site.host, *GOLD, "--pages", 15, "--name", "[bold]mine")
    assert first.returncode == 0
    assert "finished: the page budget is spent" in first.stderr
    advice = re.search("To continue: forager (.*)", first.stderr)[1]
    second = forager(*shlex.split(advice))
    assert len(site.fetched) == len(set(site.fetched)) == 30

    crawl = forager.newest()
    found = goal_urls(first.stdout + second.stdout)
    assert (crawl["pages"], crawl["goals"], crawl["stop_reason"]) == (30, len(found), "page_budget")
    assert json.loads(forager("show", crawl["id"], "--json").stdout) == crawl
    assert "[bold]mine" in forager("list").stdout
    assert "text gold" in forager("show", crawl["id"]).stdout
    exported = map(json.loads, forager("export", crawl["id"]).stdout.splitlines())
    printed = map(json.loads, (first.stdout + second.stdout).splitlines())
    assert list(exported) == [goal | {"text": "gold"} for goal in printed]
    output = tmp_path / "goals.csv"
    forager("export", crawl["id"], "--output", output)
    assert forager("export", crawl["id"], "--format", "xml", "--output", output).returncode == 2
    assert [row["url"] for row in csv.DictReader(output.read_text().splitlines())] == found
    assert forager("delete", crawl["id"]).returncode == 0
    assert forager("list", "--json").stdout == "[]\n"


@embedded_only
def test_show_says_which_links_pay_and_what_more_pages_would_bring(serve, forager):
    pages = {f"/{name}/{n}": f"{name} {n}" for n in range(30) for name in ("gold", "sand")}
    site = serve({"/": page(*pages), **pages})
    options = ["--pages", 41, "--strategy", "bfs", "--concurrency", 1, "--no-sitemaps"]
    assert "in the next 41 pages." in forager("crawl", site.url, *GOLD, *options).stderr
    [crawl] = json.loads(forager("list", "--json").stdout)
    shown = " ".join(forager("show", crawl["id"]).stdout.split())
    assert f"These pay: Links into {site.host}/gold/ 20 goals in 20 pages" in shown
    assert f"These do not: Links into {site.host}/sand/ 0 goals in 20 pages" in shown
    assert f"Forecast: about {crawl['forecast']['goals']} more goals" in shown
    assert "/sitemap.xml" not in site.log


def test_two_commands_at_once_on_a_new_store(serve, forager):
    sites = [serve(random_pages(200), latency=0.01) for _ in range(2)]
    processes = [forager.start("crawl", site.url, *GOLD, "--pages", 150) for site in sites]
    for process, site in zip(processes, sites, strict=True):
        _, errors = process.communicate()
        assert (process.returncode, len(site.fetched)) == (0, 150), errors


@embedded_only
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--text ( --pages 5", "not a valid RE2 regex"),
        ("--selector a[ --pages 5", "not a valid CSS selector"),
        ("http://[ --text a --pages 5", "'http://[' is not a valid URL"),
        ("--text a", "needs a budget"),
        ("--pages 5", "needs a goal"),
        ("--text a --pages many", "--pages"),
        ("--text a --pags 5", "--pags"),
        ("--text a --pages 5 --header secret", "Name: value"),
        ("--spec /no/such/file", "cannot read"),
    ],
)
def test_bad_input_is_one_line_and_no_request(serve, forager, arguments, message):
    site = serve({})
    result = forager("crawl", site.url, *arguments.split())
    assert (result.returncode, result.stdout, site.log) == (2, "", [])
    [line] = result.stderr.splitlines()
    assert message in line


@embedded_only
@pytest.mark.parametrize(
    ("routes", "status", "message"),
    [
        ({"/robots.txt": "User-agent: *\nDisallow: /"}, 1, "forbidden by robots.txt"),
        ({"/": Reply(status=403)}, 1, "HTTP 403"),
        ({"/": "<div id=app></div>"}, 0, "no links in the HTML"),
        ({"/": page("http://a.test/", "http://b.test/")}, 0, "All links (2) are out of scope"),
        (
            {"/robots.txt": "User-agent: *\nDisallow: /a", "/": page("/a")},
            0,
            "All links (1) are forbidden by robots.txt",
        ),
    ],
)
def test_a_crawl_that_finds_nothing_says_what_it_saw(serve, forager, routes, status, message):
    result = forager("crawl", serve(routes).url, *GOLD, "--pages", 5)
    assert (result.returncode, result.stdout) == (status, "")
    assert message in result.stderr


@embedded_only
def test_flags_override_a_spec_file(serve, forager, spec, tmp_path):
    site = serve(random_pages(20))
    file = tmp_path / "spec.json"
    file.write_text(json.dumps(spec(site.url, budget={"pages": 3, "goals": 99})), "utf-16")
    result = forager("crawl", "--spec", file, "--pages", 7, "--quiet")
    assert (result.stderr, len(site.fetched)) == ("", 7)
    assert forager.newest()["spec"]["budget"]["goals"] == 99


@embedded_only
def test_a_terminal_gets_a_bar_and_a_list_in_which_titles_stay_text(serve, forager):
    site = serve({"/": page(text="gold", title="[red]:smile: \x1b]0;owned\x07")})
    ours, theirs = pty.openpty()
    forager.env["TERM"] = "xterm"
    forager.start("crawl", site.url, *GOLD, "--pages", 5, stdout=theirs, stderr=theirs)
    os.close(theirs)
    screen = b""
    with suppress(OSError):  # how Linux says that the other end has closed
        while chunk := os.read(ours, 4096):
            screen += chunk
    os.close(ours)
    assert b"[red]:smile: ]0;owned" in screen
    assert b"1/5 pages, 1 goal, harvest rate 100%" in screen
    assert b'"url"' not in screen


@embedded_only
def test_the_demo_leaves_the_users_stores_and_proxy_alone(forager, closed_port):
    forager.env["FORAGER_PROXY"] = f"http://127.0.0.1:{closed_port}"
    output = forager("demo").stdout
    found = {name: int(goals) for name, goals in re.findall(r"(bfs|auto) +300 +(\d+)", output)}
    assert "synthetic" in output
    assert found["auto"] >= 2 * found["bfs"] > 0
    assert forager("list", "--json").stdout == "[]\n"
