"""An element as GitHub's Markdown, in which a page's text stays text.

turbohtml writes the Markdown, and falls back on HTML for what that cannot say. So it is given a
copy of the element that has only plain structure, regular tables and absolute web links.
"""

import re
from collections.abc import Iterator
from html import escape
from typing import NamedTuple

import turbohtml
from selectolax.lexbor import LexborNode

from crawler.page import urls
from crawler.page.extract.blocks import BLOCKS, HEADINGS, lines
from crawler.page.extract.tables import grid
from crawler.page.text import without_controls

MAX_NESTING = 8
"""Lists and quotations that lie deeper lose their marks."""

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
"""These stand for such a `<` of the page's while the Markdown is written."""
_EMPHASIS = re.compile("(?:</?(?:strong|em|del|s)>)+")


class _Within(NamedTuple):
    """What an element lies in."""

    base: str
    nesting: int = 0
    inline: frozenset[str] = frozenset()


_Pieces = Iterator[str | tuple[LexborNode, _Within]]
"""Markup, and the elements whose markup goes between."""


def markdown_of(root: LexborNode, base: str) -> str:
    """`base` is what its links are relative to."""
    copy, stack = [], [_element(root, _Within(base))]
    while stack:  # not by recursion, because a page can nest deeper than Python does
        if (piece := next(stack[-1], None)) is None:
            stack.pop()
        elif isinstance(piece, str):
            copy.append(piece)
        else:
            stack.append(_element(*piece))
    markdown = turbohtml.parse("".join(copy)).to_markdown(_STYLE)
    return _EMPHASIS.sub(_gap, markdown).replace(_IN_PROSE, "&lt;").replace(_IN_CODE, "<")


def _gap(tags: re.Match[str]) -> str:
    """Emphasis that asterisks cannot mark is not worth a tag. Two marks must not then meet."""
    before, after = (
        tags.string[tags.start() - 1 : tags.start()],
        tags.string[tags.end() : tags.end() + 1],
    )
    return " " if before and after and before in "`*~!" and after in "`*~[" else ""


def _element(node: LexborNode, within: _Within) -> _Pieces:
    tag = node.tag or ""
    if tag in ("br", "hr"):
        yield f"<{tag}>"
    elif tag == "pre":
        yield f"<pre{_language(node)}>\n{_escaped(lines(node))}</pre>"
    elif tag == "img":
        yield _image(node, within)
    elif tag == "a":
        yield from _link(node, within)
    elif tag == "table" and (rows := grid(node)):
        yield from _table(node, rows, within)
    else:
        yield from _wrapped(node, _TAGS.get(tag), within)


def _wrapped(node: LexborNode, tag: str | None, within: _Within) -> _Pieces:
    if tag in within.inline or (tag in _INLINE and "code" in within.inline):
        tag = None
    elif tag in _INLINE:
        within = within._replace(inline=within.inline | {str(tag)})
    elif tag in (*_NESTING, "li") and within.nesting >= 2 * MAX_NESTING:
        tag = "div"
    elif tag in (*_NESTING, "li"):
        within = within._replace(nesting=within.nesting + 1)
    start = node.attrs.sget("start") if tag == "ol" else ""
    numbered = f' start="{start}"' if re.fullmatch("[0-9]{1,8}", start) else ""
    yield f"<{tag}{numbered}>" if tag else ""
    yield from _children(node, within)
    yield f"</{tag}>" if tag else ""


def _children(node: LexborNode, within: _Within) -> _Pieces:
    for child in node.iter(include_text=True):
        if child.is_text_node:
            yield _escaped(child.text_content or "", is_prose="code" not in within.inline)
        elif child.is_element_node:
            yield child, within


def _escaped(text: str, *, is_prose: bool = False) -> str:
    text = without_controls(text).replace("\N{NO-BREAK SPACE}", " ")
    return escape(_TAG_START.sub(_IN_PROSE if is_prose else _IN_CODE, text))


def _link(node: LexborNode, within: _Within) -> _Pieces:
    reference = node.attrs.sget("href").strip()
    is_shown = node.text(strip=True) or node.css_first("img")
    is_own_heading = reference.startswith("#") and node.parent and node.parent.tag in HEADINGS
    url = urls.absolute(reference, within.base) if reference else None
    if url and url.startswith(("http:", "https:", "mailto:")) and is_shown and not is_own_heading:
        yield f'<a href="{escape(url)}">'
        yield from _children(node, within)
        yield "</a>"
    else:
        yield from _children(node, within)


def _image(node: LexborNode, within: _Within) -> str:
    """One that is loaded late has a placeholder as its `src`."""
    attributes = node.attrs
    reference = attributes.sget("data-src") or attributes.sget("src")
    alt = _escaped(attributes.sget("alt"), is_prose=True)
    url = urls.resolve(reference, within.base) if reference else None
    return f'<img src="{escape(url)}" alt="{alt}">' if url else alt


def _table(node: LexborNode, rows: list[list[LexborNode | None]], within: _Within) -> _Pieces:
    for caption in node.iter():
        if caption.tag == "caption":
            yield caption, within
    yield "<table>"
    for place, row in enumerate(rows):
        is_head = not place and all(cell is None or _is_header(cell) for cell in row)
        tag = "th" if is_head else "td"
        yield "<tr>"
        for cell in row:
            yield f"<{tag}>"
            yield from _children(cell, within) if cell else ()
            yield f"</{tag}>"
        yield "</tr>"
    yield "</table>"


def _is_header(cell: LexborNode) -> bool:
    section = cell.parent and cell.parent.parent
    return cell.tag == "th" or not cell.text(strip=True) or bool(section and section.tag == "thead")


def _language(pre: LexborNode) -> str:
    near = (pre.css_first("code"), pre, pre.parent, pre.parent and pre.parent.parent)
    named = _LANGUAGE.search(" ".join(node.attrs.sget("class") for node in near if node))
    return f' class="language-{named[1]}"' if named else ""
