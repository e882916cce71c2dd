import asyncio
from pathlib import Path

import pytest

from crawler import Crawls, ForagerError
from crawler.engine.visit import Download, Visit
from crawler.errors import ConflictError
from crawler.frontier.connection import CrawlKeys, connect
from crawler.records import Outcome, State, StopReason
from tests.support.marks import embedded_only
from tests.support.site import Reply, page
from tests.support.town import COURSES, PDF, PEOPLE, framed, slug, town


def a_file(body=PDF, **headers):
    return Reply(body, headers={"Content-Type": "application/pdf", **headers})


def like(site, *paths):
    return {"examples": {"positive": [{"url": site.url + path} for path in paths]}}


def test_examples_are_fetched_once_outside_the_budget_and_judge_a_resumed_crawl(
    crawls, serve, spec
):
    school, site = serve(town()), serve(town())
    goal = like(school, *(f"/courses/{name}" for name in COURSES[:5]), "/gone")
    first = crawls.start(spec(site.url, goal=goal, budget={"pages": 3}))
    goals = list(first)
    assert (first.crawl.pages, first.crawl.requests) == (3, len(site.log + school.log))
    goals += (second := crawls.resume(first.crawl.id, pages=99))
    assert {g.url for g in goals} == {f"{site.url}/courses/{name}" for name in COURSES}
    assert len(school.fetched) == 6
    assert second.crawl.classifier.positives == 5
    assert second.crawl.classifier.warnings == [
        f"an example is left out: {school.url}/gone: HTTP 404"
    ]


@embedded_only
def test_a_crawl_without_a_readable_example_fails_and_can_try_again(crawls, serve, spec):
    site = serve({"/": "gold"})
    run = crawls.start(spec(site.url, goal=like(site, "/a")))
    with pytest.raises(ForagerError, match=r"no positive example could be read: .*/a: HTTP 404"):
        list(run)
    assert (run.crawl.state, site.fetched) == (State.FAILED, ["/a"])
    site.routes["/a"] = "gold"
    assert len(list(crawls.resume(run.crawl.id))) == 1


@embedded_only
def test_a_pause_or_the_time_budget_ends_the_fetching_of_examples(crawls, serve, spec):
    site = serve(town())
    goal = like(site, *(f"/courses/{name}" for name in COURSES))
    run = crawls.start(spec(site.url, goal=goal, politeness={"delay": 60}))
    run.pause()
    assert (list(run), run.crawl.state, run.crawl.classifier) == ([], State.PAUSED, None)
    run = crawls.resume(run.crawl.id, seconds=run.crawl.seconds + 0.5)
    assert (list(run), run.crawl.stop_reason) == ([], StopReason.TIME_BUDGET)


@embedded_only
@pytest.mark.parametrize("strategy", ["auto", "min-distance", "sum", "progress"])
def test_a_list_steers_and_ends_the_crawl(run, serve, strategy):
    site = serve(town())
    targets = [{"name": name, "description": "people"} for name in PEOPLE[1:3]]
    crawl, goals = run(site.url, goal={"targets": targets}, strategy=strategy, concurrency=1)
    assert {g.target: g.url for g in goals} == {
        n: f"{site.url}/people/{slug(n)}" for n in PEOPLE[1:3]
    }
    assert (crawl.stop_reason, crawl.pages) == (StopReason.ALL_TARGETS_FOUND, 4)


def test_a_target_counts_once_even_across_a_resume(crawls, serve, spec):
    ada = framed("Ada Byron", "")
    site = serve({"/": page("/a", "/b", "/c"), "/a": ada, "/b": ada, "/c": ada})
    goal = {"targets": [{"name": "Konrad Zuse"}, {"name": "Ada Byron"}]}
    run = crawls.start(spec(site.url, goal=goal, budget={"pages": 3}, concurrency=1))
    assert len([*run, *crawls.resume(run.crawl.id, pages=9)]) == 1
    results = [(t.name, t.found, t.url) for t in crawls.targets(run.crawl.id)]
    assert results == [("Konrad Zuse", False, None), ("Ada Byron", True, f"{site.url}/a")]
    assert b"".join(crawls.export(run.crawl.id, "targets.csv")).decode().splitlines()[1:] == [
        "1,Konrad Zuse,,False,,",
        f"2,Ada Byron,,True,{site.url}/a,1.0",
    ]


@embedded_only
def test_ten_thousand_targets(run, serve):
    names = [f"Item {number:x}q {number % 97}" for number in range(10_000)]
    index = "".join(f'<a href="/{n}">{names[n]}</a>' for n in range(0, 10_000, 20))
    routes = {f"/{n}": page(title=names[n]) for n in range(0, 10_000, 20)}
    site = serve({"/": page(*(f"/no{n}" for n in range(500))) + index, **routes})
    goal = {"targets": [{"name": name} for name in names]}
    _, goals = run(site.url, goal=goal, strategy="auto", budget={"pages": 21})
    assert [g.target for g in goals] == [names[int(g.url.rpartition("/")[2])] for g in goals]
    assert len(goals) == 20


@embedded_only
@pytest.mark.parametrize(
    ("goal", "files"),
    [
        ({"topic": "storm"}, set()),
        ({"content_types": ["pdf", "csv"]}, {"/report.pdf"}),
        ({"url": "png$"}, {"/logo.png"}),
    ],
)
def test_links_to_media_that_cannot_be_goals_cost_no_fetch(run, serve, goal, files):
    site = serve(town())
    crawl, _ = run(site.url, goal=goal)
    assert {"/report.pdf", "/logo.png"}.intersection(site.fetched) == files
    assert crawl.links.unwanted_media == 2 - len(files)


def test_files_are_saved_whole_under_names_of_their_own(settings, serve, spec, tmp_path):
    table = b"a,b\n" * 2000
    routes = {
        "/a/x.pdf": a_file(PDF * 30),
        "/b/x.pdf": a_file(),
        "/get": a_file(PDF * 2, **{"Content-Disposition": 'attachment; filename="../../up.sh"'}),
        "/t.csv": Reply(table, headers={"Content-Type": "text/plain"}),
        "/huge.pdf": a_file(PDF * 99),
        "/cut.pdf": Reply(raw=b"HTTP/1.1 200 OK\r\nContent-Length: 99999\r\n\r\n" + PDF * 40),
        "/fake.pdf": "<html>Sign in",
    }
    site = serve({"/": page(*routes), **routes})
    limits = {"max_body_bytes": 1000, "max_file_bytes": 20_000}
    crawls, folder = Crawls(settings.model_copy(update=limits)), tmp_path / "new" / "files"
    fields = spec(site.url, goal={"content_types": ["pdf", "csv"]}, budget={"goals": 1})
    goals = list(run := crawls.start(fields, save=folder))
    with pytest.raises(ConflictError, match="saves files, which workers do not"):
        crawls.extend(run.crawl.id, {"goals": 9})
    goals += (run := crawls.resume(run.crawl.id, goals=9))
    saved = {g.url.removeprefix(site.url): Path(g.file).read_bytes() for g in goals}
    assert saved == {path: routes[path].body for path in list(routes)[:4]}
    assert sorted(folder.iterdir()) == sorted(Path(g.file) for g in crawls.goals(run.crawl.id))
    assert {"x.pdf", "up.sh.pdf", "t.csv"} < {path.name for path in folder.iterdir()}
    assert run.crawl.outcomes[Outcome.TOO_LARGE] == 1


@embedded_only
def test_a_folder_that_fails_stops_the_crawl_and_loses_no_goal(crawls, serve, spec, tmp_path):
    folder = tmp_path / "files"
    site = serve({"/": lambda _: folder.rmdir() or page("/a"), "/a": "gold"})
    run = crawls.start(spec(site.url), save=folder)
    with pytest.raises(ForagerError, match="cannot save in"):
        list(run)
    site.routes["/"] = page("/a")
    assert [Path(goal.file).read_text() for goal in crawls.resume(run.crawl.id)] == ["gold"]


@pytest.mark.parametrize("settings", ["postgres"], indirect=True)
def test_a_result_whose_download_is_gone_is_fetched_again(crawls, settings, serve, spec, tmp_path):
    site = serve({"/": "gold"})
    run = crawls.start(spec(site.url), save=tmp_path / "files")
    lost = Download(str(tmp_path / "gone.part"), "index")
    visit = Visit(url=f"{site.url}/", is_goal=True, media_type="text/html", download=lost)

    async def leave_result():
        async with connect(settings) as redis:
            results = CrawlKeys(redis, run.crawl.id).key("results")
            await redis.xadd(results, {"result": visit.model_dump_json()})

    asyncio.run(leave_result())
    assert [Path(goal.file).read_text() for goal in run] == ["gold"]
