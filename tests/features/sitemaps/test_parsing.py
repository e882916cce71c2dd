import gzip
from xml.sax.saxutils import escape

import pytest
from hypothesis import given
from hypothesis import strategies as st

from crawler.features.sitemaps.parsing import read_sitemap

URL = "http://a.test/sitemap.xml"
XML = (
    '<?xml version="1.0" encoding="UTF-8"?>\n<urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9"'
    ' xmlns:image="i"><url><loc>\n http://a.test/é?a=1&amp;b=2 </loc><lastmod>2020</lastmod>'
    "<image:image><image:loc>http://a.test/i.png</image:loc></image:image></url>"
    "<url><loc><![CDATA[/two]]></loc></url><url><loc>mailto:a</loc></url></urlset>"
)
PAGES = ["http://a.test/%C3%A9?a=1&b=2", "http://a.test/two"]
TEXT = "http://a.test/é?a=1&b=2\r\n\r\nnot a URL\r\n http://a.test/two?utm_source=map \r\n"
RSS = (
    "<rss><channel><link>/</link><item><link>/é?a=1&amp;b=2</link></item>"
    "<item><guid>x</guid><link>/two</link></item></channel></rss>"
)
ATOM = (
    '<feed><link href="/"/><entry><link href="/é?a=1&amp;b=2"/><link rel="edit" href="/e"/></entry>'
    '<entry><link rel="alternate" href="/two"/></entry></feed>'
)


def read(body, max_bytes=10**6, max_urls=10**6):
    return read_sitemap(URL, body, max_bytes, max_urls)


@pytest.mark.parametrize(
    "body",
    [
        TEXT.encode("utf-8-sig"),
        gzip.compress(TEXT.encode(), mtime=0),
        RSS.encode(),
        ATOM.encode(),
        XML.encode(),
        XML.encode("utf-8-sig"),
        XML.replace("UTF-8", "UTF-16").encode("utf-16"),
        f"\r\n  {XML}".encode(),
        gzip.compress(XML.encode()),
        XML.removesuffix("</urlset>").encode() + b"<url><loc>http://a.test/cut",
    ],
)
def test_a_sitemap_gives_its_pages_however_it_was_saved(body):
    assert (read(body).pages, read(body).sitemaps) == (PAGES, [])


def test_an_index_gives_sitemaps():
    body = b"<s:sitemapindex xmlns:s='s'><s:sitemap><s:loc>a.xml</s:loc></s:sitemap>"
    assert (read(body).pages, read(body).sitemaps) == ([], ["http://a.test/a.xml"])


@pytest.mark.parametrize(
    "body",
    [
        b"",
        b"\x1f\x8bbroken",
        b"<!doctype html><p>Not found",
        b'<!DOCTYPE a [<!ENTITY e "/x">]><urlset><url><loc>&e;</loc></url></urlset>',
        b"<a>" * 100 + b"<url><loc>/deep</loc></url>",
    ],
)
def test_what_is_no_sitemap_gives_nothing(body):
    assert (read(body).pages, read(body).sitemaps) == ([], [])


@pytest.mark.parametrize(
    ("limit", "pages", "fault"),
    [
        ({"max_urls": 1000}, 1000, None),
        ({"max_urls": 7}, 7, "it has more than 7 URLs"),
        ({"max_bytes": 60}, 2, "it is larger than 60 bytes"),
    ],
)
def test_limits(limit, pages, fault):
    body = b"<urlset>" + b"<url><loc>/x</loc></url>" * 1000 + b"</urlset>"
    sitemap = read(gzip.compress(body), **limit)
    assert (len(sitemap.pages), sitemap.fault) == (pages, fault)


@pytest.mark.parametrize("text", [XML, TEXT, RSS], ids=["xml", "text", "rss"])
def test_a_gzipped_sitemap_needs_no_trailer_and_may_have_several_members(text):
    body = gzip.compress(text.encode())
    in_two = gzip.compress(text[:30].encode()) + gzip.compress(text[30:].encode())
    for each in (body[:-8], body[:-8] + bytes(8), body + b"<!-- cached -->", in_two):
        assert (read(each).pages, read(each).fault) == (PAGES, None)


@pytest.mark.parametrize(
    "form", ["{}", "<urlset><url><loc>{}</loc></url></urlset>"], ids=["text", "xml"]
)
def test_a_gzipped_sitemap_that_is_cut_short_says_so_and_gives_no_half_url(form):
    urls = [f"http://a.test/{number**5}/page" for number in range(500)]
    text = form.format(("\n" if form == "{}" else "</loc></url><url><loc>").join(urls))
    sitemap = read(gzip.compress(text.encode())[:2000])
    assert 0 < len(sitemap.pages) < len(urls)
    assert (sitemap.pages, sitemap.fault) == (urls[: len(sitemap.pages)], "it is cut short")


def test_a_line_that_the_limit_cuts_is_no_url():
    assert read(b"http://a.test/one\nhttp://a.test/two", max_bytes=33).pages == [
        "http://a.test/one"
    ]


@given(st.binary() | st.lists(st.sampled_from([*XML.split("<"), "<", "\n", TEXT])).map("".join))
def test_any_bytes_give_only_urls(body):
    sitemap = read(body if isinstance(body, bytes) else body.encode())
    assert all(url.startswith("http") for url in sitemap.pages + sitemap.sitemaps)


@given(st.lists(st.from_regex(r"http://a\.test/[a-z]+\?[a-z&=]+", fullmatch=True)), st.data())
def test_a_file_cut_anywhere_gives_the_first_of_its_urls(urls, data):
    body = "<urlset>" + "".join(f"<url><loc>{escape(url)}</loc></url>" for url in urls)
    cut = body[: data.draw(st.integers(0, len(body)))]
    assert read(cut.encode()).pages == urls[: cut.count("</loc>")]
