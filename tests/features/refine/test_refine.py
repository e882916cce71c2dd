import json
import random
from pathlib import Path

import pytest
from sqlalchemy import func, select

from crawler import Crawls, InputError
from crawler.errors import ConflictError
from crawler.store import tables
from crawler.store.database import Database
from tests.support.marks import embedded_only
from tests.support.site import Reply, distinct, page
from tests.support.town import COURSES, town
from tests.support.zoo import folders, framed, links, prose, zoo

JAGUAR = {"topic": "jaguar"}


@pytest.fixture
def site(serve):
    return serve(zoo())


def finished(run):
    goals = list(run)
    return run.crawl, goals


def test_a_lower_threshold_takes_the_near_misses_with_no_request(run, crawls, site, settings):
    first, goals = run(site.url, goal=JAGUAR, extract={"name": "h1"}, content=["text"])
    assert (folders(goals), first.near_misses) == ({"cats": 8, "cars": 8}, 8)
    requests = len(site.log)
    refined, goals = finished(crawls.refine(first.id, {"topic_threshold": 0.3}))

    assert folders(goals) == {"cats": 8, "cars": 8, "notes": 8}
    assert (len(site.log), refined.requests, refined.pages) == (requests, 0, 0)
    assert (refined.based_on, refined.stop_reason, refined.goals) == (first.id, "judged_again", 24)
    assert (refined.refinement.gained, refined.refinement.not_judged) == (8, 0)
    assert len(list(crawls.goals(first.id))) == 16
    crawls.delete(first.id)
    assert list(crawls.goals(refined.id)) == goals
    [note] = [goal for goal in goals if goal.url.endswith("/notes/3")]
    assert (note.fields, note.path[-1]) == ({"name": "Story /notes/3"}, f"{site.url}/notes/")
    assert "jaguar" in note.text
    assert "0.3 is needed" in crawls.page(refined.id, note.page_number).reasons["topic"]
    assert len(list(crawls.search(refined.id, "cubs"))) == 16
    assert list(crawls.resume(refined.id)) == []
    assert len(site.log) == requests

    crawls.delete(refined.id)
    with Database(settings).reading() as connection:
        for table in tables.metadata.tables.values():
            assert connection.scalar(select(func.count()).select_from(table)) == 0, table


@embedded_only
@pytest.mark.parametrize("keep", ["all", "goals", "none"])
def test_a_refinement_agrees_with_a_new_crawl_or_says_that_it_cannot_tell(run, crawls, site, keep):
    changes = [
        {"topic_threshold": 0.2},
        {"topic_threshold": 0.8},
        {"url": "/cats/"},
        {"text": "warranty"},
        {"topic": "cubs"},
        {"topic": None, "title": "other/[0-3]"},
    ]
    everything, _ = run(site.url, goal=JAGUAR, keep_bodies="all")
    first, _ = run(site.url, goal=JAGUAR, keep_bodies=keep)
    for change in random.Random(keep).sample(changes, 2) if keep == "all" else changes:
        refined, goals = finished(crawls.refine(first.id, change))
        if keep == "all":
            expected = run(site.url, goal=refined.spec.goal)[1]
        else:
            expected = list(crawls.refine(everything.id, change))
        found, wanted = ({(goal.url, goal.score) for goal in each} for each in (goals, expected))
        needs_bodies = (keep == "none" and "text" in change) or change.get("topic")
        assert wanted or change == changes[1]
        assert found <= wanted, change
        assert len(wanted - found) <= refined.refinement.not_judged, change
        assert needs_bodies or not refined.refinement.not_judged, change


@embedded_only
@pytest.mark.parametrize("goal", [JAGUAR, {"text": "(jaguar.*){3}"}], ids=["topic", "regex"])
def test_marks_teach_the_verdict_and_add_up(run, crawls, site, goal):
    first, _ = run(site.url, goal=goal)
    cats, cars = ([f"{site.url}/{kind}/{n}" for n in (0, 1)] for kind in ("cats", "cars"))
    refined, goals = finished(crawls.refine(first.id, right=cats, wrong=cars))
    assert folders(goals).keys() <= {"cats", "notes"}
    assert folders(goals)["cats"] == 8
    misses = {each.url: each for each in crawls.pages(refined.id, near_misses=True)}
    reasons = [crawls.page(refined.id, misses[f"{site.url}/cars/{n}"].page_number) for n in (0, 5)]
    assert [each.reasons["marks"] for each in reasons] == [
        "it is marked wrong",
        "it is more like the pages marked wrong",
    ]

    again, goals = finished(crawls.refine(refined.id, right=[cars[0], f"{site.url}/other/2"]))
    assert again.spec.goal.marks.wrong == cars[1:]
    assert {cars[0], f"{site.url}/other/2"} <= {each.url for each in goals}


@embedded_only
def test_marks_on_one_side_are_enough(run, crawls, site):
    first, _ = run(site.url, goal=JAGUAR)
    wrong = [f"{site.url}/cars/{number}" for number in range(3)]
    assert folders(crawls.refine(first.id, wrong=wrong)) == {"cats": 8}


def test_a_budget_makes_it_crawl_on_with_the_marks(run, crawls, serve):
    routes = zoo(40)
    routes["/"] = framed("Home", links(f"/{k}/{n}" for n in range(40) for k in ("cats", "cars")))
    site = serve(routes)
    first, goals = run(site.url, goal=JAGUAR, budget={"goals": 15}, concurrency=1)
    seen = {kind: [g.url for g in goals if f"/{kind}/" in g.url] for kind in ("cats", "cars")}
    first = finished(crawls.refine(first.id, right=seen["cats"][:3], wrong=seen["cars"][:3]))[0]
    assert (first.pages, folders(crawls.goals(first.id))) == (0, {"cats": len(seen["cats"])})

    site.log.clear()
    more, new = finished(crawls.resume(first.id, pages=24))  # past the earlier budget of goals
    assert (more.pages, more.goals) == (24, first.goals + len(new))
    assert folders(new).keys() == {"cats"}  # the new pages are judged with the marks too
    assert set(site.fetched).isdisjoint(url.removeprefix(site.url) for url in seen["cars"])


@embedded_only
@pytest.mark.parametrize("wanted", ["cats", "cars"])
def test_marks_teach_the_ranking(run, crawls, serve, wanted):
    routes = zoo(60)
    routes["/"] = framed("Home", links(f"/{k}/{n}" for n in range(60) for k in ("cats", "cars")))
    site = serve(routes)
    seeds = [f"{site.url}/{kind}/{number}" for kind in ("cats", "cars") for number in range(6)]
    first, _ = run(site.url, *seeds, goal=JAGUAR, budget={"pages": 13}, strategy="auto")
    right, wrong = ([url for url in seeds if (wanted in url) == side][:3] for side in (True, False))
    site.log.clear()
    refined, goals = finished(crawls.refine(first.id, right=right, wrong=wrong, pages=20))
    assert (refined.pages, len(set(site.fetched)), folders(goals).keys()) == (20, 20, {wanted})
    assert sum(path.startswith(f"/{wanted}/") for path in site.fetched) >= 17


@embedded_only
def test_other_words_steer_the_links_that_were_found_before(run, crawls, serve):
    names = [f"gold {n}" for n in range(20)] + [f"silver {n}" for n in range(3)]
    home = "".join(f'<p><a href="/{n}">{name}</a></p>' for n, name in enumerate(names))
    site = serve({"/": home} | {f"/{n}": page(title=name) for n, name in enumerate(names)})
    first, _ = run(site.url, goal={"title": "gold"}, budget={"pages": 1}, strategy="auto")
    refined, _ = finished(crawls.refine(first.id, {"title": "silver"}))
    best = {each.url for each in list(crawls.frontier(refined.id))[:3]}
    assert best == {f"{site.url}/{number}" for number in (20, 21, 22)}


@embedded_only
def test_new_examples_come_from_the_store(run, crawls, serve):
    site = serve(town())
    first, _ = run(site.url, goal={"all": True})
    site.log.clear()
    given = [{"url": f"{site.url}/courses/{name}"} for name in [*COURSES[:5], "unknown"]]
    refined, goals = finished(crawls.refine(first.id, {"examples": {"positive": given}}))
    assert (folders(goals), site.log) == ({"courses": len(COURSES)}, [])
    assert "without a budget nothing is fetched" in refined.classifier.warnings[0]
    again, goals = finished(crawls.refine(refined.id, {"url": "algebra|news"}))
    assert (len(goals), again.classifier) == (1, refined.classifier)


@embedded_only
def test_it_keeps_the_rules_of_a_crawl(run, crawls, serve, tmp_path):
    """Each target once, each site its share, and no goal without its file."""
    people = {f"/{n}": page(title="Ada Byron", text=f"Gold {n}") for n in range(3)}
    site = serve({"/": page(*people)} | people)
    first, _ = run(site.url, keep_bodies="all", budget={"goals_per_site": 2})
    assert len(list(crawls.refine(first.id, {"text": "Gold"}))) == 2
    targets = {"text": None, "targets": [{"name": "Ada Byron"}]}
    refined, [goal] = finished(crawls.refine(first.id, targets, save=tmp_path / "saved"))
    assert Path(goal.file).read_text() == people[goal.url.removeprefix(site.url)]
    assert [(each.status, each.pages) for each in crawls.sites(refined.id)] == [("found", 4)]


@embedded_only
def test_a_refinement_can_be_refreshed_and_a_refresh_refined(run, crawls, site):
    first, _ = run(site.url, goal=JAGUAR)
    refined, _ = finished(crawls.refine(first.id, wrong=[f"{site.url}/cars/{n}" for n in range(3)]))
    del site.routes["/cats/0"]
    refresh, changes = finished(crawls.refresh(refined.id))
    assert [(each.url, each.change) for each in changes] == [(f"{site.url}/cats/0", "gone")]
    goals = crawls.refine(refresh.id, {"marks": None, "topic_threshold": 0.3})
    assert folders(goals) == {"cats": 7, "cars": 8, "notes": 8}


@embedded_only
@pytest.mark.parametrize(
    ("change", "further"),
    [
        ({"topic": "cubs"}, {"topic_threshold": 0.3}),
        ({"topic": None, "text": "cubs"}, {"url": "."}),
    ],
)
def test_a_page_that_could_not_be_judged_stays_counted(run, crawls, site, change, further):
    first, _ = run(site.url, goal=JAGUAR, keep_bodies="none")
    once, _ = finished(crawls.refine(first.id, change))
    twice, _ = finished(crawls.refine(once.id, further))
    assert twice.refinement.not_judged == once.refinement.not_judged == first.pages


@embedded_only
def test_a_refresh_reads_the_pages_that_could_not_be_judged(run, crawls, serve):
    def silver(headers):
        return (
            Reply(status=304) if headers["If-None-Match"] else Reply("silver", 200, {"ETag": "a"})
        )

    first, _ = run(serve({"/": page("/a", text="gold"), "/a": silver}).url)
    refined, goals = finished(crawls.refine(first.id, {"text": "silver"}))
    assert (goals, refined.refinement.not_judged) == ([], 1)
    assert [(each.url[-2:], each.change) for each in crawls.refresh(refined.id)] == [("/a", "new")]


@embedded_only
@pytest.mark.parametrize("keep", ["all", "none"])
def test_what_could_be_no_goal_stays_none(run, crawls, serve, keep):
    """A page of search results, a sitemap, a login form, and a page marked noindex."""
    login = '<form method="post"><input name="user"><input type="password"></form>'
    routes = {"/?q=gold": page("/gold", text="gold"), "/gold": "gold", "/gold-members": login}
    routes["/"] = '<form><input name="q"></form>' + page("/gold-members", "/gold-hidden")
    routes["/gold-hidden"] = '<meta name="robots" content="noindex">gold'
    site = serve(routes)
    listed = f"<urlset><url><loc>{site.url}/gold</loc></url></urlset>"
    routes["/gold.xml"] = Reply(listed, headers={"Content-Type": "text/xml"})
    options = {"goal": {"url": "gold"}, "site_search": True, "keep_bodies": keep}
    first, goals = run(site.url, f"{site.url}/gold.xml", **options)
    assert (first.pages, [goal.url for goal in goals]) == (6, [f"{site.url}/gold"])
    assert list(crawls.refine(first.id, {"url": "gol"})) == goals


@embedded_only
def test_a_pause_before_the_verdicts_shows_no_goal_and_loses_none(run, crawls, site):
    first, _ = run(site.url, goal=JAGUAR)
    paused = crawls.refine(first.id, {"url": "cars"})
    paused.pause()
    assert (list(paused), paused.crawl.state) == ([], "paused")
    assert list(crawls.goals(paused.crawl.id)) == []
    with pytest.raises(ConflictError, match="has not judged its pages yet"):
        crawls.refine(paused.crawl.id)
    assert folders(crawls.resume(paused.crawl.id)) == {"cars": 8}


@embedded_only
def test_bad_input_makes_no_crawl(run, crawls, serve):
    site = serve(distinct({"/": page("/a", "/gone"), "/a": "gold"}))
    first, _ = run(site.url)
    for arguments, message in [
        ({"right": [f"{site.url}/b"]}, "right: the crawl has not fetched"),
        ({"wrong": ["\0"]}, "wrong: "),
        ({"right": f"{site.url}/gone"}, "cannot be a goal: HTTP 404"),
        ({"right": [f"{site.url}/a"], "wrong": [f"{site.url}/a#x"]}, "both right and wrong"),
        ({"goal": {"topic_threshold": 0.2}}, "topic_threshold needs a topic"),
        ({"goal": {"text": None}}, "say which pages count"),
        ({"goal": {"colour": None}}, "goal.colour: unknown field"),
        ({"pages": 0}, "budget.pages"),
    ]:
        with pytest.raises(InputError, match=message):
            crawls.refine(first.id, **arguments)
    assert len(crawls.list()) == 1


@embedded_only
def test_from_no_goal_to_a_search_on_the_command_line(forager, serve, settings):
    pages = {f"/{n}": page(text=f"PostgreSQL keeps slot {n}.") for n in ("one", "two")}
    site = serve({"/": page(*pages)} | pages)
    crawl = forager("crawl", site.url, "--text", "postgresql", "--pages", 9, "--delay", 0)
    assert "2 pages would match if --text ignored case: start it with (?i)." in crawl.stderr
    first = Crawls(settings).get("last")
    site.log.clear()

    refined = forager.afresh("refine", first.id[:5], "--text", "(?i)postgresql")
    assert (len(refined.stdout.splitlines()), site.log) == (2, [])
    assert f"2 goals in the 3 pages of crawl {first.id}: 2 gained, 0 lost." in refined.stderr
    found = forager.afresh("search", "last", "slots", "TWO")
    assert json.loads(found.stdout)["url"] == f"{site.url}/two"
    assert found.stderr == "Found 1 of 2 goals.\n"
    swapped = forager("refine", "last", "--without", "text", "--url", "/$", "-q")
    assert json.loads(swapped.stdout)["url"] == f"{site.url}/"
    assert f"{site.url}/  3      1      0" in forager("show", "last").stdout


@embedded_only
@pytest.mark.parametrize("words", ["forest prey hunts", "engine dealer forest"])
def test_the_goals_stay_when_all_the_wrong_ones_are_marked(run, crawls, serve, words):
    vocabularies = ["forest prey hunts"] * 15 + [words] * 5
    routes = {
        f"/stories/{n}": framed(f"Story {n}", prose(n, each, 6))
        for n, each in enumerate(vocabularies)
    }
    site = serve(routes | {"/": framed("Home", links(routes))})
    first, _ = run(site.url, goal=JAGUAR)
    urls = [site.url + path for path in routes]
    goals = crawls.refine(first.id, wrong=urls[15:])
    assert (first.goals, {goal.url for goal in goals}) == (20, set(urls[:15]))
