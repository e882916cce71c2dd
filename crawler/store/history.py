"""Reading back the rows that a planner has written."""

from collections.abc import Sequence

from sqlalchemy import RowMapping, Table, select

from crawler.records import Goal, Outcome
from crawler.spec import GoalSpec
from crawler.store import tables
from crawler.store.crawl_rows import in_utc
from crawler.store.database import Database
from crawler.store.packing import unpack_bits, unpack_findings, unpack_ids
from crawler.store.rows import Batch, PageRow, RefreshRow, SightingRow, UrlRow


def read_history(database: Database, crawl_id: str) -> Batch:
    """All that has been written, in order, apart from bodies, contents and counters."""
    with database.reading() as connection:

        def rows(table: Table) -> Sequence[RowMapping]:
            columns = [column.label(column.key) for column in table.c if column.key != "crawl_id"]
            query = select(*columns).where(table.c.crawl_id == crawl_id)
            return connection.execute(query.order_by(*table.primary_key)).mappings().all()

        return Batch(
            # First, so that all they refer to is read too, even if the crawl is still running.
            pages=[_as_page(row) for row in rows(tables.pages)],
            urls=[UrlRow(**row) for row in rows(tables.urls)],
            sightings=[SightingRow(**row) for row in rows(tables.sightings)],
            goals=[Goal(**row) for row in rows(tables.goals)],
            classifier=next((row["model"] for row in rows(tables.classifiers)), None),
            refresh=next((RefreshRow(**row) for row in rows(tables.refreshes)), None),
            earlier_goal=next(
                (GoalSpec.parse(row["earlier_goal"]) for row in rows(tables.refinements)), None
            ),
            released=next((unpack_ids(row["url_ids"]) for row in rows(tables.released)), None),
        )


def _as_page(row: RowMapping) -> PageRow:
    unpacked = {name: unpack_ids(row[name] or b"") for name in tables.PACKED_COLUMNS}
    for name, counted in tables.BIT_COLUMNS.items():
        unpacked[name] = unpack_bits(row[name] or b"", len(unpacked[counted]))
    typed: dict[str, object] = {
        "outcome": Outcome(row["outcome"]),
        "fetched_at": in_utc(row["fetched_at"]),
    }
    typed["findings"] = unpack_findings(row["findings"]) or None
    return PageRow(**{**row, **unpacked, **typed})
