"""No page is a goal twice, and traps get little of a budget."""

import secrets
from uuid import UUID

import pytest

from tests.support.maze import NUGGETS, Maze, is_trap
from tests.support.site import Generated, Reply, page, redirect

TOKEN = "9f86d081884c7d659a2feaa0c55ad015"


ORE = (
    "This gold ore comes from the northern pit, where it is dug by day and sorted by night. "
    "Each sack weighs fifty kilos, and has a paper that says how much metal the assay found."
)
MENU = f"<nav>{' '.join(f'<a href=#{n}>Section {n}</a>' for n in range(300))}</nav>"


def canonical(url, title="Ore", text=ORE):
    return f'<title>{title}</title><link rel="canonical" href="{url}">{text}'


def test_fragments_and_tracking_and_session_parameters_cost_no_request(serve, run):
    endings = ["#top", "?utm_source=a&utm_medium=b", "?fbclid=1", ";jsessionid=A1"]
    links = [f"/a{ending}" for ending in endings] + ["/b?gclid=1&id=2", "/b?id=2&PHPSESSID=x"]
    site = serve({"/": page(*links, "/c?sid=7"), "/a": "gold", "/b?id=2": "more gold"})
    assert len(run(site.url)[1]) == 2
    assert sorted(site.fetched) == ["/", "/a", "/b?id=2", "/c?sid=7"]


@pytest.mark.parametrize("name", ["sessionId", "sid", "session", "cfid", "clid", "utm_zone"])
def test_a_parameter_that_can_select_content_is_kept(serve, run, name):
    talks = {f"/talk?{name}={UUID(int=n + 10)}": f"Talk {n} is on gold." for n in range(4)}
    site = serve({"/": page("/talk", *talks), "/talk": page(*talks)} | talks)
    assert sorted(goal.url for goal in run(site.url)[1]) == [site.url + path for path in talks]


def test_a_talk_keeps_its_id_on_the_links_to_its_own_tabs(serve, run):
    tabs = {f"/{tab}?sessionId={TOKEN}": f"The {tab} on gold" for tab in ("slides", "film", "text")}
    talk = f"/talk?sessionId={TOKEN}"
    assert len(run(serve({"/": page(talk), talk: page(*tabs)} | tabs).url)[1]) == 3


@pytest.mark.parametrize(("paths", "sets_cookie"), [("a", True), ("abc", False)])
def test_a_session_that_the_site_shows_to_be_one_is_dropped(serve, run, paths, sets_cookie):
    def with_a_new_session(path):
        def answer(_headers):
            token = secrets.token_hex(15) + "00"
            html = page(*(f"/{each}?sid={token}" for each in paths), text=f"gold in {path}")
            return Reply(html, headers={"Set-Cookie": f"forum={token}"} if sets_cookie else {})

        return answer

    routes = {f"/{path}": with_a_new_session(path) for path in ("", *paths)}
    site = serve(routes)
    run(site.url, budget={"pages": 20})
    assert sorted(site.fetched) == sorted(routes)


def test_a_session_that_a_redirect_adds_is_sent_but_names_no_new_page(serve, run):
    routes = {"/": page("/a"), "/a": redirect(f"/a?sid={TOKEN}"), f"/a?sid={TOKEN}": "gold"}
    site = serve(routes)
    assert [goal.url for goal in run(site.url)[1]] == [f"{site.url}/a"]


def test_copies_are_no_goals_even_after_a_resume_but_their_links_count(
    serve, run, crawls, pages_of
):
    def copy(nonce):
        return f"<script>nonce={nonce}</script>" + page("next", text="gold")

    routes = {"/": page("/a/", "/a/index.html", "/b/"), "/b/next": "more gold"}
    site = serve(routes | {"/a/": copy(1), "/a/index.html": copy(2), "/b/": copy(3)})
    crawl, first = run(site.url, budget={"pages": 2})
    rest = list(crawls.resume(crawl.id, pages=99))
    assert [goal.url for goal in first + rest] == [f"{site.url}/a/", f"{site.url}/b/next"]
    twin = pages_of(crawl)["/b/"]
    assert (twin.outcome, twin.detail) == ("duplicate", f"the same content as {site.url}/a/")


def test_pages_that_differ_only_in_a_picture_are_both_goals(serve, run):
    site = serve({"/": page("/1", "/2")} | {f"/{n}": f"gold<img src=/i?{n}>" for n in (1, 2)})
    assert len(run(site.url)[1]) == 2


def test_a_copy_of_a_page_that_was_no_goal_can_be_one(serve, run):
    site = serve({"/": page("/a", "/wanted"), "/a": "same", "/wanted": "same"})
    assert len(run(site.url, goal={"url": "wanted"}, concurrency=1)[1]) == 1


def test_one_file_under_two_names_is_saved_once(serve, crawls, spec, tmp_path):
    pdf = Reply(b"%PDF-1.4", headers={"Content-Type": "application/pdf"})
    site = serve({"/": page("/a.pdf", "/b.pdf"), "/a.pdf": pdf, "/b.pdf": pdf})
    fields = spec(site.url, goal={"content_types": ["application/pdf"]}, keep_bodies="none")
    assert len(list(crawls.start(fields, save=tmp_path / "saved"))) == 1
    assert len(list((tmp_path / "saved").iterdir())) == 1


@pytest.mark.parametrize("order", [1, -1])
def test_rel_canonical_gives_one_goal_whichever_comes_first(serve, run, order):
    routes = {
        "/ore": f"<title>Ore</title>{MENU}{ORE}",
        "/ore?colour=red": canonical("/ore", text=f"{MENU}{ORE} In red."),
        "/print/ore": canonical("/ore", "Ore, to print", f"{ORE} Printed."),
    }
    site = serve({"/": page(*list(routes)[::order])} | routes)
    crawl, goals = run(site.url, concurrency=1)
    assert (len(goals), crawl.outcomes["duplicate"]) == (1, 2)


@pytest.mark.parametrize(
    ("titles", "fields"),
    [(["Red ore", "Blue ore", "Grey ore"], {}), (["Ore"] * 3, {"extract": {"price": ".price"}})],
)
def test_variants_under_one_canonical_url_are_each_a_goal(serve, run, crawls, titles, fields):
    routes = {
        f"/ore?v={n}": canonical("/ore", title, f"<b class=price>{n}0</b>{ORE}")
        for n, title in enumerate(titles)
    }
    routes["/ore?v=2&print"] = routes["/ore?v=2"] + " Printed."
    crawl, first = run(serve({"/": page(*routes)} | routes).url, budget={"pages": 3}, **fields)
    assert len([*first, *crawls.resume(crawl.id, pages=9)]) == 3


def test_pages_that_differ_only_in_a_field_that_no_reader_sees_are_both_goals(serve, run):
    routes = {f"/{n}": f"gold <a href=/get?id={n}>Download</a>" for n in (1, 2)}
    _, goals = run(serve({"/": page(*routes)} | routes).url, extract={"file": "a@href"})
    assert sorted(goal.fields["file"][-1] for goal in goals) == ["1", "2"]


@pytest.mark.parametrize("name", ["/0", "/", "/gone", "http://b.test/0"])
def test_rel_canonical_is_believed_only_of_pages_that_are_nearly_the_same(serve, run, crawls, name):
    words = ORE.split()[2:]
    texts = [f"{MENU} gold {' '.join(words[5 * n : 5 * n + 5])}" for n in range(6)]
    routes = {f"/{n}": canonical(name, text=text) for n, text in enumerate(texts)}
    routes["/copy"] = canonical(name, text=f"<footer>Made at noon</footer>{texts[3]}")
    crawl, first = run(serve({"/": page(*routes)} | routes).url, budget={"pages": 7})
    assert (len(first), list(crawls.resume(crawl.id, pages=9))) == (6, [])


def test_a_site_that_names_its_front_page_on_every_page_loses_no_goal(serve, run):
    routes = {f"/{name}": canonical("/", name) for name in "abc"}
    assert len(run(serve({"/": page(*routes, text="gold")} | routes).url)[1]) == 4


@pytest.mark.parametrize(("is_noisy", "in_queries"), [(False, False), (True, True)])
def test_traps_that_carry_the_hint_take_under_a_tenth(serve, run, is_noisy, in_queries):
    site = serve(Generated(Maze(1, is_noisy=is_noisy, in_queries=in_queries)))
    crawl, goals = run(site.url, budget={"pages": 300}, **NUGGETS)
    assert crawl.pages == 300
    assert sum(map(is_trap, site.fetched)) < 30
    assert len(goals) > 45


def test_a_crawl_ends_when_only_traps_are_left_and_a_larger_budget_goes_on(serve, run, crawls):
    maze = Maze(0, sections=2, articles=15)
    crawl, goals = run(serve(Generated(maze)).url, budget={"pages": 300}, **NUGGETS)
    assert (crawl.stop_reason, crawl.frontier, len(goals)) == ("frontier_empty", 0, len(maze.goals))
    assert (crawl.trapped > 0, crawl.forecast) == (True, None)
    assert list(crawls.frontier(crawl.id)) == []
    list(crawls.resume(crawl.id, pages=1000))
    assert crawl.pages < crawls.get(crawl.id).pages < 300


def test_traps_can_be_let_in(serve, forager):
    site = serve(Generated(Maze(0, sections=2, articles=15)))
    flags = ["--text", NUGGETS["goal"]["text"], "--delay", 0, "--pages", 120]
    assert "URLs held back as traps" in forager("crawl", site.url, *flags).stderr
    assert "in 120 pages" in forager("crawl", site.url, *flags, "--no-avoid-traps").stderr
