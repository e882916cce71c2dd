"""A list as rows of cells, whatever kind of file it came from."""

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from crawler.errors import InputError
from crawler.spec.crawl import MAX_COLUMNS
from crawler.text.plain import as_seen, without_controls

MAX_CELLS = 10_000_000
TOP_ROWS = 20
"""The number of rows in which a header is looked for."""
SAMPLED_ROWS = 200

# A terminal's colours, and the marks that set the direction of a copied text.
_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\u200e\u200f\u202a-\u202e]")


def tidy(text: str) -> str:
    """Give a text as a reader sees it, with its lines and tabs."""
    if text.isascii() and text.isprintable():
        return text
    return as_seen(without_controls(_INVISIBLE.sub("", text)))


def check_size(path: Path, width: int, height: int) -> None:
    if width > MAX_COLUMNS:
        raise InputError(f"{path}: it has more than {MAX_COLUMNS:,} columns")
    if width * height > MAX_CELLS:
        raise InputError(f"{path}: it has more than {MAX_CELLS:,} cells")


class Row(NamedTuple):
    """A row that is not blank."""

    line: int
    cells: list[str]
    source: str = ""
    """The line as it was written, if commas part the row's cells."""
    is_bare: bool = False
    """Whether the row's one cell stands for any column, as a string does among JSON objects."""
    fault: str = ""
    """The reason why the row could not be read, if there is one."""

    def cell(self, column: int) -> str:
        if self.is_bare:
            return self.cells[0]
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


@dataclass
class Table:
    """A sheet of a workbook, or one way to part a text into cells."""

    rows: list[Row]
    sheet: str | None = None
    delimiter: str | None = None
    keys: list[str] | None = None
    """The keys of JSON objects, which need no header."""

    @cached_property
    def width(self) -> int:
        """Count the columns, up to the last that holds anything."""
        width = len(self.keys or ())
        for row in self.rows:
            if any(row.cells[width:]):
                width = max(place for place, cell in enumerate(row.cells, 1) if cell)
        return width

    @cached_property
    def sample(self) -> list[Row]:
        """Return the top rows and others from all over, as a sorted list may begin with gaps."""
        return self.rows[:TOP_ROWS] + self.rows[TOP_ROWS :: len(self.rows) // SAMPLED_ROWS + 1]
