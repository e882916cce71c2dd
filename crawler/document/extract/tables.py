"""HTML tables: telling data from layout, and laying out cells that span."""

from turbohtml import Element

from crawler.document.dom import attribute, child_elements, find, find_all

MAX_COLUMNS = 100
MAX_CELLS = 200_000


def is_layout(table: Element) -> bool:
    """Say whether a table only places the parts of a page, and holds no data."""
    if attribute(table, "role") == "presentation":
        return True
    has_parts = len(find_all(table, "table")) > 1 or find(table, "h1,h2,h3,form")
    return bool(has_parts) and not find(table, "th")


def grid(table: Element) -> list[list[Element | None]]:
    """Return a table's rows, all of one length, with None where a cell goes on or there is none.

    There are none if it is better read as a row of blocks: a cell of Markdown holds only a line.
    """
    if is_layout(table) or find(table, "pre") or len(find_all(table, "table")) > 1:
        return []
    rows: list[list[Element | None]] = []
    taken_until: dict[int, int] = {}
    for number, tr in enumerate(find_all(table, "tr")):
        row: list[Element | None] = []
        for cell in (each for each in child_elements(tr) if each.tag in ("td", "th")):
            while taken_until.get(len(row), 0) > number:
                row.append(None)
            columns = range(len(row), len(row) + _span(cell, "colspan"))
            taken_until.update(dict.fromkeys(columns, number + _span(cell, "rowspan")))
            row += [cell, *[None] * (len(columns) - 1)]
            if len(row) > 2 * MAX_COLUMNS:
                return []
        if row:
            rows.append(row)
    # colspan="100" is a way to say "to the end".
    used = sorted({column for row in rows for column, cell in enumerate(row) if cell})
    if len(used) * len(rows) > MAX_CELLS or (len(used) == 1 and not find(table, "th")):
        return []
    return [[row[column] if column < len(row) else None for column in used] for row in rows]


def _span(cell: Element, name: str) -> int:
    written = attribute(cell, name).strip()
    is_number = written.isascii() and written.isdecimal() and len(written) < 9
    return (
        min(max(int(written), 1), MAX_COLUMNS if name == "colspan" else MAX_CELLS)
        if is_number
        else 1
    )
