"""A page's main content as a verdict reads it: its text without menus, sidebars and footers."""

from typing import NamedTuple

from turbohtml import Element

from crawler.document.dom import find_all
from crawler.document.extract.blocks import lines
from crawler.text.plain import collapse


class Content(NamedTuple):
    """The main part of a page, as text."""

    text: str
    """The text, with a line for each block, and `<pre>` as it is."""
    headings: tuple[str, ...] = ()
    linked: str = ""
    """The part of the text that lies in links, outside headings."""


def content_of(root: Element | None) -> Content:
    if root is None:
        return Content("")
    headings = tuple(filter(None, (collapse(node.text) for node in find_all(root, "h1,h2,h3"))))
    linked = " ".join(node.text for node in find_all(root, "a[href]:not(h1 a,h2 a,h3 a)"))
    return Content(lines(root), headings, linked)
