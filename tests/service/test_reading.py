"""Searching goals, the reasons for verdicts, where the budget went, and short ids."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from crawler import CrawlSpec, InputError
from crawler.errors import NotFoundError
from crawler.records import Outcome
from crawler.records.finding import Finding
from crawler.records.shortfall import Shortfall
from crawler.store import spending
from crawler.store.catalog import Catalog
from crawler.store.database import Database
from crawler.store.results import PageSummary
from tests.support.documents import pdf, served
from tests.support.marks import embedded_only
from tests.support.town import framed
from tests.support.zoo import links, zoo

TEXTS = {
    "/slots": "Replication slots keep the log.",
    "/cafe": "Le Café de l'Opéra, in C++ and C#.",
    "/tokyo": "東京都の天気は晴れです",
    "/kyoto": "京都と東の山",
    "/japanese": "使用済みの電池は店頭で回収します。iPhone15のﾊﾞｯﾃﾘｰも。葛\U000e0100飾区",
    "/chinese": "废旧电池可以在商店回\n收。京都、东京",
    "/korean": "배터리를 매장에서 회수합니다",
    "/society": "배터리 산업과 사회 수준",
    "/thai": "ร้านค้ารับคืนแบตเตอรี่เก่าเพื่อรีไซเคิล",
    "/places": "東京から京都へ",
    "/odd": f"AND NOT near(x) 'quote' a:* \\ {'z' * 5000}",
}
SEARCHES = {
    "replicating SLOT": {"/slots"},
    "slots café": set(),
    "cafe opera": {"/cafe"},
    "c++": {"/cafe"},
    "c": set(),
    "東京": {"/tokyo", "/places"},
    "京都": {"/tokyo", "/kyoto", "/places", "/chinese"},
    "東京都": {"/tokyo"},
    "電池 回収": {"/japanese"},
    "回収\u3000電池、店": {"/japanese"},
    "電池 天気": set(),
    "バッテリー iphone15": {"/japanese"},
    "iPhone15のバッテリー": {"/japanese"},
    "葛飾": {"/japanese"},
    "电池 回收": {"/chinese"},
    "都东": set(),
    "배터리 회수": {"/korean"},
    "배터리산업": {"/society"},
    "รีไซเคิล แบตเตอรี่": {"/thai"},
    "NOT \"near(\" 'quote' a:* & | \\ \0 \udc80": {"/odd"},
    "z" * 400: {"/odd"},
    "groundwater": {"/wells.pdf"},
    "heading": set(TEXTS),
    "courses": set(),  # only the menu has it
}


def test_both_databases_find_the_same_goals(run, crawls, serve):
    routes = {path: framed("Heading", f"<p>{text}</p>") for path, text in TEXTS.items()}
    routes["/wells.pdf"] = served(pdf("Wells", "The groundwater has fallen."))
    site = serve(routes | {"/": framed("Home", links(routes))})
    goal = {"url": "/[a-z]", "content_types": ["html", "pdf"]}
    crawl, _ = run(site.url, goal=goal)
    other, _ = run(site.url, goal={"url": "slots"})
    for words, expected in SEARCHES.items():
        found = {each.url.removeprefix(site.url) for each in crawls.search(crawl.id, words)}
        assert found == expected, words
    assert len(list(crawls.search(other.id, "heading"))) == 1
    newest, second, *_ = crawls.search(crawl.id, "heading", newest_first=True)
    assert list(crawls.search(crawl.id, "heading", after=second.page_number)) == [newest]
    with pytest.raises(InputError, match="must have a word"):
        crawls.search(crawl.id, "?!")


def test_the_last_of_very_many_words_is_found(run, crawls, serve):
    text = " ".join(f"{number:050}" for number in range(25_000))
    crawl, goals = run(serve({"/": f"<p>gold {text} zebra"}).url)
    assert list(crawls.search(crawl.id, "gold zebra")) == goals != []


@embedded_only
def test_near_misses_are_kept_with_their_reasons(run, crawls, serve):
    site = serve(zoo(3))
    del site.routes["/other/1"]
    crawl, _ = run(site.url, goal={"topic": "jaguar"})
    misses = list(crawls.pages(crawl.id, near_misses=True))
    assert {each.url for each in misses} == {f"{site.url}/notes/{n}" for n in range(3)}
    read = crawls.page(crawl.id, misses[0].page_number)
    assert (read.miss, read.holds, "jaguar" in read.text) == ("near", {"topic": False}, True)
    assert read.reasons["topic"].endswith(f"the score is {read.score:.2f}, and 0.5 is needed")
    assert crawls.page(crawl.id, 1).text is None

    rows = {row.folder.removeprefix(site.url): row for row in crawls.spending(crawl.id)}
    assert (rows["/cats/"].pages, rows["/cats/"].goals, rows["/notes/"].near_misses) == (4, 3, 3)
    assert rows["/other/"].outcomes == {"ok": 3, "http_error": 1}
    assert len(list(crawls.pages(crawl.id, folder=f"{site.url}/"))) == rows["/"].pages


@given(st.lists(st.tuples(st.sampled_from("abcdefghijklmnop"), st.text("xy/", max_size=6))))
def test_each_page_counts_in_one_of_a_few_folders(places):
    urls = [f"http://{host}.test/{path}" for host, path in places]
    rows = spending.by_folder(
        PageSummary(1, url, url, None, Outcome.OK, None, "", False, 0, False) for url in urls
    )
    named = {row.folder for row in rows}
    counted = [spending.folder_of(url, named) for url in urls]
    assert len(rows) <= spending.MAX_FOLDERS
    assert {row.folder: row.pages for row in rows} == {f: counted.count(f) for f in counted}
    assert all(url.startswith(folder) for url, folder in zip(urls, counted, strict=True))


def test_what_would_have_matched():
    yes, no = Finding(True, ""), Finding(False, "")
    shortfall = Shortfall()
    for findings in [
        {"title": no, "text": yes},
        {"title": no, "text": no},
        {"title": yes, "text": no._replace(miss="case")},
        {"content_types": yes, "topic": Finding(False, "it is low", 0.2)},
        {"content_types": yes, "topic": Finding(False, "it is lower", 0.1)},
    ]:
        shortfall = shortfall.with_page("http://a.test/", findings)
    assert list(shortfall.in_words()) == [
        "1 page would match if --text ignored case: start it with (?i).",
        "1 page would match without --title.",
        "2 pages would match without --topic.",
        "The nearest page is http://a.test/: it is low.",
    ]
    assert list(shortfall.in_words(goals=1)) == []


def test_an_id_may_be_a_prefix_or_last(crawls, settings, spec):
    with pytest.raises(NotFoundError, match="no crawl yet"):
        crawls.get("last")
    catalog, fields = Catalog(Database(settings)), CrawlSpec(**spec("a.test"))
    ids = [catalog.create(fields).id for _ in range(17)]
    shared = next(id[0] for id in ids if sum(other[0] == id[0] for other in ids) > 1)
    with pytest.raises(InputError, match="starts several ids"):
        crawls.delete(shared)
    assert (
        crawls.submit(spec("a.test", warm_start="last", strategy="auto")).spec.warm_start == ids[-1]
    )
    crawls.delete("last")
    assert (crawls.get("last").id, crawls.cancel(ids[3][:9]).id) == (ids[-1], ids[3])
    with pytest.raises(NotFoundError):
        crawls.get("%")


@embedded_only
def test_a_reason_that_quotes_a_page_is_printable(run, crawls, serve):
    site = serve({(path := "/jaguar%00%1B"): "<p>A cat."})
    crawl, [goal] = run(site.url + path, goal={"topic": "jaguar"})
    reason = crawls.page(crawl.id, goal.page_number).reasons["topic"]
    assert (reason.isprintable(), "filed under “/jaguar" in reason) == (True, True)


@embedded_only
def test_the_help_is_in_groups_with_examples(forager):
    said = forager("crawl", "-h").stdout
    goal, budget = (said.split(f"\n{title} (")[1].split("\n\n")[0] for title in ("Goal", "Budget"))
    assert ("--judge" in goal, "--pages" in budget, "--pages" in goal) == (True, True, False)
    assert said.count("    forager crawl ") == 4
