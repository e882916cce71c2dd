"""PDFs and Word files in a crawl."""

import json
import zlib

import pytest

from crawler import Crawls
from tests.support.command import goal_urls
from tests.support.documents import pdf, served, word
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


def costly_pdf(content, times):
    stream = zlib.compress(content * times)
    objects = [
        b"<</Type/Catalog/Pages 2 0 R>>",
        b"<</Type/Pages/Kids[3 0 R]/Count 1>>",
        b"<</Type/Page/Parent 2 0 R/MediaBox[0 0 9 9]/Contents 4 0 R>>",
        b"<</Filter/FlateDecode/Length %d>>stream\n%s\nendstream" % (len(stream), stream),
    ]
    numbered = (b"%d 0 obj%s endobj\n" % each for each in enumerate(objects, 1))
    return b"%PDF-1.4\n" + b"".join(numbered) + b"trailer<</Root 1 0 R>>"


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
    costly = costly_pdf(b"BT/F 9 Tf(a)Tj ET ", 5_000_000)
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
