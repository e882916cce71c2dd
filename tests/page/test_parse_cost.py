import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from selectolax.lexbor import LexborHTMLParser

from crawler.page.parsers import parse
from crawler.page.parsers.parse_cost import (
    TooComplexError,
    _is_plainly_cheap,
    _without_leaves,
    check_parse_cost,
)


@pytest.mark.parametrize(
    "sloppy",
    [
        "<p>text",
        "<li><a href=x>link",
        "<p><font size=2>text",
        "<tr><td><font size=2><b>cell<td><img src=x></tr>",
        "<dt>term<dd><p>meaning",
        "<svg><path d=1 /><path d=2 /></svg>",
        "<div><span>text</div>",
        "<b><i>crossed</b></i><br>",
        "<script>'<div>'</script><!-- <div> -->",
    ],
)
def test_long_sloppy_pages_are_read(sloppy):
    html = f"<table>{sloppy * 20_000}end"
    check_parse_cost(html, 500_000)
    assert "end" in LexborHTMLParser(html).text()


@pytest.mark.parametrize(
    ("start", "motif"),
    [
        ("<!-->", "<div>"),
        ("<svg>", "<div/>"),
        ("<svg>", "<style>"),
        ("<svg>", "<a>"),
        ("", "<td><b>"),
        ("", "<dd><li>"),
        ("", "<nav></p><p>"),
        ("", "<div><object></div>"),
    ],
)
def test_nesting_in_disguise_is_seen(start, motif):
    with pytest.raises(TooComplexError, match="nested too deeply"):
        check_parse_cost(start + motif * 50_000, 500_000)


def test_short_links_under_a_long_base_are_bounded_in_all():
    html = f"<base href=/{'x' * 8000}/>" + "".join(f"<a href={n}>" for n in range(20_000))
    document = parse("http://a.test/", "", html.encode())
    assert 1000 < len(document.links) < 1300
    assert "only the first" in document.omissions[0].note


TAGS = ["<p>", "</p>", "<div>", "</div>", "<b id=#>", "</b>", "<i id=#>", "<a id=#>", "<li>", "x"]
TAGS += ["<table>", "<td>", "</table>", "<span>", "</span>", "<h1>", "</h2>", "<button>", "<ul>"]


@given(st.lists(st.sampled_from(TAGS), min_size=1, max_size=6).map("".join))
def test_markup_that_passes_makes_a_tree_of_about_the_size_allowed(motif):
    html = "".join(motif.replace("#", str(number)) for number in range(1200))
    try:
        check_parse_cost(html, 20_000)
    except TooComplexError:
        return
    assert len(LexborHTMLParser(html).css("*")) <= 60_000


SLY = ['<b title="></b>">', "<b title='", "'>", "<!--", "-->", "</b >", "<B id=#>", "<svg>", "<br>"]


@given(st.lists(st.sampled_from(TAGS + SLY), min_size=1, max_size=8).map("".join))
def test_what_the_quick_counts_clear_is_within_the_limit(motif):
    html = "".join(motif.replace("#", str(number)) for number in range(150))
    if _is_plainly_cheap(html, 5000):
        assert len(LexborHTMLParser(html).css("*")) <= 5000


def test_the_quick_counts_clear_a_tidy_page_but_no_crowded_tag():
    tidy = '<li><a href="/x"><code><span>name</span></code></a> text</li>' * 500
    assert _is_plainly_cheap(tidy, 500_000)
    assert not _is_plainly_cheap(f"{tidy}<p {'a ' * 101}>", 500_000)


@pytest.mark.parametrize(
    "motif",
    [
        '<b id=# title="></b>">',
        "<b id=# </b>",
        '<b id=# =" y="></b>">',
        "<b id=#><i title='></b>'></i>",
        "<b id=#></i title='></b>'>",
    ],
)
def test_an_end_tag_within_a_tag_ends_nothing(motif):
    html = "<p>" + "".join(motif.replace("#", str(number)) for number in range(100)) + "<p>x" * 100
    assert len(LexborHTMLParser(html).css("*")) > 10_000
    assert not _is_plainly_cheap(html, 10_000)


NESTING = [
    "<div>",
    "</div>",
    "<x>",
    "</x>",
    "<",
    "</",
    "x>",
    "div>",
    "<br>",
    "<!--",
    "-->",
    "<svg>",
]


@settings(max_examples=300)
@given(st.lists(st.sampled_from(NESTING), min_size=1, max_size=7).map("".join))
def test_taking_leaves_away_hides_no_nesting(motif):
    html = motif * 50
    if _without_leaves(html, html.count("<") - html.count("</"))[1] <= 20:
        assert LexborHTMLParser(html).css_first(" > ".join("*" * 24)) is None


def balanced(inside):
    names = st.sampled_from(["b", "a", "p", "td", "table", "svg", "select", "xmp", "object", "li"])
    return st.tuples(names, st.lists(inside, max_size=2).map("".join)).map(
        lambda element: "<{0} id=#>{1}</{0}>".format(*element)
    )


@settings(max_examples=300)
@given(st.recursive(st.sampled_from(["x", *TAGS, *SLY]), balanced, max_leaves=4))
def test_a_page_that_is_cleared_without_its_leaves_is_within_the_limit(motif):
    html = "".join(motif.replace("#", str(number)) for number in range(400)) + "<p>x</p>" * 400
    if _is_plainly_cheap(html, 20_000):
        assert len(LexborHTMLParser(html).css("*")) <= 20_000
