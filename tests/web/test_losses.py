"""What was cut, refused, down or unread is in one account, which every interface shows."""

import csv
import io
import json

import pytest

from crawler.document.limits import DEFAULT_LIMITS
from crawler.document.parsers import parse
from tests.support.documents import pdf, scanned, served
from tests.support.site import Reply, page

FEED = '<link rel="alternate" type="application/rss+xml" href="/feed">'
XML = {"Content-Type": "application/xml"}
SITEMAP = '<urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">'


def messages(crawl):
    return {each.cause: each.message for each in crawl.kept_out}


BLANK_SCAN = "pages that seem to be scans, in which OCR has read nothing: 1"


@pytest.mark.parametrize(
    ("body", "said"),
    [
        (pdf("Report", "One.", "Two.", "Three."), "only the first 2 of 3 pages were read"),
        (scanned("The annual report", 1), BLANK_SCAN),
        (b"%PDF-1.4 and no more", "the PDF is broken or cut short"),
    ],
    ids=["cut", "scanned", "broken"],
)
def test_a_file_that_is_not_read_whole_says_so_everywhere(serve, forager, crawls, body, said):
    def answer(headers):
        if headers["If-None-Match"]:
            return Reply(status=304)
        return Reply(body, headers=served(body).headers | {"ETag": '"1"'})

    site = serve({"/": page("/a.pdf", "/b.pdf"), "/a.pdf": answer, "/b.pdf": served(pdf("Whole"))})
    forager.env["FORAGER_MAX_DOCUMENT_PAGES"] = "2"
    result = forager("crawl", site.url, "--file-type", "pdf", "--pages", 9, "--delay", 0)
    assert said in result.stderr
    first = crawls.get("last").id
    list(refresh := crawls.refresh(first))
    list(refined := crawls.refine(first))
    for crawl in (crawls.get(first), refresh.crawl, refined.crawl):
        assert said in messages(crawl)["unread"]
        exported = forager("export", crawl.id)
        assert said in exported.stderr
        table = csv.DictReader(io.StringIO(b"".join(crawls.export(crawl.id, "csv")).decode()))
        printed = map(json.loads, result.stdout.splitlines())
        for lines in (printed, map(json.loads, exported.stdout.splitlines()), table):
            assert {each["url"][-5]: each.get("note") or "" for each in lines} == {
                "a": said,
                "b": "",
            }


def test_a_pdf_that_is_cut_within_its_last_page_says_so():
    limits = DEFAULT_LIMITS._replace(document_characters=50)
    document = parse("http://a.test/", "application/pdf", pdf("Report", "Gold. " * 40), limits)
    assert [each.note for each in document.omissions] == ["only the first 50 characters were read"]


@pytest.mark.parametrize("selector", ["body", ["p"]])
def test_a_field_that_is_cut_says_so(serve, run, selector):
    site = serve({"/": f"<p>{'gold ' * 1000}" * 201})
    crawl, [goal] = run(site.url, extract={"all": selector})
    assert goal.note == "the field all is cut at 1,000,000 characters"
    assert goal.note in messages(crawl)["unread"]


def test_a_field_called_note_keeps_its_column(serve, run, crawls):
    site = serve({"/": page("/a", "/b", text="gold")})
    crawl, _ = run(site.url, extract={"note": "p"}, configure={"max_links": 1})
    [row] = csv.DictReader(io.StringIO(b"".join(crawls.export(crawl.id, "csv")).decode()))
    assert (row["note"], row["page.note"]) == ("gold", "only the first 1 links were read")


@pytest.mark.parametrize(
    ("routes", "cause", "said"),
    [
        ({"/sitemap.xml": Reply(status=403)}, "sitemaps", "/sitemap.xml: HTTP 403"),
        ({"/sitemap.xml": Reply(status=500)}, "sitemaps", "/sitemap.xml: HTTP 500"),
        (
            {"/sitemap.xml": Reply(f"{SITEMAP}<url><loc>/a</loc></url><url><lo", headers=XML)},
            "sitemaps",
            "/sitemap.xml: ",
        ),
        ({"/robots.txt": "Sitemap: /map.xml"}, "sitemaps", "/map.xml: HTTP 404"),
        ({"/": FEED, "/feed": Reply(status=403)}, "indexes", "/feed: HTTP 403"),
        ({"/": FEED, "/feed": Reply("x" * 2000, headers=XML)}, "indexes", "larger than 1,000"),
        ({"/": FEED, "/robots.txt": "User-agent: *\nDisallow: /feed"}, "indexes", "forbids it"),
        ({"/": page("/a"), "/a": Reply(status=500)}, "failed", "/a: HTTP 500"),
        ({"/": page("/a"), "/a": Reply(raw=b"nonsense")}, "failed", "/a: "),
    ],
)
def test_what_is_refused_or_cut_is_named_with_its_reason(serve, run, routes, cause, said):
    site = serve(routes | {"/": routes.get("/", "") + "gold"})
    crawl, _ = run(site.url, sitemaps=True, strategy="auto", configure={"max_index_bytes": 1000})
    assert list(messages(crawl)) == [cause]
    assert said in messages(crawl)[cause]


@pytest.mark.parametrize("sitemap", [Reply(status=404), page(text="Welcome")])
def test_a_dead_link_and_a_sitemap_that_nothing_has_named_are_no_loss(serve, run, sitemap):
    site = serve({"/": page("/dead", text="gold"), "/sitemap.xml": sitemap})
    crawl, [goal] = run(site.url, sitemaps=True)
    assert (crawl.kept_out, goal.note) == ([], None)
