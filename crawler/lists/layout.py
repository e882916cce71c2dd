"""Where a list lies in its file: the sheet, the header and the column, as found or as chosen."""

import re
from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from crawler.errors import InputError, quoted, shortened
from crawler.lists import headings
from crawler.lists.choice import Choice
from crawler.lists.delimited import fitted
from crawler.lists.files import TableFile
from crawler.lists.header import count_titles, find_header
from crawler.lists.table import TOP_ROWS, Row, Table
from crawler.text.plain import clean


@dataclass
class Layout:
    """A table, parted into its title, its header and its body."""

    table: Table
    header: Row | None
    start: int
    """The place of the body's first row."""

    @classmethod
    def of(cls, table: Table, choice: Choice, of_seeds: int | None = None) -> "Layout":
        """Lay out a table. `of_seeds` is the column that is likeliest to hold the URLs."""
        if table.keys or choice.header == 0:
            return cls(table, None, 0)
        top = list(enumerate(table.rows[:TOP_ROWS]))
        if choice.header:
            place = next((place for place, row in top if row.line == choice.header), None)
            if place is None:
                raise ValueError(f"line {choice.header} is not one of its first {TOP_ROWS} rows")
        else:
            place = find_header(table, of_seeds)
        if place is None and choice.column and _place_of(choice.column) is None:
            # To name a column is to say where the header is.
            wanted = headings.plain(choice.column)
            place = next((n for n, row in top if wanted in map(headings.plain, row.filled)), None)
        if place is None:
            return cls(table, None, count_titles(table))
        return cls(table, table.rows[place], place + 1)

    @cached_property
    def headings(self) -> list[str]:
        """Return each column's heading as it is written, which may be empty."""
        written = self.table.keys or (self.header.cells if self.header else [])
        return [clean(each) for each in (written + [""] * self.table.width)[: self.table.width]]

    @cached_property
    def names(self) -> dict[int, str]:
        """Return a distinct name for each column that has a heading or a cell."""
        names: dict[int, str] = {}
        taken: Counter[str] = Counter()
        for column, heading in enumerate(self.headings):
            if heading or any(row.cell(column) for row in self.rows):
                name = first = heading or f"column {column + 1}"
                while taken[name]:
                    taken[first] += 1
                    name = f"{first} ({taken[first]})"
                names[column], taken[name] = name, 1
        return names

    @cached_property
    def rows(self) -> list[Row]:
        """Return the body, less the copies of the header that joined files have."""
        body = self.table.rows[self.start :]
        if not self.header:
            return body
        cells = self.header.cells
        return [fitted(row, len(cells)) for row in body if row.cells != cells]

    @property
    def sample(self) -> list[Row]:
        return self.table.sample[self.start :]

    def column_called(self, wanted: str) -> int:
        """Find a column by its heading, letter or number, or raise a ValueError."""
        for spelling in (str.strip, str.casefold, headings.plain):
            for column, name in self.names.items():
                if spelling(name) == spelling(wanted) != "":
                    return column
        place = _place_of(wanted)
        if place is not None and place in self.names:
            return place
        raise ValueError(f"it has no column {quoted(wanted)}, only {_listed(self.names.values())}")

    def others(self, row: Row, used: Collection[int]) -> dict[str, str]:
        """Give the cells of a row that are not in these columns, under their columns' names."""
        rest = ((column, name) for column, name in self.names.items() if column not in used)
        return {name: "" if row.is_bare else row.cell(column) for column, name in rest}


def _place_of(wanted: str) -> int | None:
    """Count from 0 to the column `C`, `3` or `column 3`."""
    if number := re.fullmatch(r"(?:column )?([0-9]{1,4})", wanted):
        return int(number[1]) - 1
    return ord(wanted.upper()) - ord("A") if re.fullmatch("[A-Za-z]", wanted) else None


def _listed(names: Collection[str]) -> str:
    return shortened(", ".join(map(quoted, names)), 250)


class ColumnPick(NamedTuple):
    """The columns of a table that hold the entries, and how strongly the table bears that out."""

    layout: Layout
    columns: tuple[int, ...]
    """The one column of the entries, or the two of a first and a last name."""
    is_named: bool
    """Whether the heading says that the column holds the entries."""
    entries: int
    """How many of the sampled cells look like entries."""
    neatness: int = 0
    """A rating of the delimiter, which is highest if that leaves addresses whole and alone."""


def best_pick(
    file: TableFile, choice: Choice, pick: Callable[[Table, Choice], ColumnPick]
) -> ColumnPick:
    """Try `pick` on each sheet, or on each way to part the text, and give the best."""
    picks, problems = [], []
    for table in _on_sheet(file, choice.sheet):
        try:
            picks.append(pick(table, choice))
        except ValueError as error:
            problems.append(error)
    if not picks:
        raise InputError(f"{file.path}: {problems[0]}")
    best = max(picks, key=_as_sheet if file.tables[0].sheet else _as_parting)
    if len(best.layout.table.rows) - best.layout.start > file.limit.entries:
        raise InputError(f"{file.path}: it has more than {file.limit}")
    if not best.layout.rows:
        raise InputError(f"{file.path}: it has no entries")
    return best


def _on_sheet(file: TableFile, wanted: str | None) -> list[Table]:
    if not wanted:
        return file.tables
    sheets = {table.sheet: table for table in file.tables if table.sheet}
    for name, table in sheets.items():
        if name.casefold() == wanted.casefold():
            return [table]
    known = f"only {_listed(sheets)}" if sheets else "because it is not a workbook"
    raise InputError(f"{file.path}: it has no sheet {quoted(wanted)}, {known}")


def _as_sheet(pick: ColumnPick) -> tuple[bool, int]:
    """Rank the first sheet with a fitting heading highest, and then the fullest."""
    return (True, 0) if pick.is_named and pick.entries else (False, pick.entries)


def _as_parting(pick: ColumnPick) -> tuple[bool, int, bool, bool]:
    """Rank a way to part a text. Under a lone heading, a comma belongs to the value."""
    header, delimiter = pick.layout.header, pick.layout.table.delimiter
    is_wide = header is not None and len(header.cells) > 1
    return is_wide and pick.is_named, pick.neatness, is_wide, pick.is_named and delimiter != ","
