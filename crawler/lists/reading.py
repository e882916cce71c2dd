"""How a list was read, for its user to check."""

import logging
from collections.abc import Sequence
from pathlib import Path

from pydantic import BaseModel

from crawler.errors import InputError, count, quoted, shortened
from crawler.lists.files import TableFile
from crawler.lists.layout import ColumnPick
from crawler.spec import SkippedRow

MAX_WARNINGS = 10
SHOWN_ROWS = 10

log = logging.getLogger(__name__)


class Reading(BaseModel):
    """What was taken from a list, and what could be chosen instead."""

    summary: str
    """The other fields in one line."""
    column: str
    columns: list[str]
    sheet: str | None
    sheets: list[str]
    header: int
    """The header's line, or 0 if there is none."""
    top_lines: dict[int, str]
    """The start of each line that could be the header."""
    encoding: str | None


def reading_of(
    file: TableFile, pick: ColumnPick, noun: str, used: int, skipped: Sequence[SkippedRow]
) -> Reading:
    """Describe a list of which `used` rows gave a `noun`. If none did, raise an InputError."""
    layout, table = pick.layout, pick.layout.table
    names = [layout.names.get(column, f"column {column + 1}") for column in pick.columns]
    places = " and ".join(
        f"the column {quoted(name)}" if layout.headings[column] else name
        for column, name in zip(pick.columns, names, strict=True)
    )
    if table.sheet:
        places += f" of the sheet {quoted(table.sheet)}"
    if not used:
        first = f"line {layout.rows[0].line}: {shortened(skipped[0].reason, 250)}"
        raise InputError(f"{file.path}: no row has a {noun} in {places}; {first}")
    parts = [f"{count(used, noun)} from {places}"]
    if layout.header:
        parts.append(f"with the header on line {layout.header.line}")
    elif layout.start:
        parts.append(f"with no header, below the title {quoted(table.rows[0].filled[0])}")
    elif not table.keys:
        parts.append("with no header")
    if file.encoding and not file.encoding.startswith("UTF"):
        parts.append(f"read as {file.encoding}")
    top = [] if table.keys else table.rows[:SHOWN_ROWS]
    return Reading(
        summary=", ".join(parts),
        column=" and ".join(names),
        columns=list(layout.names.values()),
        sheet=table.sheet,
        sheets=[each.sheet for each in file.tables if each.sheet],
        header=layout.header.line if layout.header else 0,
        top_lines={row.line: ", ".join(row.filled)[:60] for row in top},
        encoding=file.encoding,
    )


def report(
    path: Path, reading: Reading, skipped: Sequence[SkippedRow], flag: str | None = None
) -> None:
    """Log how a list was read. `flag` is the one that gave it, if others can choose for it."""
    choices = {"column": reading.columns, "sheet": reading.sheets}
    others = " or ".join(f"{flag}-{name}" for name, each in choices.items() if len(each) > 1)
    advice = f" To take another, use {others}." if flag and others else ""
    log.info("%s: %s.%s", path, reading.summary, advice)
    for row in skipped[:MAX_WARNINGS]:
        log.warning("%s: entry %d is skipped: %s", path, row.number, row.reason)
    if len(skipped) > MAX_WARNINGS:
        log.warning("%s: in all, %s are skipped", path, count(len(skipped), "row"))
