"""Each row of a list gets its own answer, or its reason."""

import csv
import io

import pytest

from tests.support.marks import embedded_only
from tests.support.site import page, redirect

JOBS = {"goal": {"title": "Jobs"}, "budget": {"goals_per_site": 1, "pages_per_site": 9}}
CHEMIST = {"name": "John Smith", "description": "professor of organic chemistry"}
MENU = "<nav><a href=/>Chemistry</a> <a href=/>Professors</a></nav>"


def rows(crawls, crawl, format):
    return list(csv.DictReader(io.StringIO(b"".join(crawls.export(crawl.id, format)).decode())))


def shared_host(home):
    """Each company links to the other's jobs and to the platform's, before its own."""
    names = ("acme", "zenith", "bare")
    routes = {"/jobs": page(title="Jobs", text="Work for the platform")}
    for name in names:
        others = [f"/view/{other}/jobs" for other in names if other != name]
        routes[f"/view/{name}{home}"] = page("/jobs", *others, f"/view/{name}/jobs", title=name)
    return routes | {f"/view/{name}/jobs": page(title="Jobs", text="Join us") for name in names[:2]}


@pytest.mark.parametrize("home", ["/", "", "/home", "/index.html"])
def test_rows_in_folders_of_one_host_are_different_sites(serve, run, crawls, home):
    site = serve(shared_host(home))
    crawl, _ = run(
        *(f"{site.url}/view/{name}{home}" for name in ("acme", "zenith", "bare")), **JOBS
    )
    assert [
        (row["site"], row["url"]) for row in rows(crawls, crawl, "sites.csv") if row["seed"]
    ] == [
        (f"{site.host}/view/acme/", f"{site.url}/view/acme/jobs"),
        (f"{site.host}/view/zenith/", f"{site.url}/view/zenith/jobs"),
        (f"{site.host}/view/bare/", ""),
    ]


@embedded_only
def test_rows_that_redirect_to_folders_of_one_host_are_different_sites(serve, run, crawls):
    names = ("acme", "zenith")
    routes = {f"/view/{name}/": page("jobs", title=name) for name in names}
    host = serve(routes | {f"/view/{name}/jobs": page(title="Jobs", text=name) for name in names})
    own = [serve({"/": redirect(f"{host.url}/view/{name}/")}).url for name in names]
    crawl, _ = run(*own, **JOBS)
    assert [site.url for site in crawls.sites(crawl.id)] == [
        f"{host.url}/view/{name}/jobs" for name in names
    ]


@pytest.mark.parametrize("goals_per_site", [1, 2])
def test_a_page_that_is_marked_right_is_its_sites_answer(serve, run, crawls, goals_per_site):
    routes = {f"/{name}": page(title="Jobs", text=name) for name in ("news", "more")}
    site = serve({"/": page("/team", *routes), "/team": page(title="Join us"), **routes})
    crawl, _ = run(
        site.url, goal=JOBS["goal"], budget={"goals_per_site": goals_per_site}, concurrency=1
    )
    list(refined := crawls.refine(crawl.id, right=f"{site.url}/team"))
    assert [(each.url, each.goals) for each in crawls.sites(refined.crawl.id)] == [
        (f"{site.url}/team", goals_per_site)
    ]


@embedded_only
def test_a_marked_page_that_came_later_takes_the_place_of_the_answer(serve, run, crawls):
    routes = {"/news": page(title="Jobs"), "/team": page(title="Join us")}
    site = serve({"/": page(*routes), **routes})
    crawl, _ = run(site.url, goal=JOBS["goal"], budget={"pages_per_site": 9}, concurrency=1)
    list(refined := crawls.refine(crawl.id, right=f"{site.url}/team"))
    assert [each.url for each in crawls.sites(refined.crawl.id)] == [f"{site.url}/team"]


def test_numbers_stay_numbers_and_skipped_rows_keep_their_places(serve, run, crawls):
    cells = ["-3.5", "+12%", "-1,200.50", "-2+3", "=1+1", "+44 20-7946", "@ann"]
    skipped = [
        {"number": 1, "value": "TBD", "columns": {"owner": "=Ann"}, "reason": "it is no URL"},
        {"number": 3, "reason": "it is empty"},
    ]
    columns = [{f"c{place}": cell for place, cell in enumerate(cells)}]
    crawl, _ = run(serve({"/": "gold"}).url, seed_columns=columns, skipped_seeds=skipped)
    first, second, third = rows(crawls, crawl, "sites.csv")
    assert [second[name] for name in columns[0]] == [*cells[:3], *(f"'{c}" for c in cells[3:])]
    assert [(row["number"], row["status"]) for row in (first, second, third)] == [
        ("1", "skipped"),
        ("2", "found"),
        ("3", "skipped"),
    ]
    assert (first["seed"], first["owner"], first["detail"]) == ("TBD", "'=Ann", "it is no URL")
    assert [(each.cause, each.count) for each in crawl.kept_out] == [("skipped_rows", 2)]


def smith(text):
    return f"<title>John Smith</title>{MENU}<main><h1>John Smith</h1><p>{text}</main>"


@pytest.mark.parametrize("does", ["keeps goal for United", "keeps goal, and eats organic food"])
def test_a_namesake_that_comes_first_does_not_keep_the_target(serve, run, crawls, does):
    routes = {"/a": smith(f"He {does}."), "/b": smith("He is a professor of organic chemistry.")}
    site = serve({"/": page(*routes), **routes})
    crawl, _ = run(site.url, goal={"targets": [CHEMIST]}, concurrency=1, budget={"pages": 2})
    list(more := crawls.resume(crawl.id, pages=9))
    assert (more.crawl.goals, more.crawl.stop_reason) == (1, "all_targets_found")
    for made in (more.crawl, (refined := crawls.refine(crawl.id), list(refined))[0].crawl):
        assert [goal.url for goal in crawls.goals(made.id)] == [f"{site.url}/b"]
        assert [row["url"] for row in rows(crawls, made, "targets.csv")] == [f"{site.url}/b"]


@embedded_only
def test_numbers_and_addresses_in_a_description_need_not_be_on_the_page(serve, run):
    target = {"name": "John Smith", "description": "A-1042, js@example.org"}
    assert len(run(serve({"/": smith("He works here.")}).url, goal={"targets": [target]})[1]) == 1


@embedded_only
def test_a_target_with_only_a_namesake_is_missing_and_says_why(serve, run, crawls):
    site = serve({"/": page("/a"), "/a": smith("He keeps goal for United.")})
    skipped = [{"number": 1, "value": "n/a", "reason": "it is no name"}]
    crawl, goals = run(site.url, goal={"targets": [CHEMIST], "skipped_targets": skipped})
    unusable, missing = crawls.targets(crawl.id)
    assert (goals, missing.number, missing.found) == ([], 2, False)
    assert f"{site.url}/a" in missing.detail
    assert "no word of the description" in missing.detail
    assert (unusable.name, unusable.found, unusable.detail) == ("n/a", False, "it is no name")

    list(refined := crawls.refine(crawl.id, right=f"{site.url}/a"))
    assert [each.url for each in crawls.targets(refined.crawl.id)] == [None, f"{site.url}/a"]


@embedded_only
def test_every_row_of_a_file_gets_its_answer_or_its_reason(serve, forager, crawls, tmp_path):
    profiles = serve({})
    one, other = (serve({"/": page(title="Jobs")}).url for _ in range(2))
    cells = [one, "", "n/a", other, "http//x"]
    lines = [f"Firm {n},{profiles.url}/{n},{cell},-3.5" for n, cell in enumerate(cells)]
    (file := tmp_path / "firms.csv").write_text("\n".join(["Company,Profile,Web,growth", *lines]))
    result = forager("crawl", "--seeds", file, "--title", "Jobs", "--goals-per-site", 1)
    assert "Sites: 2 found, 3 skipped." in result.stderr
    answers = rows(crawls, crawls.get("last"), "sites.csv")
    assert [(row["Company"], row["seed"], row["growth"]) for row in answers] == [
        (f"Firm {n}", cell, "-3.5") for n, cell in enumerate(cells)
    ]
    assert [row["url"] for row in answers] == [f"{one}/", "", "", f"{other}/", ""]
    assert (all(row["detail"] for row in answers), profiles.log) == (True, [])
