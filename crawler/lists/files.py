"""From a file to the tables in it, within the limits on its size."""

from pathlib import Path
from typing import NamedTuple

from crawler.errors import InputError
from crawler.lists.delimited import read_delimited
from crawler.lists.hyperlinks import with_hyperlinks
from crawler.lists.json_values import is_json, read_json
from crawler.lists.table import TOP_ROWS, Table, check_size, tidy
from crawler.lists.text import MAX_BYTES, decode, read_bytes
from crawler.lists.workbook import is_workbook, read_sheets

BYTES_PER_ENTRY = 500
LINES_PER_ENTRY = 20
SPARE_LINES = 100_000


class MaxEntries(NamedTuple):
    """The most entries that a list may have, and what sets that."""

    entries: int
    name: str

    def __str__(self) -> str:
        return f"the {self.entries:,} entries of {self.name}"


class TableFile(NamedTuple):
    """The tables in a file. One that is past the limit is cut just past it."""

    path: Path
    limit: MaxEntries
    tables: list[Table]
    encoding: str | None


def read_file(
    path: Path, limit: MaxEntries, content: bytes | None = None, *, hyperlinks: bool = False
) -> TableFile:
    """Read a workbook, JSON or delimited text. With `content`, the path is only the file's name."""
    if content is None:
        content = read_bytes(path, max(MAX_BYTES, limit.entries * BYTES_PER_ENTRY), f" for {limit}")
    lines = max(content.count(b"\n"), content.count(b"\r"))
    if lines > limit.entries * LINES_PER_ENTRY + SPARE_LINES:
        raise InputError(f"{path}: it has far more lines than {limit}")
    most, encoding = limit.entries + TOP_ROWS + 1, None
    if is_workbook(content):
        tables = list(read_sheets(path, content, most))
        if hyperlinks:
            tables = with_hyperlinks(tables, content)
    else:
        text, encoding = decode(path, content)
        if is_json(path, text):
            tables = [read_json(path, tidy(text), most)]
        else:
            tables = read_delimited(tidy(text), most, is_csv=path.suffix.lower() == ".csv")
    tables = [table for table in tables if table.rows and table.width]
    if not tables:
        raise InputError(f"{path}: it has no entries")
    for table in tables:
        check_size(path, table.width, len(table.rows))
    return TableFile(path, limit, tables, encoding)
