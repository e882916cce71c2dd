"""A table that LiteParse has found, checked against the text that lies in its box."""

import re
from collections.abc import Iterator

from liteparse import LayoutBlock, LayoutCell, ParsedPage, TextItem

from crawler.document.parsers.pdf.hyphens import Hyphens
from crawler.text.plain import as_seen, clean, letters

TORN = 0.1
"""The share of a table's letters that may be of phrases which it has torn apart."""

_PHRASE = re.compile(r"(?:[^\W\d_]+\W+){5}")
_NAME = re.compile(r"(?=.*[^\W\d_]).{1,60}|(19|20)\d\d")
_FIGURE = re.compile(r"\W*\d[\d\W]*")

Rows = list[list[str]]


def rows_of(block: LayoutBlock, page: ParsedPage, running: set[int], hyphens: Hyphens) -> Rows:
    """Return a table's header, which may be empty, and then its other rows."""

    def items(cell: LayoutCell) -> list[TextItem]:
        return [page.text_items[place] for place in cell.text_item_indices]

    def text(cell: LayoutCell) -> str:
        if cell.text_item_indices and running.issuperset(cell.text_item_indices):
            return ""
        written = clean(cell.text.replace("<br>", " "))
        return hyphens.restored(written, [item.text for item in items(cell)])

    header = [text(cell) for cell in block.header or ()]
    rows: Rows = []
    for row in block.rows or ():
        texts = [text(cell) for cell in row]
        rows += filter(any, _parted(texts, [lines_of(items(cell)) for cell in row]))
    # A first row that is set like the others is known by having only names and years.
    if not header and rows[1:] and all(map(_NAME.fullmatch, rows[0][1:])):
        return rows
    return [header, *rows]


def _parted(texts: list[str], cells: Rows) -> Iterator[list[str]]:
    """Yield a row, or the several that were taken for one, as a figure never has two lines."""
    filled = [lines for text, lines in zip(texts, cells, strict=True) if text]
    is_even = len({len(lines) for lines in filled}) == 1 and len(filled) > 1 < len(filled[0])
    is_whole = all(letters("".join(a)) == letters(b) for a, b in zip(cells, texts, strict=True))
    if is_even and is_whole and any(all(map(_FIGURE.fullmatch, lines)) for lines in filled):
        for place in range(len(filled[0])):
            yield ["".join(lines[place : place + 1]) for lines in cells]
    else:
        yield texts


def is_true(rows: Rows, items: list[TextItem]) -> bool:
    """Say whether a table has left phrases whole. One made of framed prose tears them apart."""
    cells = letters(as_seen("".join(map("".join, rows))))
    phrases = [letters(as_seen(item.text)) for item in items if _PHRASE.search(item.text[:200])]
    return sum(len(phrase) for phrase in phrases if phrase not in cells) <= TORN * len(cells)


def lines_of(items: list[TextItem]) -> list[str]:
    """Return the text of some items, line by line."""
    lines: list[list[TextItem]] = []
    for item in sorted(items, key=lambda item: item.y):
        if not lines or item.y > lines[-1][0].y + lines[-1][0].height / 2:
            lines.append([])
        lines[-1].append(item)
    ordered = (sorted(line, key=lambda item: item.x) for line in lines)
    return [clean(" ".join(item.text for item in line)) for line in ordered]
