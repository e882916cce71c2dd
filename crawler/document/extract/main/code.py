"""Listings of code without their line numbers, so that they run when they are pasted."""

import re

from turbohtml import Element, Text

from crawler.document.dom import attribute, child_elements, find

_NUMBER = (
    "pre :is(.linenos,.lineno,.ln,.lnt,.line-number,.linenumber,.line-numbers-rows,"
    "[style*='user-select:none'],[style*='user-select: none'])"
)
_ONLY_NUMBERS = re.compile(r"[\d\s]*")
_GUTTER = "pre,.gutter,.linenos,.hljs-ln-numbers,.blob-num,.line-numbers,.crayon-nums"


def unnumber_listings(body: Element) -> None:
    """Take the numbers and the buttons out of each listing, and each listing out of its table."""
    for table in body.select("table"):
        if find(table, _GUTTER) and (cells := _cells_of_code(table)):
            _replace(table, cells)
    for number in body.select(_NUMBER):
        if _ONLY_NUMBERS.fullmatch(number.text):
            number.extract()
    body.remove("pre button")


def _cells_of_code(table: Element) -> list[Element]:
    """Return the second cell of each row, if the first cells only number them."""
    cells = []
    for row in table.select("tr"):
        pair = list(child_elements(row))
        if len(pair) != 2 or not find(pair[0], _GUTTER):
            return []
        if not _ONLY_NUMBERS.fullmatch(pair[0].text):
            return []
        cells.append(pair[1])
    return cells


def _replace(table: Element, cells: list[Element]) -> None:
    listing = find(cells[0], "pre") if len(cells) == 1 else None
    if listing is None:
        listing = Element("pre")
        for cell in cells:
            listing.extend([*cell, Text("\n")])
    # Hexo names the language as a bare class.
    if figure := table.closest("figure.highlight"):
        named = [name for name in attribute(figure, "class").split() if name != "highlight"]
        for name in named[:1]:
            listing.add_class(f"language-{name}")
    if table.closest("pre"):
        listing.tag = "span"
    table.replace_with(listing)
