"""Finding a table's header. A row that could be either is data, so that it gets an answer."""

from collections import Counter

from crawler.lists import headings
from crawler.lists.cells import Kind, kind_of, says_no_address
from crawler.lists.table import TOP_ROWS, Row, Table

MAX_UNMARKED_TITLES = 2
"""The most rows above a header that may look like any other row."""


def find_header(table: Table, of_seeds: int | None = None) -> int | None:
    """Give the place of the header among the rows. `of_seeds` is the column with the URLs."""
    kinds = _kinds(table)
    if of_seeds is not None:
        kinds[of_seeds] = "link"
    ranks = {}
    for place, row in enumerate(table.rows[:TOP_ROWS]):
        signs = _signs_of_header(row, kinds)
        if signs >= 2 and _can_follow(row, table.rows[:place], kinds):
            # A title may be the very word that names the column, but it is only one cell.
            ranks[place] = len(row.filled) > 1, signs, len(row.filled), -place
    return max(ranks, key=ranks.__getitem__, default=None)


def count_titles(table: Table) -> int:
    """Count the rows of a title above a table that has no header."""
    rows = table.sample
    for place in range(min(len(rows) - 1, MAX_UNMARKED_TITLES)):
        row, below = rows[place], rows[place + 1 :]
        if len(row.filled) != 1 or kind_of(row.filled[0]) != "words":
            break
        is_apart = below[0].line > row.line + 1 and all(len(each.filled) > 1 for each in below)
        if is_apart or row.filled[0].endswith(":"):
            return place + 1
    return 0


def _kinds(table: Table) -> dict[int, Kind]:
    """Find the columns that hold only links or only numbers, but for a heading."""
    rows = [row for row in table.sample if len(row.filled) > 1]
    kinds: dict[int, Kind] = {}
    for column in range(table.width):
        counts = Counter(kind_of(row.cell(column)) for row in rows)
        kind: Kind = "link" if counts["link"] > counts["number"] else "number"
        if counts[kind] >= 2 and counts["words"] <= 1:
            kinds[column] = kind
    return kinds


def _signs_of_header(row: Row, kinds: dict[int, Kind]) -> int:
    """Weigh the evidence that a row is a header. Two signs make it one."""
    signs = 0
    has_heading = any(map(headings.is_known, row.cells))
    for column, cell in enumerate(row.cells):
        kind, usual = kind_of(cell), kinds.get(column)
        if kind == usual == "link":
            return 0
        if kind == usual and not has_heading:  # beside a heading, a number may be a year
            signs -= 1
        elif kind == "words" and not (usual and says_no_address(cell)):
            if headings.is_known(cell):
                signs += 2 if headings.is_certain(cell) or not any(row.cells[:column]) else 1
            if usual:
                signs += 3 if usual == "link" and headings.address_hint(cell) else 2
    return signs


def _can_follow(header: Row, above: list[Row], kinds: dict[int, Kind]) -> bool:
    """Say whether the rows above a would-be header can be its title."""
    if not above:
        return True
    is_certain = any(map(headings.is_certain, header.cells))
    is_widest = all(len(row.filled) < len(header.filled) for row in above)
    is_apart = header.line > above[-1].line + 1
    if any(kind_of(row.cell(column)) == kinds[column] for row in above for column in kinds):
        return is_certain and is_widest
    return is_widest or is_apart or (is_certain and len(above) <= MAX_UNMARKED_TITLES)
