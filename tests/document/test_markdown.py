from html import escape

import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt
from selectolax.lexbor import LexborHTMLParser

from crawler.text.plain import clean
from tests.support.content import handed

READER = MarkdownIt("commonmark").enable(["table", "strikethrough"])


def shown(markdown):
    return LexborHTMLParser(READER.render(markdown))


@pytest.mark.parametrize(
    ("html", "markdown"),
    [
        ("<h1>A</h1><h2><a href=#b>B</a></h2><p>c <b>d</b> <i>e</i>", "# A\n\n## B\n\nc **d** *e*"),
        ("<ol start=3><li>a<ul><li>b</ul><li>c</ol>", "3. a\n   - b\n4. c"),
        ("<blockquote>a</blockquote>x<sup>2</sup> <tt>a<b>_</b>b</tt>", "> a\n\nx^2^ `a_b`"),
        ("a<b>(b)</b>c <b>d&nbsp;</b>e <code>&lt;em></code>", "a(b)c **d** e `<em>`"),
        ("<pre class=language-c>a&lt;b\n```\n\n  c</pre>", "````c\na<b\n```\n\n  c\n````"),
        ("<div class=highlight-sh><div><pre>ls</pre></div></div>", "```sh\nls\n```"),
        ("<a href=../a#b>a</a>", "[a](http://site.test/a#b)"),
        ("<base href=/x/><img src=a.png alt=A>", "![A](http://site.test/x/a.png)"),
        ("<img src='data:,' data-src=/a.png>", "![](http://site.test/a.png)"),
        ("<a href=' javascript:x()'>a</a> <a href=data:text/html,x>b</a><a href=/c></a>", "a b"),
        ("<p>&lt;script>x&lt;/script> *a*", "&lt;script>x&lt;/script> \\*a\\*"),
        (
            "<table><tr><th>a<th>b<tr><td>1|2<td>3</table>",
            "| a | b |\n| --- | --- |\n| 1\\|2 | 3 |",
        ),
        ("<table><tr><td class=linenos><pre>1</pre><td><pre>a</pre></table>", "```\na\n```"),
        ("<table><tr><td><h1>a</h1><td><p>b</table>", "# a\n\nb"),
    ],
)
def test_structure(html, markdown):
    assert handed(html).markdown == markdown


def test_cells_that_span_stay_in_their_columns():
    html = (
        "<table><tr><th colspan=2>Size<th>Price<tr><td rowspan=2>Tea<td>S<td>1<tr><td>L<td>2"
        "<tr><td colspan=999>Sold out<tr><td>Ragged</table>"
    )
    rows = [[cell.text() for cell in row.iter()] for row in shown(handed(html).markdown).css("tr")]
    assert rows == [
        ["Size", "", "Price"],
        ["Tea", "S", "1"],
        ["", "L", "2"],
        ["Sold out", "", ""],
        ["Ragged", "", ""],
    ]


@pytest.mark.parametrize("tag", ["<div>", "<ul><li>", "<blockquote>", "<b><i>", "<table><td>"])
def test_deep_nesting_gives_the_text_and_no_html(tag):
    markdown = handed(f"{tag * 400}deep").markdown
    assert ("deep" in markdown, "<" in markdown) == (True, False)


def test_code_stays_code_where_emphasis_is_dropped():
    html = "<code>`a</code><b><code>&lt;script></code>(b)</b>c"
    codes = shown(handed(html).markdown).css("code")
    assert [code.text() for code in codes] == ["`a", "<script>"]


def test_plain_text_is_fenced():
    assert handed("# a\n<b>\n", "text/plain").markdown == "```\n# a\n<b>\n```"


SIGNS = [*"*_`~[]()<>!#|\\&-+=.:\"' \n", "1", "a", "<b>", "&amp;", "![a](b)", "```", "\x1b", "\0"]
PLACES = [
    "<p>{}",
    "<h2>{}</h2>",
    "<ul><li>{}</ul>",
    "<p><a href=/x>x{}</a>",
    "<p><code>{}</code>",
    "<pre>{}</pre>",
    "<table><tr><th>{}<th></table>",
]


@given(st.sampled_from(PLACES), st.lists(st.sampled_from(SIGNS), max_size=12).map("".join))
def test_text_stays_text(place, text):
    html = place.format(escape(text))
    read, page = shown(handed(html).markdown), LexborHTMLParser(html)
    assert clean(read.body.text()) == clean(page.body.text())
    expected = {node.tag for node in page.css("*")} | {"p", "code", "thead"}
    assert {node.tag for node in read.css("*")} <= expected
