"""Whether a page's content has changed."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crawler.document.parsers import parse
from crawler.features.refresh.noise import SiteNoise
from crawler.features.refresh.versions import difference, pieces_of
from crawler.features.refresh.volatile import split_stamps
from crawler.text.dates import timestamp

STORY = (
    "<h1>Bees</h1><p>The bees of the valley make their honey from chestnut blossom all summer.</p>"
)


def html(body):
    return parse("http://a.test/", "text/html; charset=utf-8", body.encode())


def changes(template, edits):
    """Whether each page of a site has changed. `edits` has its two fillings of the template."""
    noise, found = SiteNoise(), []
    for number, fillings in enumerate(edits):
        frame = f"<title>Hive {number}</title><div>{STORY}<p>Hive {number}.</p>{template}"
        found.append(difference(*(pieces_of(html(frame.format(each))) for each in fillings)))
        noise.add(found[-1])
    return list(map(noise.is_change, found))


def differ(template, one, other):
    """Whether an edit of one page in ten is a change."""
    first, *rest = changes(template, [(one, other), *[(one, one)] * 9])
    assert not any(rest)
    return first


@pytest.mark.parametrize(
    ("template", "one", "other"),
    [
        ("<p>Posted {}", "3 minutes ago", "an hour ago"),
        ("<p>Posted {} by Ann", "just now", "2 days ago"),
        ("<p><time>{}</time>", "vor 3 Stunden", "vor einem Tag"),
        ("<p>{}", "1,200 views", "1,317 views"),
        ("<p>Ann · {} · Share", "No comments", "2 comments"),
        ("<p>Views: {}", "17", "1.2k"),
        ("<p>Viewed {} times", "17", "18"),
        ("<p>{} visitors online", "17", "9"),
        ("<p class={}>Honey", "a", "b"),
        ("<p>Clover{}honey", " ", "\n  "),
        ("<p><a href=/b{}>Wasps</a>", "", "?utm_source=hive#top"),
        ("<script>nonce = {}</script><input type=hidden value={0}>", "1", "2"),
    ],
)
def test_these_are_no_change(template, one, other):
    assert not differ(template.replace("{}", "{0}"), one, other)


AROUND_THE_CONTENT = [
    ("<footer>{}</footer>", "Made by Ann", "Made by Bob"),
    ("<nav><a href=/>{}</a></nav>", "Home", "Start"),
    ("<div class='slot ad-top'>{}</div>", "Buy hats", "Buy shoes"),
    ("<ins class=adsbygoogle>{}</ins>", "Buy hats", "Buy shoes"),
    ("<p>Sponsored: {}", "hats", "shoes"),
    ("<div class=related-posts><a href=/b>{}</a></div>", "Wasps", "Ants"),
    ("<div class=sidebar><a href=/b>{}</a></div>", "Wasps", "Ants"),
    ("<h3>See also</h3><ul><li><a href=/b>{}</a></ul>", "Wasps", "Ants"),
    ("<h2>Ähnliche Beiträge</h2> <div><a href=/b>Wespen</a><p>{}</div>", "Stechen", "Fliegen"),
    ("<a rel=next href=/b>Next: {}</a>", "Wasps", "Ants"),
    ("<p>Last updated {}", "1 May 203", "2 May 203"),
    ("<p>Stand: {}", "1. März 203", "24.12.203"),
    ("<p>Page generated in {} seconds", "0.013", "0.2"),
    ("<p>Server time: {}", "10:15:0", "11:40:1"),
    ("<p><a href=/b?nonce={}>Vote</a>", "f3a9c1d2e4b", "9be0a7c3d1f"),
]


@pytest.mark.parametrize(("template", "one", "other"), AROUND_THE_CONTENT)
def test_a_part_that_rests_on_no_page_is_noise_but_on_one_page_alone_a_change(template, one, other):
    assert not any(changes(template, [(f"{one}{n}", f"{other}{n}") for n in range(10)]))
    assert differ(template, f"{one}0", f"{other}0")


@pytest.mark.parametrize(
    ("template", "one", "other"),
    [
        ("<p>© {} Bees Ltd", "2031", "2032"),
        ("<p>Today is {}.", "1 May", "8 May"),
        ("{}", "", "<div>We have moved to the valley!</div>"),
        ("<aside>Jars from {}</aside>", "€5", "€6"),
        ("<div class=sidebar-container><p>{}</div>", "", "I am Ann, and I keep bees. " * 9),
        ("<img src=/logo-{}.png>", "a1", "b2"),
    ],
)
def test_what_changes_alike_on_all_pages_is_noise_and_on_half_of_them_is_not(template, one, other):
    assert not any(changes(template, [(one, other)] * 10))
    assert changes(template, [(one, other), (one, one)] * 5) == [True, False] * 5


OF_THE_PAGE = [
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
    ("<p>Apply by {}", "3 March", "19 January"),
    ("<p>The tour is on <time>{}</time>", "2031-05-01", "2031-06-12"),
    ("<p>締切 {}", "2031年5月1日", "2031年12月24日"),
    ("<p class='price promo'>{} EUR", "20", "35"),
    ("<div class=ad-price>${}</div>", "20", "35"),
    ("<div class=next-session>{}</div>", "Monday", "Friday"),
    ("<main><aside>{}</aside></main>", "In stock", "Sold out"),
    ("<article><footer>Closes on {}</footer></article>", "3 May", "9 May"),
    ("<p><a href=/files/{}.pdf>Download</a>", "v1", "v2"),
    ("<p><a href=/get?id={}>Download</a>", "1", "2"),
    ("<div class=related><a href=/{}.pdf>Form</a></div>", "old", "new"),
    ("<p><a href=mailto:{}@a.test>Write</a>", "ann", "bob"),
    ("<img src=/{}.jpg>", "hive", "shed"),
    ("<p>There is room for {} visitors in the shed.", "20", "30"),
    ("<div hidden>The answer is {}.</div>", "yes", "no"),
    ("<form><input type=submit value='{}'></form>", "Buy", "Sold out"),
]


@pytest.mark.parametrize(("template", "one", "other"), OF_THE_PAGE)
def test_these_are_changes_even_if_each_page_has_one(template, one, other):
    assert differ(template, one, other)
    assert all(changes(template, [(f"{one}{n}", f"{other}{n}") for n in range(10)]))


def test_a_price_in_the_content_is_a_change_even_if_all_pages_have_it():
    assert all(changes("<p>A jar costs {}", [("20 EUR", "35 EUR")] * 10))


def test_a_title_a_struck_out_line_and_swapped_values_are_changes():
    old, new = (pieces_of(html(f"<title>Tour{each}</title>{STORY}")) for each in ("", " CANCELLED"))
    assert difference(old, new).edits
    assert differ("<p>{}", "Tour on Monday", "<del>Tour on Monday</del>")
    assert differ(
        "<dl>{}</dl>", "<dt>Adults<dd>9<dt>Children<dd>4", "<dt>Adults<dd>4<dt>Children<dd>9"
    )


def test_a_story_in_a_box_with_a_misleading_name_still_counts():
    template = "<div class=ads-allowed><p>" + "Bees fly far. " * 40 + "{}</div>"
    assert all(changes(template, [(f"One {n}.", f"Two {n}.") for n in range(10)]))


@settings(max_examples=50)
@given(st.datetimes().filter(lambda moment: 1900 <= moment.year < 2100))
def test_a_moment_is_a_stamp_only_after_a_word_that_says_so(moment):
    for form in ("%Y-%m-%d %H:%M", "%d/%m/%Y", "%A, %B %d, %Y", "%d %b %Y"):
        written = moment.strftime(form)
        assert split_stamps(f"Last updated {written} here")[1] == [f"updated {written}"]
        assert split_stamps(f"Apply by {written} here")[1] == []


@settings(max_examples=50)
@given(
    st.sampled_from(OF_THE_PAGE),
    st.sampled_from(AROUND_THE_CONTENT),
    st.sets(st.integers(0, 9), max_size=8),
)
def test_edits_are_found_beside_any_noise(edit, noise, edited):
    def filling(number, is_later):
        own = edit[0].format(edit[2] if is_later and number in edited else edit[1])
        other = noise[0].format(f"{noise[1 + is_later]}{number}")
        return f"<div>{own}</div><section>{other}</section>"

    found = changes("{}", [(filling(n, False), filling(n, True)) for n in range(10)])
    assert {number for number, is_change in enumerate(found) if is_change} == edited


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


def test_any_entry_of_a_listing_is_its_content():
    texts = [*(f"Story {number} is about the valley's bees. " * 6 for number in range(9)), "{}"]
    listing = "".join(f"<article><h2><a href=/a>Bees</a></h2><p>{text}</article>" for text in texts)
    assert differ(listing, "Wasps are back.", "Ants are back.")
