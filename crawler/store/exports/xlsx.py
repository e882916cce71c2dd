"""The goals as a workbook, in which numbers and dates are such, and all else is text."""

import re
import tempfile
from collections.abc import Iterator
from datetime import datetime
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from crawler.store.exports.sheet import Sheet, sheet_of
from crawler.store.exports.source import ExportSource

MAX_ROWS = 1_048_576
MAX_TEXT = 32_767
"""The most that Excel takes in a sheet, and in a cell."""
CUT = " [cut here: the whole text is in the CSV export]"
READ_BYTES = 65_536

_NUMBER = re.compile(
    r"(?P<before>[$€£¥] ?)?(?P<minus>-)?"
    r"(?P<whole>0|[1-9]\d{0,10}|[1-9]\d{0,2}(?:,\d{3}){1,3}|(?P<dotted>[1-9]\d{0,2}(?:\.\d{3}){1,3})(?=,))"
    r"(?:(?P<point>[.,])(?P<decimals>\d{1,4}))?(?P<after> ?[$€£¥])?",
    re.ASCII,
)
_DATE = re.compile(
    r"(?P<day>\d{4}-\d\d-\d\d)(?:T(?P<time>\d\d:\d\d(?::\d\d)?)(?:\.\d+)?"
    r"(?P<zone>Z|[-+]\d\d:\d\d)?)?",
    re.ASCII,
)
_CODE = re.compile(r"0\d+|\d{12,}")
_NAMES_A_CODE = re.compile(
    r"(?i)(.*[ _-])?(sku|id|isbn|ean|gtin|upc|mpn|code|zip|postcode|phone|tel|fax|version)"
    r"([ _-].*|\d*)"
)


class Typed(NamedTuple):
    """A value, with the format that shows it as the page did."""

    value: float | datetime
    shown_as: str


def write(source: ExportSource) -> Iterator[bytes]:
    """Write a workbook. A zip file ends with its index, so it is made on disk and then read."""
    sheet = sheet_of(source)
    with tempfile.TemporaryDirectory(prefix="forager-") as folder:
        _write_book(sheet, path := Path(folder, "goals.xlsx"))
        with path.open("rb") as file:
            yield from iter(partial(file.read, READ_BYTES), b"")


def _write_book(sheet: Sheet, path: Path) -> None:
    from xlsxwriter import Workbook  # late: it is slow to load

    typed = _typed_columns(sheet)
    options = {"constant_memory": True, "tmpdir": str(path.parent), "use_zip64": True}
    with Workbook(str(path), options) as book:
        style = cache(lambda shown_as: book.add_format({"num_format": shown_as}))
        page, line = _new_page(book, sheet.columns), 0
        for row in sheet.rows():
            if (line := line + 1) == MAX_ROWS:
                page, line = _new_page(book, sheet.columns), 1
            for place, column in enumerate(sheet.columns):
                cell = row.get(column)
                if isinstance(cell, bool):
                    page.write_boolean(line, place, cell)
                elif isinstance(cell, int | float):
                    page.write_number(line, place, cell)
                elif column in typed and (each := _typed(str(cell))):
                    page.write(line, place, each.value, style(each.shown_as))
                elif cell:
                    # Never `write`, which takes a text for a formula or a link by its start.
                    page.write_string(line, place, _within_a_cell(str(cell)))


def _new_page(book: Any, columns: list[str]) -> Any:
    number = len(book.worksheets()) + 1
    page = book.add_worksheet("Goals" if number == 1 else f"Goals {number}")
    bold = book.add_format({"bold": True})
    page.set_column(0, len(columns) - 1, 22)
    page.freeze_panes(1, 0)
    for place, column in enumerate(columns):
        page.write_string(0, place, column, bold)
    return page


def _typed_columns(sheet: Sheet) -> set[str]:
    """Return the columns whose texts may be numbers or dates.

    One code such as 01234 shows that the 56789 below it is no number either.
    """
    columns = {c for c, name in sheet.fields.items() if not _NAMES_A_CODE.fullmatch(name)}
    for row in sheet.rows() if columns else ():
        columns -= {column for column in columns if _CODE.fullmatch(str(row[column]))}
    return columns | {"fetched_at"}


def _typed(text: str) -> Typed | None:
    if len(text) > 40:
        return None
    if found := _DATE.fullmatch(text):
        return _date(found)
    found = _NUMBER.fullmatch(text)
    return _number(found) if found else None


def _date(found: re.Match[str]) -> Typed | None:
    try:
        moment = datetime.fromisoformat(f"{found['day']}T{found['time'] or '00:00'}")
    except ValueError:
        return None
    # A cell has no zone. It keeps the local time, and its format says which.
    zone = f' "{found["zone"]}"' if found["zone"] else ""
    shown_as = f"yyyy-mm-dd hh:mm{zone}" if found["time"] else "yyyy-mm-dd"
    return Typed(moment, shown_as) if moment.year > 1900 else None


def _number(found: re.Match[str]) -> Typed | None:
    """Return a number, unless it can be read in two ways, as 1.299 € can."""
    whole, decimals = found["whole"], found["decimals"] or ""
    has_sign = bool(found["before"] or found["after"])
    if found["point"] == "," and ("," in whole or len(decimals) != 2 or not has_sign):
        return None
    is_open = has_sign and len(decimals) == 3
    if is_open or ("," in whole and not decimals and found["after"]):
        return None
    value = float(f"{found['minus'] or ''}{re.sub('[.,]', '', whole)}.{decimals}")
    digits = ("0" if whole.isdigit() else "#,##0") + (f".{'0' * len(decimals)}" if decimals else "")
    before, after = (f'"{sign}"' if sign else "" for sign in found.group("before", "after"))
    return Typed(value, f"{before}{digits}{after}")


def _within_a_cell(text: str) -> str:
    """Cut a text to what a cell holds. Excel counts a character beyond U+FFFF twice."""
    if len(text) <= MAX_TEXT // 2 or len(units := text.encode("utf-16-le")) <= 2 * MAX_TEXT:
        return text
    return units[: 2 * (MAX_TEXT - len(CUT))].decode("utf-16-le", "ignore") + CUT
