"""A page's Markdown is cut into passages that stand alone and can be cited."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from crawler.document.extract.anchors import Anchor
from crawler.document.extract.chunks import chunks_of
from tests.support.content import handed


def chunks(html, size=2000):
    content = handed(html)
    return list(chunks_of(content.markdown, [Anchor(*each) for each in content.anchors], size))


def test_each_section_has_its_headings_and_the_anchor_above_it():
    html = (
        "<main id=content><h1>The <i>ferry</i></h1><p>It sails daily.<section id=fares>"
        "<h2>Fares</h2><h3 id=adults>1. Adults</h3><p>Five crowns."
        "<h3>Children</h3><p>Free.</section>"
        "<a name=times></a><h2>2026</h2><p>At nine.<h2><span id=dogs>Dogs</span></h2><p>Welcome."
    )
    assert chunks(html) == [
        ("", ["The ferry"], "# The *ferry*\n\nIt sails daily."),
        (
            "adults",
            ["The ferry", "Fares", "1. Adults"],
            "## Fares\n\n### 1. Adults\n\nFive crowns.",
        ),
        ("adults", ["The ferry", "Fares", "Children"], "### Children\n\nFree."),
        ("times", ["The ferry", "2026"], "## 2026\n\nAt nine."),
        ("dogs", ["The ferry", "Dogs"], "## Dogs\n\nWelcome."),
    ]


@pytest.mark.parametrize(
    "parameters",
    [
        "<dl><dt id=depth>depth<dd><p>How deep.<dt id=delay>delay<dd><p>How slow.</dl>",
        "<ul><li id=depth>depth: How deep.<li id=delay>delay: How slow.</ul>",
        "<table><tr><th>Name<th>Use<tr id=depth><td>depth<td>How deep."
        "<tr id=delay><td>delay<td>How slow.</table>",
    ],
)
def test_one_parameter_of_a_manual_can_be_cited(parameters):
    intro, depth, delay = chunks(f"<h1 id=top>Options</h1><p>There are two.</p>{parameters}")
    assert (intro.anchor, depth.anchor, delay.anchor) == ("top", "depth", "delay")
    assert re.search(r"(?s)depth.*How deep\.\W*$", depth.text)
    assert re.search(r"(?s)delay.*How slow\.\W*$", delay.text)
    assert delay.headings == ["Options"]


def test_a_term_stays_with_its_definition():
    terms = "".join(f"<dt>term {n}<dd>{'word ' * 9}" for n in range(9))
    assert {chunk.text[:4] for chunk in chunks(f"<dl>{terms}</dl>", 120)} == {"term"}


def test_a_long_table_repeats_its_header_and_no_row_is_cut():
    rows = [f"| well {n} | {n}.5 m |" for n in range(40)]
    cells = "".join(f"<tr><td>well {n}<td>{n}.5 m" for n in range(40))
    parts = [each.text.split("\n") for each in chunks(f"<table><tr><th>A<th>B{cells}</table>", 150)]
    assert len(parts) > 5
    assert all(part[:2] == ["| A | B |", "| --- | --- |"] for part in parts)
    assert [row for part in parts for row in part[2:]] == rows


def test_code_is_cut_only_if_it_does_not_fit_and_then_between_lines_and_fences():
    lines = [f"    step({n})  # one" for n in range(30)]
    code = "\n".join(lines)
    html = f"<p>{'Some words. ' * 30}</p><pre class=language-py>{code}</pre>"
    assert chunks(html, 700)[-1].text == f"```py\n{code}\n```"
    parts = [each.text.split("\n") for each in chunks(f"<pre class=language-py>{code}", 200)]
    assert all((part[0], part[-1]) == ("```py", "```") for part in parts)
    assert [line for part in parts for line in part[1:-1]] == lines


def test_a_long_paragraph_is_cut_after_sentences_and_not_in_links():
    sentence = "See <a href=/map>the map. It is new</a> before you go."
    texts = {chunk.text for chunk in chunks(f"<p>{' '.join([sentence] * 9)}", 100)}
    assert texts == {"See [the map. It is new](http://site.test/map) before you go."}


TAGS = ["h1", "h2", "p", "ul", "li", "ol", "blockquote", "dl", "dt", "dd", "pre", "table", "tr"]
TAGS += ["td", "th", "b", "br", "section"]
MARKUP = [f"<{slash}{tag}>" for tag in TAGS for slash in ("", "/")] + [f"<{t} ID>" for t in TAGS]
TEXTS = ["WORD ", "WORD. ", "WORD\n", "1. ", "# ", "``` ", "| ", "WORD " * 12]


@given(st.lists(st.sampled_from(MARKUP + TEXTS * 6), max_size=60), st.integers(20, 200))
def test_the_passages_fit_and_have_each_word_in_order(pieces, size):
    numbers = iter(range(10_000))
    html = re.sub("WORD", lambda _: f"w{next(numbers)}", "".join(pieces))
    named = re.sub(" ID", lambda _: f" id=i{next(numbers)}", html)
    assert handed(named).markdown == handed(html.replace(" ID", "")).markdown
    parts = chunks(named, size)
    assert all(0 < len(part.text) <= size for part in parts)
    words = [word for part in parts for word in re.findall(r"w\d+", part.text)]
    assert list(dict.fromkeys(words)) == re.findall(r"w\d+", handed(named).markdown)
    assert "<th" in html or len(set(words)) == len(words)
