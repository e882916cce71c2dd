"""A page's main content: its text without menus, sidebars and footers."""

import re

from selectolax.lexbor import LexborHTMLParser, LexborNode

from crawler.page.document import BLOCKS, HTML_TYPES, INVISIBLE, decode, is_readable, media_type
from crawler.page.text import collapse

MENU_LINK_SHARE = 0.8
MENU_LINKS = 3

_FURNITURE = (
    "nav,aside,footer,dialog,[hidden],[aria-hidden=true],[role=navigation],[role=banner],"
    "[role=contentinfo],[role=complementary],[role=search]"
)
_FURNITURE_NAME = re.compile(
    r"(?i)(\b|_)(nav(bar|igation|header|footer)?|menu|sidebar|breadcrumbs?|footer|cookies?)(\b|_)"
)
# Marks put into the tree, which survive until its text is taken.
_BREAK, _VERBATIM = "\ufdd0", "\ufdd1"


def main_text(content_type: str, body: bytes) -> str | None:
    """A line for each block, and `<pre>` as it is. None for media without text."""
    media = media_type(content_type)
    if not is_readable(media):
        return None
    decoded = decode(content_type, body)
    if media not in HTML_TYPES:
        return decoded
    tree = LexborHTMLParser(decoded)
    tree.strip_tags(INVISIBLE)
    declared = tree.css("main:not([hidden]),[role=main]")[:1] or tree.css("article")
    root = declared[0] if len(declared) == 1 else tree.body
    if root is None:
        return ""
    _remove_furniture(root, is_declared=len(declared) == 1)
    return _lines(root)


def _remove_furniture(root: LexborNode, *, is_declared: bool) -> None:
    """Where the page does not say which part is the main one, menus are known by their looks."""
    suspects = root.css(_FURNITURE)
    if not is_declared:
        suspects += root.css("header:not(article header)")
        suspects += filter(_has_furniture_name, root.css("[class],[id]"))
        suspects += filter(_is_mostly_links, root.css("ul,ol,table"))
    whole = _prose(root)
    # A wrapper such as <div class="has-sidebar"> holds the content itself.
    for node in [node for node in suspects if 2 * _prose(node) <= whole]:
        if node.mem_id != root.mem_id:
            node.decompose(recursive=False)


def _has_furniture_name(node: LexborNode) -> bool:
    names = f"{node.attrs.sget('class')} {node.attrs.sget('id')}"
    return _FURNITURE_NAME.search(names) is not None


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
