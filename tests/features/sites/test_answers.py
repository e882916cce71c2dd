"""The answer for each entry of a list of sites."""

import csv
import io
import json

import pytest

from crawler import Crawls, InputError
from crawler.lists.seeds import read_seeds
from tests.support.marks import embedded_only
from tests.support.site import Reply, distinct, page


def rows_of(data):
    return list(csv.DictReader(io.StringIO(data)))


def test_each_row_of_the_list_gets_its_answer(forager, serve, closed_port, tmp_path):
    long = distinct({"/": page(*range(9))} | {f"/{n}": page() for n in range(9)})
    sites = [
        serve({"/": page("/jobs"), "/jobs": page(text="gold", title="=Jobs")}),
        serve({"/": page("/a"), "/a": page(text="sand")}),
        serve(long),
        serve({"/": Reply(status=403)}),
        serve({"/robots.txt": "User-agent: *\nDisallow: /"}),
    ]
    seeds = [*(site.url for site in sites), f"http://127.0.0.1:{closed_port}"]
    lines = [f'"Firm {n}, Ltd",{seed},,@{n}' for n, seed in enumerate(seeds)]
    (path := tmp_path / "firms.csv").write_text(
        "\n".join(["Company Name,Website,Tier,Status", *lines])
    )
    limits = ["--goals-per-site", 1, "--pages-per-site", 3, "--delay", 0]
    crawl = forager("crawl", "--seeds", path, "--text", "gold", *limits)
    crawl_id = forager.newest()["id"]
    assert crawl.returncode == 0
    assert "all sites are done" in crawl.stderr
    assert "Sites: 1 found, 2 not found, 3 could not be read." in crawl.stderr
    assert f"forager resume {crawl_id} --pages-per-site 6" in crawl.stderr

    rows = rows_of(forager("export", crawl_id, "--format", "sites.csv").stdout)
    assert [(row["status"], row["ended"], row["pages"]) for row in rows] == [
        ("found", "goals_per_site", "2"),
        ("not_found", "no_more_links", "2"),
        ("not_found", "pages_per_site", "3"),
        ("unreadable", "http_error", "1"),
        ("unreadable", "robots_forbidden", "1"),
        ("unreadable", "connection_failed", "1"),
    ]
    assert rows[0] == {
        "number": "1",
        "seed": seeds[0],
        "Company Name": "Firm 0, Ltd",
        "Tier": "",
        "seed.Status": "'@0",
        "site": sites[0].host,
        "status": "found",
        "url": f"{seeds[0]}/jobs",
        "title": "'=Jobs",
        "score": "1.0",
        "pages": "2",
        "goals": "1",
        "ended": "goals_per_site",
        "detail": "it has all its goals",
    }
    assert rows[3]["detail"] == "HTTP 403"
    assert "forbidden by robots.txt" in forager("show", crawl_id).stdout


@embedded_only
def test_a_site_that_the_budget_did_not_finish_is_not_called_a_miss(run, serve, crawls):
    sites = [serve({"/": page("/a"), "/a": page(text="gold")}) for _ in range(2)]
    budget = {"pages": 1, "goals_per_site": 1}
    crawl, _ = run(*(site.url for site in sites), budget=budget)
    assert [(site.status, site.ended, site.detail) for site in crawls.sites(crawl.id)] == [
        ("unfinished", "page_budget", "it has links left to follow"),
        ("unfinished", "page_budget", "it has not been tried"),
    ]


@embedded_only
def test_a_host_that_goes_down_half_way_is_not_called_a_miss(run, serve, crawls):
    busy = Reply(status=503, headers={"Retry-After": 3000})
    down, fine = serve({"/": page("/a", "/b"), "/a": busy, "/b": busy}), serve({"/": "gold"})
    crawl, _ = run(down.url, fine.url, budget={"goals_per_site": 1})
    site, _ = crawls.sites(crawl.id)
    assert (crawl.stop_reason, site.status, site.ended) == (
        "all_sites_done",
        "unreadable",
        "host_down",
    )
    assert "asked for a pause" in site.detail


@embedded_only
def test_any_crawl_has_its_sites_with_the_best_goal_of_each(run, serve, crawls):
    weak, strong = (
        page(text="Some bees. " * 2 + "Sand. " * 30),
        page(text="Bees. " * 9, title="Bees"),
    )
    other = serve({"/": page(text="sand")})
    site = serve({"/": page("/strong", other.url), "/weak": weak, "/strong": strong})
    goal = {"topic": "bees", "topic_threshold": 0.01}
    crawl, goals = run(f"{site.url}/weak", site.url, goal=goal, scope={"mode": "web"})
    assert len(goals) == 2
    assert [(each.seed, each.site, each.url, each.pages) for each in crawls.sites(crawl.id)] == [
        (f"{site.url}/weak", site.host, f"{site.url}/strong", 3),
        (None, other.host, None, 1),
    ]


def test_a_json_list_keeps_its_keys_as_they_are_written(tmp_path):
    (path := tmp_path / "firms.json").write_text(json.dumps([{"Firm_ID": 7, "Domain": "a.test"}]))
    assert read_seeds(path)[:2] == (["a.test"], [{"Firm_ID": "7"}])


def test_columns_need_an_object_for_each_seed(spec):
    with pytest.raises(InputError, match="seed_columns: give an object for each seed: 2, not 1"):
        Crawls().start(spec("a.test", "b.test", seed_columns=[{"name": "A"}]))


def test_a_long_list_of_columns_is_abridged_in_polls(spec):
    seeds = [f"s{number}.test" for number in range(2000)]
    crawls = Crawls()
    crawl = crawls.submit(spec(*seeds, seed_columns=[{"name": seed * 9} for seed in seeds]))
    assert len(crawls.get(crawl.id, abridge=True).spec.seed_columns) == 10
    assert list(crawls.sites(crawl.id))[-1].columns == {"name": "s1999.test" * 9}


def test_a_file_named_sites_has_the_goals_of_a_crawl_that_is_not_about_sites(
    run, serve, forager, tmp_path
):
    crawl, _ = run(serve({"/": "gold"}).url)
    forager("export", crawl.id, "--output", path := tmp_path / "my.sites.csv")
    assert "page_number" in rows_of(path.read_text())[0]
