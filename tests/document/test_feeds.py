"""Feeds give the same pages whether a page points to them, or they stand for a sitemap."""

import gzip
import json
from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from crawler.document.feeds import read_feed
from crawler.features.sitemaps.parsing import read_sitemap

SITE = "http://127.0.0.1"
URL = f"{SITE}/blog/feed"
NOON = int(datetime.fromisoformat("2024-03-01T12:00:00Z").timestamp())


def rss(*items):
    return (
        f"<rss><channel><link>/</link>{''.join(f'<item>{i}</item>' for i in items)}</channel></rss>"
    )


def atom(entries, attributes=""):
    return f'<feed xmlns="http://www.w3.org/2005/Atom" {attributes}>{entries}</feed>'


def json_feed(*items):
    return json.dumps({"version": "https://jsonfeed.org/version/1.1", "items": items})


def read_both_ways(body):
    """Return the date of each path, and the fault."""
    feed, sitemap = read_feed(URL, body), read_sitemap(URL, gzip.compress(body), 10**7, 1000)
    dates = {url: sitemap.dates.get(url) for url in sitemap.pages}
    assert [date for *_, date in feed.entries] == list(dates.values())
    assert [each.written.removeprefix(SITE) for each in feed.entries] == [
        url.removeprefix(SITE) for url in dates
    ]
    assert feed.fault == sitemap.fault
    return {url.removeprefix(SITE): date for url, date in dates.items()}, feed.fault


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (
            rss(
                f"<guid>{SITE}/a</guid><pubDate>Fri, 01 Mar 2024 07:00:00 EST</pubDate>",
                '<guid isPermaLink="true">b</guid>',
                f'<guid isPermaLink="false">{SITE}/no</guid>',
                "<guid>1234</guid>",
                f"<guid>{SITE}/?p=1</guid><link><![CDATA[/c?x=1&y=2]]></link>",
            ),
            {"/a": NOON, "/blog/b": None, "/c?x=1&y=2": None},
        ),
        (
            atom(
                '<entry xml:base="2024/"><link href="a"/><link rel="edit" href="no"/>'
                "<published>2020-01-01T00:00:00Z</published>"
                "<updated>2024-03-01T13:00:00+01:00</updated></entry>"
                '<entry><source><link href="/no"/></source><link href="b"/>'
                '<link xml:base="/de/" hreflang="de" href="b"/></entry>',
                'xml:base="../posts/"',
            ),
            {"/posts/2024/a": NOON, "/posts/b": None, "/de/b": None},
        ),
        (
            '<a:feed xmlns:a="http://www.w3.org/2005/Atom"><a:entry><a:link href="/a"/>'
            "</a:entry></a:feed>",
            {"/a": None},
        ),
        (
            '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" '
            'xmlns="http://purl.org/rss/1.0/" xmlns:dc="http://purl.org/dc/elements/1.1/">'
            "<item><link>/a</link><dc:date>2024-03-01T12:00Z</dc:date></item></rdf:RDF>",
            {"/a": NOON},
        ),
        (
            json_feed(
                {"url": "/a", "date_published": "2024-03-01T12:00:00Z"},
                {"url": "/b", "date_published": "2020", "date_modified": "2024-03-01T12:00:00Z"},
                {"id": f"{SITE}/c", "date_published": None},
                {"id": "4", "external_url": "/no"},
            ),
            {"/a": NOON, "/b": NOON, "/c": None},
        ),
        (
            '<b>Warning</b>\n<!DOCTYPE rss SYSTEM "rss-0.91.dtd">'
            + rss(
                "<title>A & B&nbsp;&#55357;&#56832;</title><link>/a?x=1&copy=2&#038;y</link>",
                "<description>one<br>two</description><link>/b</link><pubDate>soon</pubDate>",
                "<description><![CDATA[<html><link>/no</link>]]></description><link>/c</link>",
            )
            + "Served from the cache",
            {"/a?x=1&copy=2&y": None, "/b": None, "/c": None},
        ),
    ],
    ids=["guid", "base", "prefix", "rdf", "json", "sloppy"],
)
def test_a_feed_gives_its_pages_and_their_dates(body, expected):
    assert read_both_ways(body.encode()) == (expected, None)


@pytest.mark.parametrize(
    "body",
    [
        atom(
            '<entry><title>Café & B</title><link href="/a"/>'
            '<content type="html">&lt;p>gold</content></entry>'
        ).encode("utf-16"),
        b'<?xml version="1.0" encoding="iso-8859-1"?>\n'
        + rss(
            "<title>Café &amp; B</title><link> /a </link>"
            "<description><![CDATA[<b>gold</b>]]></description>"
        ).encode("latin-1"),
        rss("<title>Caf&eacute; & B</title><link>/a</link><category>gold</category>").encode(),
        json_feed({"url": f"{SITE}/a", "title": "Café & B", "content_html": "<p>gold"}).encode(),
    ],
    ids=range(4),
)
def test_a_feed_gives_titles_and_texts(body):
    assert read_feed(URL, body).entries == [(f"{SITE}/a", "Café & B", "gold", None)]


@given(st.data())
def test_a_feed_cut_anywhere_gives_its_whole_items_and_says_so(data):
    body = rss(*(f"<link>/{number}00</link><title>A</title>" for number in range(4)))
    cut = body[: data.draw(st.integers(len("<rss>"), len(body) - 2))]
    expected = {f"/{number}00": None for number in range(cut.count("</item>"))}
    assert read_both_ways(cut.encode()) == (expected, "it is cut short")


def test_nothing_in_a_feed_is_fetched_opened_or_expanded(serve, tmp_path):
    site, file = serve({}), tmp_path / "feed.xml"
    file.write_text(rss("<link>/a</link>"))
    declaring = f'<!DOCTYPE rss [\n<!ENTITY e "a">\n<!ENTITY f SYSTEM "{site.url}/f">]>'
    for body in (str(file), site.url, declaring + rss("<link>/&e;&f;</link>")):
        with pytest.raises(ValueError, match=r"it is no feed|it has a DTD"):
            read_feed(URL, body.encode())
    assert read_sitemap(URL, body.encode(), 10**6, 10).fault == "it has a DTD"
    naming = f'<!DOCTYPE rss SYSTEM "{site.url}/dtd">' + rss("<link>/a</link>")
    assert (read_both_ways(naming.encode()), site.log) == (({"/a": None}, None), [])


@pytest.mark.parametrize(
    ("item", "fault"),
    [
        (f"<author>{'a' * 2_000_000}</author>", None),
        ("".join(f"<category>{number}</category>" for number in range(200_000)), None),
        ('<item xml:base="a/">' * 200_000, "it is too complex"),
        (f'<link xml:base="{"a/" * 4000}" href="b"/>', "it is too complex"),
    ],
    ids=range(4),
)
def test_what_would_hold_up_the_library_is_kept_from_it_in_a_sitemap(item, fault):
    sitemap = read_sitemap(URL, rss("<link>/a</link>", item).encode(), 10**8, 10)
    assert (sitemap.pages, sitemap.fault) == ([f"{SITE}/a"], fault)


TAGS = [
    "item",
    "entry",
    "link",
    "guid",
    "title",
    "content",
    "category",
    "source",
    "updated",
    "image",
]
PIECES = [
    *(form.format(tag) for tag in TAGS for form in ("<{}>", "</{}>", "<{}/>")),
    *('<link href="//["/>', "<![CDATA[", "&#0;", "/a", "0000-00-00", "</rss>"),
]


@given(st.lists(st.sampled_from(PIECES)).map("".join))
def test_any_markup_gives_texts_or_is_refused(markup):
    body = f"<rss><item>{markup}</item></rss>".encode()
    assert all(url.startswith("http") for url in read_sitemap(URL, body, 10**6, 100).pages)
    try:
        found = read_feed(URL, body).entries
    except ValueError:
        found = []
    assert all(isinstance(part, str) for entry in found for part in entry[:3])
