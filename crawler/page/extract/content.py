"""A page's main content: its text without menus, sidebars and footers."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from selectolax.lexbor import LexborHTMLParser, LexborNode

from crawler.page.text import collapse

MENU_LINK_SHARE = 0.8
MENU_LINKS = 3
MAX_MEASURED_LINKS = 200_000

INVISIBLE = ["script", "style", "noscript", "template"]
BLOCKS = (
    "address,article,aside,blockquote,br,button,caption,dd,details,div,dl,dt,fieldset,figcaption,"
    "figure,footer,form,h1,h2,h3,h4,h5,h6,header,hr,legend,li,main,nav,ol,option,p,pre,section,"
    "summary,table,td,th,tr,ul"
)

_FURNITURE = (
    "nav,aside,footer,dialog,select,[hidden],[aria-hidden=true],[role=navigation],[role=banner],"
    "[role=contentinfo],[role=complementary],[role=search]"
)
_NAMES = (
    "nav(bar|igation|header|footer)?|menu|sidebar|breadcrumbs?|masthead|blogroll|foot(er)?"
    "|copyright|cookies?"
)
_IS_FURNITURE = re.compile(rf"(?i)(^| )((site|page|main|top)[-_]?)?({_NAMES})( |$)")
_HINTS_AT_FURNITURE = re.compile(rf"(?i)(\b|_)({_NAMES})(\b|_)")
# Marks put into the tree, which survive until its text is taken.
_BREAK, _VERBATIM = "\ufdd0", "\ufdd1"


class Content(NamedTuple):
    """The main part of a page, as text."""

    text: str
    """A line for each block, and `<pre>` as it is."""
    headings: tuple[str, ...] = ()
    linked: str = ""
    """The part of the text that lies in links, outside headings."""


def main_content(tree: LexborHTMLParser) -> Content:
    """It takes the tree apart."""
    tree.strip_tags(INVISIBLE)
    declared = tree.css("main:not([hidden]),[role=main]")[:1] or tree.css("article")
    root = declared[0] if len(declared) == 1 else tree.body
    if root is None:
        return Content("")
    _remove_furniture(root, is_declared=len(declared) == 1)
    headings = tuple(filter(None, (collapse(node.text()) for node in root.css("h1,h2,h3"))))
    linked = " ".join(node.text() for node in root.css("a[href]:not(h1 a,h2 a,h3 a)"))
    return Content(_lines(root), headings, linked)


def _remove_furniture(root: LexborNode, *, is_declared: bool) -> None:
    """Where the page does not say which part is the main one, menus are known by their looks."""
    sure = root.css(_FURNITURE)
    suspects: list[LexborNode] = []
    if not is_declared:
        sure += root.css("header:not(article header),#header")
        for node in root.css("[class],[id]"):
            names = f"{node.attrs.sget('class')} {node.attrs.sget('id')}"
            if _HINTS_AT_FURNITURE.search(names):
                (sure if _IS_FURNITURE.search(names) else suspects).append(node)
        suspects += filter(_is_mostly_links, _affordable(root.css("ul,ol,table")))
    whole = _prose(root)
    # <div class="has-sidebar">, or a <nav> that was never closed, holds the content itself.
    doomed = [node for node in _affordable(suspects) if 2 * _prose(node) <= whole]
    doomed += [
        node for node in _affordable(sure) if not node.css_first("h1") or 2 * _prose(node) <= whole
    ]
    for node in doomed:
        if node.mem_id != root.mem_id:
            node.decompose(recursive=False)


def _affordable(nodes: list[LexborNode]) -> Iterator[LexborNode]:
    """Nodes that lie within each other have their links measured again and again."""
    measured = 0
    for node in nodes:
        if (measured := measured + len(node.css("a[href]"))) > MAX_MEASURED_LINKS:
            return
        yield node


def _is_mostly_links(node: LexborNode) -> bool:
    enough = len(node.css("a[href]")) >= MENU_LINKS
    return enough and _prose(node) <= (1 - MENU_LINK_SHARE) * _length(node)


def _prose(node: LexborNode) -> int:
    """How much of a node's text lies outside links."""
    return _length(node) - sum(map(_length, node.css("a[href]")))


def _length(node: LexborNode) -> int:
    return len(node.text(strip=True))


def _lines(root: LexborNode) -> str:
    for block in root.css(BLOCKS):
        mark = " " if block.tag in ("td", "th") else _BREAK
        block.insert_before(mark + _VERBATIM * (block.tag == "pre"))
        block.insert_after(mark)
    lines = (
        part[1:].strip("\n") if part.startswith(_VERBATIM) else collapse(part)
        for part in root.text().split(_BREAK)
    )
    return "\n".join(filter(None, lines))
