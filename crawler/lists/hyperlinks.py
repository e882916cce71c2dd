"""The addresses behind a workbook's cells. calamine does not give them, but office-oxide does."""

import io
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from crawler.lists.cells import kind_of
from crawler.lists.table import Table, tidy
from crawler.text.plain import collapse

# office-oxide reads no further.
MAX_ROWS = 10_000
# office-oxide takes about 2 kB for each cell.
MAX_LINKED_CELLS = 250_000

_XLS_LINK = bytes.fromhex("d0c9ea79f9bace11")  # how the class id of a hyperlink record begins


def with_hyperlinks(tables: list[Table], data: bytes) -> list[Table]:
    """Add a copy of each column that has links behind its words, with the addresses instead."""
    cells = sum(min(len(table.rows), MAX_ROWS) * table.width for table in tables)
    if cells > MAX_LINKED_CELLS or not _has_links(data):
        return tables
    import office_oxide  # late: most workbooks have no links

    try:
        with office_oxide.Document.from_bytes(data, "xlsx" if data[:2] == b"PK" else "xls") as file:
            sheets = {each.get("title"): each for each in file.to_ir()["sections"]}
    except office_oxide.OfficeOxideError:
        return tables
    return [_with_links(table, sheets.get(table.sheet, {})) for table in tables]


def _has_links(data: bytes) -> bool:
    if not data.startswith(b"PK"):
        return _XLS_LINK in data
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = [n for n in archive.namelist() if "worksheets/" in n and n.endswith(".xml")]
        return any(b"hyperlink" in archive.read(name).lower() for name in names)


def _with_links(table: Table, sheet: dict[str, Any]) -> Table:
    # The library does not say where a cell is, so cells are matched by their text, in order.
    behind = defaultdict(list)
    for text, link in reversed(list(_cells(sheet))):
        behind[text].append(link)
    links = {}
    for row in table.rows:
        for column, cell in enumerate(row.cells):
            waiting = behind.get(collapse(cell))
            link = waiting.pop() if waiting else ""
            # A link stays as it was when someone types another address over it.
            if link.lower().startswith("http") and kind_of(cell) != "link":
                links[row.line, column] = link
    columns = sorted({column for _, column in links})
    rows = [
        row._replace(
            cells=row.cells[: table.width]
            + [links.get((row.line, c), row.cell(c)) for c in columns]
        )
        for row in table.rows
    ]
    return replace(table, rows=rows)


def _cells(sheet: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """Yield the text and the link of each cell. `HYPERLINK("…")` is a link too."""
    for element in sheet.get("elements", ()):
        rows = element.get("rows") or [{"cells": [{"content": [element]}]}]
        for cell in (cell for row in rows for cell in row["cells"]):
            runs = [run for part in cell["content"] for run in part.get("content", ())]
            link = next((run["hyperlink"] for run in runs if "hyperlink" in run), "")
            if cell.get("formula", "").startswith('HYPERLINK("'):
                address, _, after = cell["formula"].removeprefix('HYPERLINK("').partition('"')
                link = "" if after.lstrip().startswith("&") else address
            yield collapse(tidy("".join(run.get("text", " ") for run in runs))), tidy(link)
