"""Small edits of real pages, of the kinds that a watch must not miss."""

import re
from collections.abc import Callable

from selectolax.lexbor import LexborHTMLParser, LexborNode

_DATE = re.compile(r"\b20\d\d(?=[-/年]\d)|(?<=\d, )20\d\d\b|(?<=[a-z]{3} )20\d\d\b")
_PRICE = re.compile(r"(?<=[$€£¥])\d|\d(?=円)")
_AMOUNT = re.compile(r"^\d(?=[\d,]*\.\d\d$)")
"""A shop may have the currency's sign in an element of its own."""

Edit = Callable[[LexborHTMLParser, list[LexborNode]], bool]


def _title(tree: LexborHTMLParser, _content: list[LexborNode]) -> bool:
    if title := tree.css_first("title"):
        title.insert_child(" CANCELLED")
    return title is not None


def _number(*patterns: re.Pattern[str]) -> Edit:
    def raise_by_one(_tree: LexborHTMLParser, content: list[LexborNode]) -> bool:
        for node in content:
            text = node.text_content or ""
            for pattern in patterns:
                if pattern.search(text):
                    node.replace_with(pattern.sub(lambda m: str(int(m[0]) + 1), text, count=1))
                    return True
        return False

    return raise_by_one


def _link(_tree: LexborHTMLParser, content: list[LexborNode]) -> bool:
    links = [n for n in content if n.tag == "a" and n.attrs.sget("href").startswith(("/", "http"))]
    for link in links[-1:]:
        address = link.attrs.sget("href").partition("#")[0]
        link.attrs["href"] = f"{address}{'&' if '?' in address else '?'}version=2"
    return bool(links)


EDITS: dict[str, Edit] = {
    "titles": _title,
    "dates": _number(_DATE),
    "prices": _number(_PRICE, _AMOUNT),
    "links": _link,
}
"""Each changes one thing that the page has, and says whether it has such a thing."""


def edited(html: bytes, kind: str, content: str, furniture: str) -> bytes | None:
    """Give the page with one edit within its own content. None if it has nothing of that kind."""
    tree = LexborHTMLParser(html)
    root = tree.css_first(content) or tree.body
    left_out = {n.mem_id for box in root.css(furniture) for n in box.traverse(include_text=True)}
    nodes = [node for node in root.traverse(include_text=True) if node.mem_id not in left_out]
    return tree.html.encode() if EDITS[kind](tree, nodes) else None
