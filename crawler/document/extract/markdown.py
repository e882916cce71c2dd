"""An element as GitHub's Markdown, in which a page's text stays text.

turbohtml writes the Markdown, as the fastest converter that escapes a page's text. It falls back on
HTML for what Markdown cannot say. So it is given a copy of the element that has only plain
structure, regular tables and absolute web links.
"""

import re
from collections.abc import Iterator
from html import escape
from typing import NamedTuple

import turbohtml
from turbohtml import Element, Text

from crawler.document.dom import (
    attribute,
    child_elements,
    find,
    own_text,
    parent_of,
    tag_of,
    text_length,
)
from crawler.document.extract.anchors import Anchor, Marker
from crawler.document.extract.blocks import BLOCKS, HEADINGS, lines
from crawler.document.extract.formulas import FORMULA
from crawler.document.extract.tables import grid
from crawler.text.plain import clean, without_controls
from crawler.url import urls

MAX_NESTING = 8
"""The depth past which lists and quotations lose their marks."""

_STYLE = turbohtml.Markdown(
    inline=turbohtml.Markdown.Inline(sup="^"),
    tables=turbohtml.Markdown.Tables(header="detect", cell_blocks="text"),
)
_NESTING = frozenset({"ul", "ol", "blockquote"})
_INLINE = {
    **dict.fromkeys(("b", "strong"), "strong"),
    **dict.fromkeys(("i", "em"), "em"),
    **dict.fromkeys(("code", "tt", "kbd", "samp"), "code"),
    **dict.fromkeys(("s", "del", "strike"), "del"),
    "sup": "sup",
}
_TAGS = {
    **dict.fromkeys(BLOCKS.split(","), "div"),
    **{tag: tag for tag in ("p", "li", *HEADINGS, *_NESTING)},
    **_INLINE,
}
_LANGUAGE = re.compile(r"(?:^|\s)(?:language|lang|highlight)-(?!default|none)([\w+#-]{1,30})")
# Not every dialect takes `\<` for text, but each takes `&lt;`.
_TAG_START = re.compile(r"<(?=[A-Za-z/!?]|$)")
_IN_PROSE, _IN_CODE = "\ufdd2", "\ufdd3"
"""The stand-ins for a `<` that looks like the start of a tag, while the Markdown is written."""
_EMPHASIS = re.compile("(?:</?(?:strong|em|del|s)>)+")


_FORMULA, _END = "\ufdd4", "\ufdd5"
_SET_ASIDE = re.compile(f"{_FORMULA}([0-9]+){_END}")
_UNSAFE_IN_TEX = re.compile(r"<(?! )|\](?=[(\[:])|`")


class Markdown(NamedTuple):
    """A page's Markdown, with the places in it that can be cited."""

    text: str
    anchors: list[Anchor]


class _Within(NamedTuple):
    """What an element lies in."""

    base: str
    marker: Marker
    formulas: list[str]
    """The TeX of each formula so far. It is kept from the converter, which would escape it."""
    is_cell: bool = False
    nesting: int = 0
    inline: frozenset[str] = frozenset()


_Pieces = Iterator[str | tuple[Element, _Within]]
"""Markup, and the elements whose markup goes between."""


def markdown_of(root: Element, base: str) -> Markdown:
    """Return an element as Markdown. `base` is what its links are relative to."""
    within = _Within(base, Marker(), [])
    copy, stack = [], [_element(root, within)]
    while stack:  # not by recursion, because a page can nest deeper than Python does
        if (piece := next(stack[-1], None)) is None:
            stack.pop()
        elif isinstance(piece, str):
            copy.append(piece)
        else:
            stack.append(_element(*piece))
    markdown = turbohtml.parse("".join(copy)).to_markdown(_STYLE)
    markdown = _EMPHASIS.sub(_gap, markdown).replace(_IN_PROSE, "&lt;").replace(_IN_CODE, "<")
    markdown = _SET_ASIDE.sub(lambda found: within.formulas[int(found[1])], markdown)
    return Markdown(*within.marker.take_from(markdown))


def _gap(tags: re.Match[str]) -> str:
    """Return what takes the place of some tags of emphasis."""
    # Emphasis that asterisks cannot mark is not worth a tag. Two marks must not then meet.
    before, after = (
        tags.string[tags.start() - 1 : tags.start()],
        tags.string[tags.end() : tags.end() + 1],
    )
    return " " if before and after and before in "`*~!" and after in "`*~[" else ""


def _element(node: Element, within: _Within) -> _Pieces:
    tag = node.tag
    within.marker.enter(node)
    if tag in ("br", "hr"):
        yield f"<{tag}>"
    elif tag == FORMULA:
        yield _formula(node.text, within)
    elif tag == "pre":
        yield f"<pre{_language(node)}>\n{within.marker.marked(_escaped(lines(node)))}</pre>"
    elif tag == "img":
        yield _image(node, within)
    elif tag == "a":
        yield from _link(node, within)
    elif tag == "table" and (rows := grid(node)):
        yield from _table(node, rows, within)
    else:
        yield from _wrapped(node, _TAGS.get(tag), within)


def _wrapped(node: Element, tag: str | None, within: _Within) -> _Pieces:
    if tag in within.inline or (tag in _INLINE and "code" in within.inline):
        tag = None
    elif tag in _INLINE:
        within = within._replace(inline=within.inline | {str(tag)})
    elif tag in (*_NESTING, "li") and within.nesting >= 2 * MAX_NESTING:
        tag = "div"
    elif tag in (*_NESTING, "li"):
        within = within._replace(nesting=within.nesting + 1)
    start = attribute(node, "start") if tag == "ol" else ""
    numbered = f' start="{start}"' if re.fullmatch("[0-9]{1,8}", start) else ""
    yield f"<{tag}{numbered}>" if tag else ""
    yield from _children(node, within)
    yield f"</{tag}>" if tag else ""


def _children(node: Element, within: _Within) -> _Pieces:
    for child in node:
        if isinstance(child, Text):
            text = _escaped(own_text(child), is_prose="code" not in within.inline)
            yield within.marker.marked(text)
        elif isinstance(child, Element):
            yield child, within


def _escaped(text: str, *, is_prose: bool = False) -> str:
    text = without_controls(text).replace("\N{NO-BREAK SPACE}", " ")
    return escape(_TAG_START.sub(_IN_PROSE if is_prose else _IN_CODE, text))


def _formula(tex: str, within: _Within) -> str:
    """Set a formula aside, with spaces where a reader that knows no TeX would see a tag or link."""
    tex = _UNSAFE_IN_TEX.sub(lambda sign: "'" if sign[0] == "`" else f"{sign[0]} ", clean(tex))
    if not (tex.startswith("$") and tex.endswith("$")):
        return _escaped(tex, is_prose=True)
    if within.is_cell:
        tex = tex.replace("\\|", "\\Vert ").replace("|", "\\vert ")
    within.formulas.append(without_controls(tex))
    return f"{_FORMULA}{len(within.formulas) - 1}{_END}"


def _link(node: Element, within: _Within) -> _Pieces:
    reference = attribute(node, "href").strip()
    is_shown = text_length(node) or find(node, "img")
    is_own_heading = reference.startswith("#") and tag_of(node.parent) in HEADINGS
    url = urls.absolute(reference, within.base) if reference else None
    if url and url.startswith(("http:", "https:", "mailto:")) and is_shown and not is_own_heading:
        yield f'<a href="{escape(url)}">'
        yield from _children(node, within)
        yield "</a>"
    else:
        yield from _children(node, within)


def _image(node: Element, within: _Within) -> str:
    """Return the markup of a picture, or its description if it has no URL."""
    reference = attribute(node, "src")
    alt = _escaped(attribute(node, "alt"), is_prose=True)
    url = urls.resolve(reference, within.base) if reference else None
    return f'<img src="{escape(url)}" alt="{alt}">' if url else alt


def _table(node: Element, rows: list[list[Element | None]], within: _Within) -> _Pieces:
    for caption in child_elements(node):
        if caption.tag == "caption":
            yield caption, within
    yield "<table>"
    within = within._replace(is_cell=True)
    for place, row in enumerate(rows):
        if tr := parent_of(next(filter(None, row), None)):
            within.marker.enter(tr)
        is_head = not place and all(cell is None or _is_header(cell) for cell in row)
        tag = "th" if is_head else "td"
        yield "<tr>"
        for cell in row:
            yield f"<{tag}>"
            if cell:
                within.marker.enter(cell)
                yield from _children(cell, within)
            yield f"</{tag}>"
        yield "</tr>"
    yield "</table>"


def _is_header(cell: Element) -> bool:
    section = parent_of(cell.parent)
    return cell.tag == "th" or not text_length(cell) or tag_of(section) == "thead"


def _language(pre: Element) -> str:
    near = (find(pre, "code"), pre, parent_of(pre), parent_of(pre.parent))
    named = _LANGUAGE.search(" ".join(attribute(node, "class") for node in near if node))
    return f' class="language-{named[1]}"' if named else ""
