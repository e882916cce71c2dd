from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crawler.document.dom import parse_html
from crawler.document.parsers import parse
from crawler.document.parsers.parse_cost import (
    MAX_COPIES,
    TooComplexError,
    check_parse_cost,
    parse_within,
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
    assert "end" in parse_within(html, 500_000).text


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
        parse_within(start + motif * 50_000, 500_000)


def test_a_page_that_nests_past_the_parsers_cap_keeps_its_words_and_links():
    document = parse("http://a.test/", "", b"<font>x " * 700 + b"gold <a href=end>end</a>")
    assert document.text == "x " * 700 + "gold end"
    assert [link.url for link in document.links] == ["http://a.test/end"]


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
        tree = parse_within(html, 20_000)
    except TooComplexError:
        return
    assert len(tree.select("*")) <= 60_000


SLY = ['<b title="></b>">', "<b title='", "'>", "<!--", "-->", "</b >", "<B id=#>", "<svg>", "<br>"]


@given(st.lists(st.sampled_from(TAGS + SLY), min_size=1, max_size=8).map("".join))
def test_the_parser_makes_a_bounded_number_of_elements_for_each_tag(motif):
    html = "".join(motif.replace("#", str(number)) for number in range(150)) + "<p>x" * 150
    assert len(parse_html(html).select("*")) <= html.count("<") * (1 + MAX_COPIES)


def test_a_long_tidy_page_is_read_but_no_crowded_tag():
    tidy = '<li><a href="/x"><code><span>name</span></code></a> text</li>' * 5000
    assert len(parse_within(tidy, 500_000).select("a")) == 5000
    with pytest.raises(TooComplexError, match="too many attributes"):
        parse_within(f"<p {'a ' * 30_000}>", 10_000)


@pytest.mark.parametrize("filler", ["x", "<", "></b>"])
def test_many_copies_of_a_long_attribute_are_refused(filler):
    with pytest.raises(TooComplexError, match="more than 500,000 elements"):
        parse_within(f'<p><a href="{filler * 2000}{"x" * 500_000}">' + "<p>x</p>" * 5000, 500_000)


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
    with pytest.raises(TooComplexError):
        parse_within(html, 1500)


def balanced(inside):
    names = st.sampled_from(["b", "a", "p", "td", "table", "svg", "select", "xmp", "object", "li"])
    return st.tuples(names, st.lists(inside, max_size=2).map("".join)).map(
        lambda element: "<{0} id=#>{1}</{0}>".format(*element)
    )


@settings(max_examples=300)
@given(st.recursive(st.sampled_from(["x", *TAGS, *SLY]), balanced, max_leaves=4))
def test_a_page_that_is_read_is_within_the_limit(motif):
    html = "".join(motif.replace("#", str(number)) for number in range(400)) + "<p>x</p>" * 400
    with suppress(TooComplexError):
        assert len(parse_within(html, 20_000).select("*")) <= 20_000
