import gzip
from xml.sax.saxutils import escape

import pytest
from hypothesis import given
from hypothesis import strategies as st

from crawler.page import sitemap
from crawler.page.sitemap import read_sitemap

URL = "http://a.test/sitemap.xml"
XML = (
    '<?xml version="1.0" encoding="UTF-8"?>\n<urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9"'
    ' xmlns:image="i"><url><loc>\n http://a.test/é?a=1&amp;b=2 </loc><lastmod>2020</lastmod>'
    "<image:image><image:loc>http://a.test/i.png</image:loc></image:image></url>"
    "<url><loc><![CDATA[/two]]></loc></url><url><loc>mailto:a</loc></url></urlset>"
)
PAGES = ["http://a.test/%C3%A9?a=1&b=2", "http://a.test/two"]


@pytest.mark.parametrize(
    "body",
    [
        XML.encode(),
        XML.encode("utf-8-sig"),
        XML.replace("UTF-8", "UTF-16").encode("utf-16"),
        f"\r\n  {XML}".encode(),
        gzip.compress(XML.encode()),
        XML.removesuffix("</urlset>").encode() + b"<url><loc>http://a.test/cut",
    ],
)
def test_a_sitemap_gives_its_pages_however_it_was_saved(body):
    assert read_sitemap(URL, body) == (PAGES, [])


def test_an_index_gives_sitemaps():
    body = b"<s:sitemapindex xmlns:s='s'><s:sitemap><s:loc>a.xml</s:loc></s:sitemap>"
    assert read_sitemap(URL, body) == ([], ["http://a.test/a.xml"])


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
    assert read_sitemap(URL, body) == ([], [])


def test_limits(monkeypatch):
    body = b"<urlset>" + b"<url><loc>/x</loc></url>" * 1000
    monkeypatch.setattr(sitemap, "MAX_URLS", 7)
    assert len(read_sitemap(URL, body).pages) == 7
    monkeypatch.setattr(sitemap, "MAX_BYTES", 60)
    assert len(read_sitemap(URL, gzip.compress(body)).pages) == 2


@given(st.lists(st.from_regex(r"http://a\.test/[a-z]+\?[a-z&=]+", fullmatch=True)), st.data())
def test_a_file_cut_anywhere_gives_the_first_of_its_urls(urls, data):
    body = "<urlset>" + "".join(f"<url><loc>{escape(url)}</loc></url>" for url in urls)
    cut = body[: data.draw(st.integers(0, len(body)))]
    assert read_sitemap(URL, cut.encode()).pages == urls[: cut.count("</loc>")]
