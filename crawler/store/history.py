"""Reading back the rows that a planner has written, a few at a time."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, TypeVar

from sqlalchemy import ColumnElement, Connection, RowMapping, Table, func, select

from crawler.records import Goal, Outcome
from crawler.spec import GoalSpec
from crawler.spec.fields import STORED
from crawler.store import tables
from crawler.store.crawl_rows import in_utc
from crawler.store.database import Database
from crawler.store.packing import unpack_bits, unpack_findings, unpack_ids
from crawler.store.rows import History, PageRecord, PageRow, RefreshRow, SightingRow

PAGES_AT_ONCE = 500
URLS_AT_ONCE = 20_000

T = TypeVar("T")


def read_history(database: Database, crawl_id: str) -> History:
    """Return what has been written so far, apart from bodies, contents and counters."""
    with database.reading() as connection:
        rows = partial(_rows, connection, crawl_id)
        # First, so that all that the pages refer to is read too, even if the crawl still runs.
        pages = _end(connection, crawl_id, tables.pages.c.number)
        urls = _end(connection, crawl_id, tables.urls.c.id)
        refinements = rows(tables.refinements)
        return History(
            urls=_Ranges(database, partial(_urls, crawl_id), urls, URLS_AT_ONCE),
            pages=_Ranges(database, partial(_pages, crawl_id), pages, PAGES_AT_ONCE),
            goals=_Ranges(database, partial(_goals, crawl_id), pages, PAGES_AT_ONCE),
            classifier=next((row["model"] for row in rows(tables.classifiers)), None),
            refresh=next((RefreshRow(**row) for row in rows(tables.refreshes)), None),
            earlier_goal=next(map(_earlier_goal, refinements), None),
            has_other_fields=any(row["has_other_fields"] for row in refinements),
            released=next((unpack_ids(row["url_ids"]) for row in rows(tables.released)), []),
        )


@dataclass
class _Ranges(Generic[T]):
    """Rows that are read anew at each iteration, with a short transaction for each range."""

    database: Database
    read: Callable[[Connection, int, int], list[T]]
    end: int
    step: int

    def __iter__(self) -> Iterator[T]:
        for first in range(0, self.end, self.step):
            with self.database.reading() as connection:
                rows = self.read(connection, first, min(first + self.step, self.end) - 1)
            yield from rows


def _end(connection: Connection, crawl_id: str, column: Any) -> int:
    last = connection.scalar(select(func.max(column)).where(column.table.c.crawl_id == crawl_id))
    return 0 if last is None else int(last) + 1


def _rows(
    connection: Connection, crawl_id: str, table: Table, *conditions: ColumnElement[bool]
) -> list[RowMapping]:
    columns = [column.label(column.key) for column in table.c if column.key != "crawl_id"]
    query = select(*columns).where(table.c.crawl_id == crawl_id, *conditions)
    return list(connection.execute(query.order_by(*table.primary_key)).mappings())


def _urls(crawl_id: str, connection: Connection, first: int, last: int) -> list[str]:
    urls = tables.urls.c
    query = select(urls.url).where(urls.crawl_id == crawl_id, urls.id.between(first, last))
    return list(connection.scalars(query.order_by(urls.id)))


def _goals(crawl_id: str, connection: Connection, first: int, last: int) -> list[Goal]:
    in_range = tables.goals.c.page_number.between(first, last)
    return [Goal(**row) for row in _rows(connection, crawl_id, tables.goals, in_range)]


def _pages(crawl_id: str, connection: Connection, first: int, last: int) -> list[PageRecord]:
    rows = partial(_rows, connection, crawl_id)
    sightings = defaultdict(list)
    for row in rows(tables.sightings, tables.sightings.c.page_number.between(first, last)):
        sightings[row["page_number"]].append(SightingRow(**row))
    number = tables.goals.c.page_number
    query = select(number).where(tables.goals.c.crawl_id == crawl_id, number.between(first, last))
    goals = set(connection.scalars(query))
    return [
        PageRecord(_as_page(row), sightings[row["number"]], row["number"] in goals)
        for row in rows(tables.pages, tables.pages.c.number.between(first, last))
    ]


def _earlier_goal(row: RowMapping) -> GoalSpec:
    return GoalSpec.model_validate(row["earlier_goal"], context=STORED)


def _as_page(row: RowMapping) -> PageRow:
    unpacked = {name: unpack_ids(row[name] or b"") for name in tables.PACKED_COLUMNS}
    for name, counted in tables.BIT_COLUMNS.items():
        unpacked[name] = unpack_bits(row[name] or b"", len(unpacked[counted]))
    typed: dict[str, object] = {
        "outcome": Outcome(row["outcome"]),
        "fetched_at": in_utc(row["fetched_at"]),
        "findings": unpack_findings(row["findings"]) or None,
    }
    return PageRow(**{**row, **unpacked, **typed})
