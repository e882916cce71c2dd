"""Whether a page's content has changed."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crawler.page.dates import timestamp
from crawler.page.extract.volatile import without_volatile
from crawler.page.parsers import parse
from crawler.page.versions import have_different_content

STORY = (
    "<h1>Bees</h1><p>The bees of the valley make their honey from chestnut blossom all summer.</p>"
)


def differ(template, one, other):
    pages = [
        parse(
            "http://a.test/",
            "text/html; charset=utf-8",
            f"<div>{STORY}{template.format(each)}".encode(),
        )
        for each in (one, other)
    ]
    return have_different_content(*pages)


@pytest.mark.parametrize(
    ("template", "one", "other"),
    [
        ("<footer>{}</footer>", "Made by Ann", "Made by Bob"),
        ("<nav><a href=/>{}</a></nav>", "Home", "Start"),
        ("<div class='slot ad-top'>{}</div>", "Buy hats", "Buy shoes"),
        ("<ins class=adsbygoogle>{}</ins>", "Buy hats", "Buy shoes"),
        ("<p>Sponsored: {}", "hats", "shoes"),
        ("<div class=related-posts>{}</div>", "Wasps", "Ants"),
        ("<div class=sidebar-container><p>{}</div>", "", "I am Ann, and I keep bees. " * 9),
        ("<h3>See also</h3><ul><li><a href=/b>{}</a></ul>", "Wasps", "Ants"),
        ("<h2>Ähnliche Beiträge</h2> <div><a href=/b>Wespen</a><p>{}</div>", "Stechen", "Fliegen"),
        ("{}", "", "<h2>You may also like</h2><p><a href=/b>Wasps</a><p><a href=/c>Ants</a>"),
        ("{}", "", "<a rel=next href=/b>Next: Wasps</a>"),
        ("<time>{}</time>", "Monday", "today"),
        ("<p>Posted {} by Ann", "2031-05-01T10:00:00+02:00", "2031-06-12T09:30:10+01:00"),
        ("<p>Posted {} by Ann", "Friday, May 2nd, 2031 at 9:05 pm", "Sat, 3 May 2031 10:00:00 GMT"),
        ("<p>Stand: {}", "1. März 2031", "24.12.2031"),
        ("<p>Publicado el {}", "1 de enero de 2031", "2 de agosto de 2031"),
        ("<p>更新 {}", "2031年5月1日", "2031年12月24日"),
        ("<p>Posted {}", "3 minutes ago", "an hour ago"),
        ("<p>{}", "1,200 views", "1,317 views"),
        ("<p>Page generated in {} seconds", "0.013", "0.2"),
        ("<p>© {} Bees Ltd", "2031", "2032"),
        ("<p class={}>Honey", "a", "b"),
        ("<p>Clover{}honey", " ", "\n  "),
    ],
)
def test_these_are_no_change(template, one, other):
    assert not differ(template, one, other)


@pytest.mark.parametrize(
    ("template", "one", "other"),
    [
        ("<p>A jar costs {} euros.", "5.50", "5.60"),
        ("<p>Version {} is out.", "1.2.3", "1.2.4"),
        ("<p>We open at {}.", "9:00", "10:00"),
        ("<p>We have {} markets.", "2", "3"),
        ("<p>The {} may sting.", "2 queens", "3 queens"),
        ("<p>We keep {} marsh hives and decades of notes.", "12", "14"),
        ("<p>Built in {}, the shed holds our hives.", "oak", "pine"),
        ("<p>Honey is {}safe for infants.", "", "not "),
        ("<h2>Open positions</h2><ul><li><a href=/b>{}</a></ul>", "Keeper", "Driver"),
        ("<h2>Related work</h2><p><a href=/b>Frisch</a> found that bees {}.", "dance", "sing"),
        ("<div class=no-ads>{}</div>", "Open", "Closed"),
        ("<div class=download>{}</div>", "Guide", "Manual"),
        ("<table><tr><td>Jar<td>{}</table>", "In stock", "Sold out"),
        ("{}", "", "<p>Correction: it is lime blossom."),
    ],
)
def test_these_are_changes(template, one, other):
    assert differ(template, one, other)


def test_a_story_in_a_box_with_a_misleading_name_still_counts():
    assert differ("<div class=ads-allowed><p>" + "Bees fly far. " * 40 + "{}</div>", "One.", "Two.")


@settings(max_examples=50)
@given(st.datetimes().filter(lambda moment: 1900 <= moment.year < 2100))
def test_no_usual_way_to_write_a_moment_leaves_a_trace(moment):
    for form in (
        "%Y-%m-%d %H:%M:%S",
        "%d/%m/%Y",
        "%A, %B %d, %Y",
        "%a %b %d %H:%M:%S %Y",
        "%d %b %Y",
    ):
        assert without_volatile(f"Seen {moment.strftime(form)} here") == "Seen here"


@pytest.mark.parametrize(
    ("written", "seconds"),
    [
        ("1970-01-02", 86_400),
        ("1970-02", 31 * 86_400),
        ("1971", 365 * 86_400),
        (" 1970-01-02T01:00:00+01:00 ", 86_400),
        ("Fri, 02 Jan 1970 00:00:00 GMT", 86_400),
        *((text, None) for text in ("", "soon", "0001-01-01T00:00:00Z", "9999-12-31")),
    ],
)
def test_a_date_in_a_sitemap_or_a_feed(written, seconds):
    assert timestamp(written) == seconds


def html(body):
    return parse("http://a.test/", "text/html", body.encode())


def test_any_entry_of_a_listing_is_its_content():
    def listing(last):
        texts = [*(f"Story {number} is about the valley's bees. " * 6 for number in range(9)), last]
        return html(
            "".join(f"<article><h2><a href=/a>Bees</a></h2><p>{t}</article>" for t in texts)
        )

    assert have_different_content(listing("Wasps are back."), listing("Ants are back."))
