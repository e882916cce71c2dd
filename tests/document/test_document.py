import pytest
from hypothesis import given
from hypothesis import strategies as st

from crawler.document.document import Link
from crawler.document.parsers import parse
from crawler.text.patterns import literal_words
from crawler.text.plain import terms


def read(html, content_type="text/html"):
    body = html.encode() if isinstance(html, str) else html
    return parse("http://a.test/dir/page", content_type, body)


def test_visible_text():
    document = read(
        "<title> The\n title </title><body><script>a</script><style>b</style><noscript>c</noscript>"
        "<template>d</template><!-- e --><p><b>eigen</b>value</p><p>next\n&nbsp;one<br>two</p>"
        "<table><tr><td>x</td><td>y</td></table>end"
    )
    assert document.title == "The title"
    assert document.text == "eigenvalue next one two x y end"


def test_an_icons_title_is_not_the_pages():
    assert read("<svg><title>icon</title></svg>").title == ""


def test_a_title_loses_its_control_characters():
    assert read("<title>a\x1b[31m\x07b\tc</title>").title == "a[31mb c"


@pytest.mark.parametrize(
    ("body", "content_type"),
    [
        ("<p>café".encode(), ""),
        ("<p>café".encode("utf-16"), "text/html"),
        ("<p>café".encode("cp1252"), "Text/HTML; charset=ISO-8859-1"),
        ("<meta charset=macintosh><p>café".encode("mac-roman"), "text/html"),
        ("<p>café<meta".encode(), "text/html"),
        (" café\n".encode(), "text/plain"),
    ],
)
def test_encodings(body, content_type):
    assert read(body, content_type).text == "café"


def test_other_media_have_no_text():
    document = read("<a href=x>words</a>", "application/pdf")
    assert (document.text, document.links, document.has_element("a")) == ("", (), False)


def test_a_selector_sees_the_page_as_sent():
    assert read("<script type='application/ld+json'>{}</script>").has_element("script[type*=ld]")


def test_links_are_described():
    document = read(
        '<base href="/base/"><nav class="menu x"><ul><li>See <a href="one#a">the first</a> now</ul>'
        '</nav><table><tr><td><a href="two"><img></a><a href="two">2</a><td>in a row</table>'
        '<a href="three"><img alt="a picture"></a><a href="/dir/page#top">self</a>'
        '<a href="mailto:a">mail</a><a href>base</a><noscript><a href="four">4</a></noscript>'
    )
    first, second, third, *rest = document.links
    assert first == Link(
        "http://a.test/base/one",
        "the first",
        "See the first now",
        "body nav.menu ul li a",
        {"the first"},
    )
    assert (second.anchor, second.context) == ("2", "2 in a row")
    assert third.anchor == "a picture"
    assert [link.url for link in rest] == ["http://a.test/base/", "http://a.test/base/four"]


def test_in_long_text_a_links_context_is_its_neighbours():
    [link] = read(f"<p>{'far ' * 300}before <a href=x>x</a> after</p>").links
    assert link.context.endswith("far before after")


def test_frames_are_links():
    assert [link.url for link in read("<frameset><frame src=/a>").links] == ["http://a.test/a"]


PIECES = [b"<a href=", b"<meta", b"<META ", b"<title>", b"<p", b">", b"\0", b"\xff", b"&#xD800;"]
PIECES += [b"x", b"<table>", b"<script>", b"<noscript>", b"</a>", b"<svg>", b"charset=", b" "]


@given(st.binary() | st.lists(st.sampled_from(PIECES)).map(b"".join))
def test_any_bytes_give_text_that_can_be_stored(body):
    document = read(body)
    stored = document.title + "".join(part for link in document.links for part in link[:4])
    assert b"\0" not in stored.encode()


@pytest.mark.parametrize(
    ("pattern", "words"),
    [
        (r"(?i)replication slot", ["replication", "slot"]),
        (r"\bNUMA\b|spin_?lock", ["NUMA", "spin", "lock"]),
        (r"^\w+Exception \(", ["Exception"]),
        (r"(?P<name>colou?r)\s{1,20}[[:alpha:]a-z]+\p{Greek}", ["colour"]),
        (r"[Bb]essel", ["Bessel"]),
    ],
)
def test_the_literal_words_of_a_regex(pattern, words):
    assert literal_words(pattern) == words


def test_terms_join_inflections_and_split_names():
    assert terms("Eigenvalues") == terms("eigenvalue")
    assert set(terms("slot exception")) <= set(terms("slots.IOException"))
