"""The columns of a page's tables."""

from collections import defaultdict
from itertools import islice
from typing import NamedTuple

from crawler.document.rows.labels import key_of
from crawler.document.rows.page import Box, Page

MAX_SPAN = 50


class Column(NamedTuple):
    """The place of a cell."""

    number: int
    heading: str
    """The key of the column's heading. It is empty in a table that has no header."""


class Tables:
    """The tables of one page. Each is laid out when it is first asked about."""

    def __init__(self, page: Page) -> None:
        self._page = page
        self._columns: dict[Box, Column] = {}
        self._from_above: defaultdict[Box, list[Box]] = defaultdict(list)
        self._headers: set[Box] = set()
        self._done: set[Box] = set()

    def column(self, box: Box) -> Column | None:
        """Return the column of the cell that a box lies closely in."""
        cell = next((each for each in islice(box.upwards(), 4) if each.tag in ("td", "th")), None)
        if cell is None:
            return None
        self._lay_out(cell)
        return self._columns.get(cell)

    def cells_from_above(self, row: Box) -> list[Box]:
        """Return the cells of earlier rows that reach down into this one."""
        self._lay_out(row)
        return self._from_above.get(row, [])

    def is_header(self, row: Box) -> bool:
        self._lay_out(row)
        return row in self._headers

    def _lay_out(self, inner: Box) -> None:
        table = next((box for box in inner.upwards() if box.tag == "table"), None)
        if table is None or table in self._done:
            return
        self._done.add(table)
        rows = [row for part in table.children for row in part.children if row.tag == "tr"]
        headings: dict[int, str] = {}
        taken: defaultdict[int, set[int]] = defaultdict(set)
        for at, row in enumerate(rows):
            if is_header := self._looks_like_header(row, rows[at + 1 : at + 2] if at == 0 else []):
                self._headers.add(row)
            number = 0
            for cell in row.children:
                while number in taken[at]:
                    number += 1
                covered = range(number, number + _span(cell, "colspan"))
                if is_header:
                    headings |= dict.fromkeys(covered, key_of(self._page.text_of(cell)))
                for below in range(at + 1, min(at + _span(cell, "rowspan"), len(rows))):
                    taken[below].update(covered)
                    self._from_above[rows[below]].append(cell)
                self._columns[cell] = Column(number, headings.get(number, ""))
                number = covered.stop
            taken.pop(at, None)

    def _looks_like_header(self, row: Box, next_rows: list[Box]) -> bool:
        if len(row.children) < 2:
            return False
        if all(cell.tag == "th" for cell in row.children) or row.path[-2].startswith("thead"):
            return True
        return any(self._is_bold(row) and not self._is_bold(each) for each in next_rows)

    def _is_bold(self, row: Box) -> bool:
        holders = self._page.holders[row.start : row.stop]
        return len(holders) > 1 and all(box.tag in ("b", "strong", "th") for box in holders)


def _span(cell: Box, name: str) -> int:
    written = (cell.node.attr(name) or "").strip()[:4]
    return min(max(int(written), 1), MAX_SPAN) if written.isdecimal() else 1
