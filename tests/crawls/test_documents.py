"""PDFs and Word files in a crawl."""

import json

import pytest

from crawler import Crawls
from tests.support.command import goal_urls
from tests.support.documents import by_hand, column, pdf, photographed, served, typeset, word
from tests.support.marks import embedded_only
from tests.support.site import page

pytestmark = embedded_only

WATER = "Nitrate in the wells has risen. We test the wells for nitrate each month."
BUDGET = "The council has spent less on roads, and more on schools and on its own offices."


@pytest.fixture
def site(serve):
    files = {
        "/a.pdf": pdf("Groundwater", WATER, link="/annex.pdf"),
        "/annex.pdf": pdf("Annex", f"{WATER} Twice in May."),
        "/b.pdf": pdf("Budget", BUDGET),
        "/c.docx": word("Groundwater", WATER),
        "/locked.pdf": pdf("Groundwater", WATER, password="a"),
    }
    home = page(*(path for path in files if path != "/annex.pdf"), text="nitrate")
    return serve({"/": home} | {path: served(body) for path, body in files.items()})


def paths(goals):
    return sorted(goal.url.rpartition("/")[2] for goal in goals)


@pytest.mark.parametrize(
    ("goal", "found"),
    [
        ({"topic": "nitrate"}, ["a.pdf", "annex.pdf", "c.docx"]),
        ({"text": "in May"}, ["annex.pdf"]),
        ({"title": "^Ground"}, ["a.pdf", "c.docx"]),
        ({"targets": [{"name": "Budget"}]}, ["b.pdf"]),
        ({"all": True}, ["a.pdf", "annex.pdf", "b.pdf", "c.docx", "locked.pdf"]),
    ],
)
def test_every_kind_of_goal_reads_them_and_their_links_are_followed(run, site, goal, found):
    assert paths(run(site.url, goal=goal | {"content_types": ["pdf", "docx"]})[1]) == found


@pytest.mark.parametrize("is_saved", [False, True])
def test_they_can_be_examples(forager, site, tmp_path, is_saved):
    def example(name):
        (tmp_path / name).write_bytes(site.routes[f"/{name}"].body)
        return tmp_path / name if is_saved else f"{site.url}/{name}"

    like = [
        "--like",
        example("a.pdf"),
        "--like",
        example("annex.pdf"),
        "--unlike",
        example("b.pdf"),
    ]
    crawl = forager("crawl", site.url, "--file-type", "pdf", *like, "--pages", 9, "--delay", 0)
    assert goal_urls(crawl.stdout) == [f"{site.url}/a.pdf", f"{site.url}/annex.pdf"]


@pytest.mark.parametrize(
    "goal", [{"topic": "nitrate"}, {"text": "^"}, {"title": "^"}, {"all": True}]
)
def test_a_crawl_that_does_not_ask_for_them_fetches_none(run, site, goal):
    run(site.url, goal=goal, content=["markdown"])
    assert site.fetched == ["/"]


@pytest.mark.parametrize(("goal", "outcome"), [({}, "ok"), ({"topic": "nitrate"}, "unreadable")])
def test_one_that_cannot_be_read_has_a_note(run, crawls, site, goal, outcome):
    crawl, _ = run(site.url, goal=goal | {"content_types": ["pdf"]})
    [locked] = [each for each in crawls.pages(crawl.id) if "locked" in each.url]
    assert (locked.outcome, locked.is_goal) == (outcome, not goal)
    assert locked.detail == "the PDF is encrypted, and needs a password"


def test_one_too_large_to_keep_still_has_its_content(run, crawls, site):
    goal = {"content_types": ["pdf"], "title": "Budget"}
    crawl, [found] = run(site.url, goal=goal, configure={"max_body_bytes": 500})
    assert found.markdown is None
    assert crawls.page(crawl.id, found.page_number).markdown.startswith("# Budget\n\nThe council")
    assert json.loads(b"".join(crawls.export(crawl.id)))["text"].startswith("Budget\n")


@pytest.mark.parametrize("phrase", ["lithium-ion", "lithiumion", "are lithium-ion cells"])
def test_a_word_that_a_line_parts_is_found_in_either_reading(run, serve, phrase):
    lines = [(70, 740, "Most cells that reach the depot are lithium-"), (70, 726, "ion cells.")]
    site = serve({"/a.pdf": served(typeset(lines))})
    _, goals = run(f"{site.url}/a.pdf", goal={"content_types": ["pdf"], "text": phrase})
    assert paths(goals) == ["a.pdf"]


def test_a_scan_is_judged_by_its_text_which_is_read_only_once(run, settings, serve):
    scan = photographed(typeset(column(BUDGET), column(WATER)))
    site = serve({"/a.pdf": served(scan)})
    crawl, [goal] = run(f"{site.url}/a.pdf", goal={"content_types": ["pdf"], "text": "nitrate"})
    without_ocr = Crawls(settings.model_copy(update={"max_scanned_pages": 0}))
    assert without_ocr.page(crawl.id, goal.page_number).text == f"{BUDGET}\n{WATER}"


@pytest.mark.parametrize(
    ("limit", "note"),
    [
        ({"max_document_bytes": 2000}, "it is larger than 2,000 bytes"),
        ({"max_parse_seconds": 2, "max_parse_memory_bytes": 2**36}, "took more than 2 s"),
        ({"max_parse_memory_bytes": 400_000_000}, "its parser was ended by signal"),
    ],
)
def test_one_past_a_limit_is_saved_unread_and_harms_no_other(
    settings, spec, serve, tmp_path, limit, note
):
    costly = by_hand(b"BT/F 9 Tf(a)Tj ET " * 5_000_000)
    site = serve({"/costly.pdf": served(costly), "/b.pdf": served(pdf("Budget", BUDGET))})
    crawls = Crawls(settings.model_copy(update=limit))
    seeds = [f"{site.url}/costly.pdf", f"{site.url}/b.pdf"]
    running = crawls.start(spec(*seeds, goal={"content_types": ["pdf"]}), save=tmp_path / "saved")
    assert sorted(goal.title for goal in running) == ["", "Budget"]
    [unread] = [each for each in crawls.pages(running.crawl.id) if each.detail]
    assert note in unread.detail
    assert (tmp_path / "saved/costly.pdf").read_bytes() == costly
    texts = {crawls.page(running.crawl.id, number).text for number in (1, 2)}
    assert {text and text[:6] for text in texts} == {None, "Budget"}
