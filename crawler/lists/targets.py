"""A list of targets: which columns hold the names, and what each row gives."""

import re
from pathlib import Path
from typing import NamedTuple

from crawler.errors import quoted
from crawler.lists import headings
from crawler.lists.cells import is_placeholder, kind_of
from crawler.lists.choice import NO_CHOICE, Choice
from crawler.lists.files import MaxEntries, read_file
from crawler.lists.layout import ColumnPick, Layout, best_pick
from crawler.lists.reading import Reading, reading_of
from crawler.lists.table import Row, Table
from crawler.settings import Settings
from crawler.spec import SkippedRow, Target

MAX_NAME_WORDS = 8
"""The most words in a cell that looks like a name."""

_TOTAL = re.compile(r"(?i)(grand )?totals?:?|sum(me)?:?|total:? \d+.*")


class TargetFields(NamedTuple):
    """The fields of a goal that a list of targets fills, and how it was read."""

    targets: list[Target]
    skipped_targets: list[SkippedRow]
    reading: Reading


def read_targets(
    path: Path, choice: Choice = NO_CHOICE, content: bytes | None = None
) -> TargetFields:
    """Read a list of names. With `content`, the path is only the file's name."""
    limit = MaxEntries(Settings.from_environment().max_targets, "FORAGER_MAX_TARGETS")
    file = read_file(path, limit, content)
    pick = best_pick(file, choice, _pick)
    layout, describing = pick.layout, _describing(pick)
    numbers: dict[Target, int] = {}
    skipped = []
    for number, row in enumerate(layout.rows, 1):
        name, others = _name(row, pick.columns), layout.others(row, pick.columns)
        try:
            if row is layout.rows[-1] and _is_total(name, others):
                raise ValueError("this row is a total")
            target = _target(row, name, [others[each] for each in describing])
            if target in numbers:
                raise ValueError(f"this row repeats entry {numbers[target]}")
        except ValueError as error:
            skipped.append(SkippedRow(number=number, value=name, columns=others, reason=str(error)))
        else:
            numbers[target] = number
    return TargetFields(
        list(numbers), skipped, reading_of(file, pick, "name", len(numbers), skipped)
    )


def _name(row: Row, columns: tuple[int, ...]) -> str:
    """Join a first and a last name, unless the last is the whole name already."""
    first, last = row.cell(columns[0]), row.cell(columns[-1])
    return last if f"{last} ".startswith(f"{first} ") else f"{first} {last}".strip()


def _is_total(name: str, others: dict[str, str]) -> bool:
    kinds = set(map(kind_of, others.values())) - {"nothing"}
    has_figure = kinds == {"number"} or (not kinds and any(map(str.isdigit, name)))
    return has_figure and _TOTAL.fullmatch(name) is not None


def _target(row: Row, name: str, details: list[str]) -> Target:
    if row.fault or not name:
        raise ValueError(row.fault or "this row has no name")
    if is_placeholder(name):
        raise ValueError(f"{quoted(name)} is not a name")
    return Target.parse({"name": name, "description": ", ".join(filter(None, details))})


def _describing(pick: ColumnPick) -> list[str]:
    """Name the columns of the description: its own and any that spill over from it, or else all."""
    layout = pick.layout
    others = [column for column in layout.names if column not in pick.columns]
    own = [column for column in _under(layout, headings.DESCRIPTION) if column in others]
    if any(row.cell(column) for column in own for row in layout.rows):
        others = [n for n in others if n in own or (n > own[0] and not layout.headings[n])]
    return [layout.names[column] for column in others]


def _pick(table: Table, choice: Choice) -> ColumnPick:
    layout = Layout.of(table, choice)
    if choice.column:
        columns: tuple[int, ...] = (layout.column_called(choice.column),)
        is_named = bool(layout.headings[columns[0]])
    else:
        columns = _named_columns(layout)
        is_named = bool(columns)
        columns = columns or (_likeliest_column(layout),)
    return ColumnPick(layout, columns, is_named, len(_names_in(layout, columns[-1])))


def _under(layout: Layout, wanted: tuple[str, ...]) -> list[int]:
    """Find the columns with one of these headings, in the order of the headings."""
    found = list(map(headings.plain, layout.headings))
    return [column for heading in wanted for column, each in enumerate(found) if each == heading]


def _named_columns(layout: Layout) -> tuple[int, ...]:
    """Find the column that a heading calls the name, or the two of a first and a last name."""
    whole, first = _under(layout, headings.NAME), _under(layout, headings.FIRST_NAME)
    last = _under(layout, headings.LAST_NAME)
    if first and not last and whole:  # as in "Vorname, Name"
        return first[0], whole[0]
    if first and last and not whole:
        return first[0], last[0]
    loose = [n for n, heading in enumerate(layout.headings) if headings.speaks_of_name(heading)]
    named = (*whole, *_under(layout, headings.THING), *loose, *last)
    filled = (column for column in named if any(row.cell(column) for row in layout.rows))
    return (next(filled, named[0]),) if named else ()


def _likeliest_column(layout: Layout) -> int:
    """Find the first column in which most rows have a few words of their own."""
    columns = [n for n in layout.names if n not in _under(layout, headings.DESCRIPTION)]
    if not columns:
        raise ValueError("it has no column of names" if layout.rows else "it has no entries")
    counts = {column: len(_names_in(layout, column)) for column in columns}
    return next(column for column in columns if 2 * counts[column] >= max(counts.values()))


def _names_in(layout: Layout, column: int) -> set[str]:
    cells = (row.cell(column) for row in layout.sample)
    return {cell for cell in cells if kind_of(cell) == "words" and cell.count(" ") < MAX_NAME_WORDS}
