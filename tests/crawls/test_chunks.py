"""The export of a crawl's goals as passages."""

import json

import pytest

from crawler import InputError
from tests.support.documents import pdf, served
from tests.support.marks import embedded_only
from tests.support.site import page

PLEA = "The harbour fund needs your help this year, so please give what you can spare today."
SERVICES = ["mooring", "stall", "skip", "ramp", "crane"]


def service(name):
    return (
        f"<title>The {name}</title><div><h1>{name}</h1><p>Anyone may hire the {name} by the day."
        f"<h2 id='fees & dues'>Fees</h2><p>The {name} costs nine crowns.<h2>Hours</h2><p>Nine to "
        f"five.<h2>Address</h2><p>Ask for the {name} at the gate.</div><div><p>{PLEA}</div>"
    )


@pytest.fixture
def site(serve):
    pages = {f"/{name}": service(name) for name in SERVICES}
    return serve({"/": page(*pages)} | pages)


def chunks(crawls, crawl, **options):
    lines = b"".join(crawls.export(crawl.id, "chunks.jsonl", **options)).splitlines()
    return list(map(json.loads, lines))


@pytest.mark.parametrize("kept", [{}, {"keep_bodies": "none", "content": ["markdown"]}])
def test_each_passage_has_its_place_and_no_text_comes_twice(run, crawls, site, kept):
    crawl, _ = run(site.url, goal={"text": "crowns"}, **kept)
    found = chunks(crawls, crawl)
    assert {
        "url": f"{site.url}/skip#fees%20&%20dues",
        "title": "The skip",
        "headings": ["skip", "Fees"],
        "text": "## Fees\n\nThe skip costs nine crowns.",
    } in found
    texts = [each["text"] for each in found]
    assert len(set(texts)) == len(texts)
    assert "## Hours\n\nNine to five." in texts


def test_what_the_site_repeats_is_in_no_passage_and_on_no_page(run, crawls, site):
    crawl, goals = run(site.url, goal={"text": "crowns"})
    texts = [each["text"] for each in chunks(crawls, crawl)]
    texts += [crawls.page(crawl.id, goal.page_number).text for goal in goals]
    assert [text for text in texts if PLEA in text] == []
    assert sum("at the gate" in text for text in texts) == 2 * len(SERVICES)


@embedded_only
def test_a_passage_of_a_pdf_names_its_page(run, crawls, serve):
    site = serve({"/a.pdf": served(pdf("Wells", "Two are dry.", "Three are full."))})
    crawl, _ = run(f"{site.url}/a.pdf", goal={"content_types": ["pdf"]})
    assert [(each["url"], each["headings"], each["text"]) for each in chunks(crawls, crawl)] == [
        (f"{site.url}/a.pdf#page=1", ["Wells"], "# Wells\n\nTwo are dry."),
        (f"{site.url}/a.pdf#page=2", ["Wells"], "Three are full."),
    ]


@embedded_only
def test_a_passage_is_one_line_for_any_reader(run, crawls, serve):
    crawl, _ = run(serve({"/": "<pre>gold&#x2028;tin</pre>"}).url)
    [line] = b"".join(crawls.export(crawl.id, "chunks.jsonl")).decode().splitlines()
    assert "gold\u2028tin" in json.loads(line)["text"]


@embedded_only
def test_a_crawl_without_content_is_refused(run, crawls, site):
    crawl, _ = run(site.url, goal={"text": "crowns"}, keep_bodies="none")
    with pytest.raises(InputError, match="--content markdown"):
        chunks(crawls, crawl)


@embedded_only
def test_the_command_takes_a_size(forager, site):
    forager("crawl", site.url, "--text", "crowns", "--pages", 9, "--delay", 0)
    printed = forager("export", "last", "--format", "chunks.jsonl", "--chunk-size", 25).stdout
    assert 20 < max(len(json.loads(line)["text"]) for line in printed.splitlines()) <= 25
    for flags, said in [
        (["--format", "chunks.jsonl", "--chunk-size", 0], "20"),
        (["--chunk-size", 500], "give --format chunks.jsonl"),
    ]:
        result = forager("export", "last", *flags)
        assert (result.returncode, result.stdout, said in result.stderr) == (2, "", True)
