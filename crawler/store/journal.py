"""One crawl's rows, which only the holder of its lease may change."""

import struct
import time
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import Connection, RowMapping, Table, delete, insert, select, update
from sqlalchemy.dialects import postgresql, sqlite

from crawler.errors import ForagerError, LeaseLostError
from crawler.records import Crawl, Goal, Outcome, Progress, State, StopReason
from crawler.spec import CrawlSpec
from crawler.store import tables
from crawler.store.catalog import as_crawl, crawl_row, stored_spec
from crawler.store.database import Database
from crawler.store.rows import Batch, CounterRow, PageRow, SightingRow, UrlRow

LEASE_SECONDS = 5.0

_COUNTER_COLUMNS = tables.N_COLUMNS + tables.G_COLUMNS


class Journal:
    """Each write checks the holder's epoch in its own transaction.

    So a planner that was frozen past its lease cannot write over its successor, and the clocks
    of two machines decide only how soon a crawl can change hands, never whether that is safe.
    """

    def __init__(self, database: Database, crawl_id: str) -> None:
        """Take the crawl's lease. Waits for a dead holder's to run out, and refuses a live one."""
        self._database = database
        self._id = crawl_id
        first_seen = None
        while True:
            with database.writing() as connection:
                row = crawl_row(connection, crawl_id, lock=True)
                if row["lease_until"] < time.time():
                    self.crawl_at_start = as_crawl(row)
                    self.epoch: int = row["epoch"]
                    self._update(connection, epoch=self.epoch + 1)
                    self.epoch += 1
                    return
            first_seen = first_seen or row["lease_until"]
            if row["lease_until"] != first_seen:
                raise ForagerError(f"crawl {crawl_id} is running in another process")
            time.sleep(0.1)

    def begin(self, spec: CrawlSpec) -> Crawl:
        return self._set(
            spec=stored_spec(spec),
            state=State.RUNNING,
            stop_reason=None,
            failure=None,
            finished_at=None,
        )

    def renew(self, requests: int, seconds: float) -> None:
        with self._database.writing() as connection:
            self._update(connection, requests=requests, seconds=seconds)

    def end(self, state: State, stop_reason: StopReason | None, failure: str | None) -> Crawl:
        """Give up the lease."""
        return self._set(
            state=state,
            stop_reason=stop_reason,
            failure=failure,
            finished_at=None if state is State.PAUSED else datetime.now(UTC),
            epoch=self.epoch + 1,
            lease_until=0.0,
        )

    def write(self, batch: Batch, progress: Progress) -> None:
        pages = [
            page._asdict() | {"redirects": _pack(page.redirects), "links": _pack(page.links)}
            for page in batch.pages
        ]
        with self._database.writing() as connection:
            self._update(connection, progress=progress.model_dump(mode="json"))
            self._append(connection, tables.urls, [row._asdict() for row in batch.urls])
            self._append(connection, tables.sightings, [row._asdict() for row in batch.sightings])
            self._append(connection, tables.pages, pages)
            self._append(connection, tables.goals, [goal.model_dump() for goal in batch.goals])
            self._append(connection, tables.bodies, [row._asdict() for row in batch.bodies])
            self._replace_counters(connection, batch.counters)

    def read(self) -> Batch:
        """All that has been written, in order, apart from the bodies."""
        with self._database.reading() as connection:

            def rows(table: Table) -> Sequence[RowMapping]:
                columns = [column for column in table.c if column.name != "crawl_id"]
                query = select(*columns).where(table.c.crawl_id == self._id)
                return connection.execute(query.order_by(*table.primary_key)).mappings().all()

            return Batch(
                urls=[UrlRow(**row) for row in rows(tables.urls)],
                sightings=[SightingRow(**row) for row in rows(tables.sightings)],
                pages=[_as_page(row) for row in rows(tables.pages)],
                goals=[Goal(**row) for row in rows(tables.goals)],
                counters=[_as_counters(row) for row in rows(tables.counters)],
            )

    def forget_pages(self) -> None:
        with self._database.writing() as connection:
            self._update(connection, progress=Progress().model_dump(mode="json"))
            for table in tables.metadata.sorted_tables:
                if table is not tables.crawls:
                    connection.execute(delete(table).where(table.c.crawl_id == self._id))

    def delete(self) -> None:
        with self._database.writing() as connection:
            self._update(connection)
            connection.execute(delete(tables.crawls).where(tables.crawls.c.id == self._id))

    def _set(self, **values: Any) -> Crawl:
        with self._database.writing() as connection:
            self._update(connection, **values)
            return as_crawl(crawl_row(connection, self._id))

    def _update(self, connection: Connection, **values: Any) -> None:
        """Change the crawl's row and renew the lease, or raise if the lease is no longer ours."""
        ours = (tables.crawls.c.id == self._id) & (tables.crawls.c.epoch == self.epoch)
        values = {"lease_until": time.time() + LEASE_SECONDS, **values}
        if connection.execute(update(tables.crawls).where(ours).values(values)).rowcount != 1:
            raise LeaseLostError(self._id)

    def _append(self, connection: Connection, table: Table, rows: list[dict[str, Any]]) -> None:
        if rows:
            connection.execute(insert(table).values(crawl_id=self._id), rows)

    def _replace_counters(self, connection: Connection, rows: list[CounterRow]) -> None:
        if not rows:
            return
        statement = (sqlite if self._database.is_sqlite else postgresql).insert(tables.counters)
        names = ["crawl_id", "url_id", *_COUNTER_COLUMNS]
        connection.execute(
            statement.on_conflict_do_update(
                index_elements=list(tables.counters.primary_key),
                set_={name: statement.excluded[name] for name in _COUNTER_COLUMNS},
            ),
            [dict(zip(names, [self._id, row.url_id, *row.n, *row.g], strict=True)) for row in rows],
        )


def _pack(ids: list[int]) -> bytes:
    return struct.pack(f"<{len(ids)}I", *ids)


def _unpack(packed: bytes) -> list[int]:
    return list(struct.unpack(f"<{len(packed) // 4}I", packed))


def _as_page(row: RowMapping) -> PageRow:
    return PageRow(**row)._replace(
        outcome=Outcome(row["outcome"]),
        redirects=_unpack(row["redirects"]),
        links=_unpack(row["links"]),
    )


def _as_counters(row: RowMapping) -> CounterRow:
    n, g = ([row[name] for name in names] for names in (tables.N_COLUMNS, tables.G_COLUMNS))
    return CounterRow(row["url_id"], n, g)
