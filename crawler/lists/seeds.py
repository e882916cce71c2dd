"""A list of seeds: which column holds them, and what each row gives."""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from crawler.lists.cells import address_in, has_host, is_surely_address, kind_of, says_no_address
from crawler.lists.choice import NO_CHOICE, Choice
from crawler.lists.files import MaxEntries, read_file
from crawler.lists.headings import address_hint
from crawler.lists.layout import ColumnPick, Layout, best_pick
from crawler.lists.reading import Reading, reading_of
from crawler.lists.table import SAMPLED_ROWS, Row, Table
from crawler.settings import Settings
from crawler.spec import SkippedRow
from crawler.spec.seeds import check_length
from crawler.url import urls

_RUNS_INTO_NEXT_CELL = re.compile(r"\s|/[,;|]")


class SeedFields(NamedTuple):
    """The fields of a spec that a list of seeds fills, and how it was read."""

    seeds: list[str]
    seed_columns: list[dict[str, str]]
    skipped_seeds: list[SkippedRow]
    reading: Reading


def read_seeds(
    path: Path,
    choice: Choice = NO_CHOICE,
    content: bytes | None = None,
    limit: MaxEntries | None = None,
) -> SeedFields:
    """Read a list of URLs. With `content`, the path is only the file's name."""
    settings = Settings.from_environment()
    limit = limit or MaxEntries(settings.max_seeds, "FORAGER_MAX_SEEDS")
    file = read_file(path, limit, content, hyperlinks=True)
    pick = best_pick(file, choice, _pick)
    seeds, columns, skipped = [], [], []
    for number, row in enumerate(pick.layout.rows, 1):
        value, others = row.cell(pick.columns[0]), pick.layout.others(row, pick.columns)
        try:
            if row.fault:
                raise ValueError(row.fault)
            check_length(address_in(value), settings.max_url_length)
        except ValueError as error:
            skipped.append(
                SkippedRow(number=number, value=value, columns=others, reason=str(error))
            )
        else:
            seeds.append(value)
            columns.append(others)
    reading = reading_of(file, pick, "URL", len(seeds), skipped)
    return SeedFields(seeds, columns if any(columns) else [], skipped, reading)


class _Column(NamedTuple):
    """What the sampled cells of a column hold."""

    addresses: int
    is_of_addresses: bool
    """Whether addresses are a fair share of the cells, and not strays among notes or names."""
    sites: int
    home_pages: int

    @classmethod
    def of(cls, cells: list[str]) -> "_Column":
        found = _addresses(cells)
        sure = sum(is_surely_address(cell, url) for cell, url in found)
        filled = sum(not says_no_address(cell[:200]) for cell in cells)
        sites = {_site(url) for _, url in found}
        home_pages = sum(urls.path(url) == "/" for _, url in found)
        return cls(len(found), 0 < filled <= 3 * sure, len(sites), home_pages)


def _addresses(cells: list[str]) -> list[tuple[str, str]]:
    """Give each cell that holds an address, with its URL."""
    found = []
    for cell in filter(has_host, cells):
        with suppress(ValueError):
            found.append((cell, address_in(cell)))
    return found


def _site(url: str) -> str:
    """Name a URL's site. The hosts that serve one folder to each country count as one."""
    name = urls.hostname(url)
    is_one_host = urls.path(url) == "/" or name != urls.host(url)
    return urls.site(url) if is_one_host else urls.domain(name)


def _pick(table: Table, choice: Choice) -> ColumnPick:
    table = _upright(table)
    columns = [_Column.of([row.cell(n) for row in table.sample]) for n in range(table.width)]
    likeliest = _best_column(columns, [0] * table.width)
    layout = Layout.of(table, choice, likeliest if columns[likeliest].addresses else None)
    if layout.start:  # again, without the title and the header
        columns = [_Column.of([row.cell(n) for row in layout.sample]) for n in range(table.width)]
    hints = list(map(address_hint, layout.headings))
    column = layout.column_called(choice.column) if choice.column else _best_column(columns, hints)
    neatness = sum(map(_neatness, layout.rows[:SAMPLED_ROWS]))
    return ColumnPick(layout, (column,), hints[column] > 0, columns[column].addresses, neatness)


def _neatness(row: Row) -> int:
    """Give 2 for a row with an address alone in a cell, and 1 if more may have stuck to it."""
    found = _addresses(row.filled)
    return max((1 if _RUNS_INTO_NEXT_CELL.search(cell) else 2 for cell, _ in found), default=0)


def _upright(table: Table) -> Table:
    """Turn `a.org, b.org` into a column. A row of a spreadsheet stays a row."""
    cells = table.rows[0].filled
    is_one_line = len(table.rows) == 1 and table.delimiter in (",", ";")
    if is_one_line and len(cells) > 1 and all(kind_of(cell) == "link" for cell in cells):
        return replace(table, rows=[Row(table.rows[0].line, [cell]) for cell in cells])
    return table


def _best_column(columns: list[_Column], hints: list[int]) -> int:
    """Prefer a column in which each row has a site of its own, and only then heed the headings."""
    most = max((each.sites for each in columns if each.is_of_addresses), default=0)

    def rank(place: int) -> tuple[int, ...]:
        column, hint = columns[place], hints[place]
        is_named = hint > 0 and column.addresses > 0
        is_own = is_named and 2 * column.sites > column.addresses
        return (
            column.is_of_addresses or is_named,
            is_own or 2 * column.sites > most,
            is_own,
            column.addresses > 0,
            hint,
            column.home_pages,
            column.sites,
            column.addresses,
        )

    return max(range(len(columns)), key=rank)
