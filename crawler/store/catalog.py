"""The list of crawls, and the goals that each has found."""

import secrets
import time
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import Connection, RowMapping, insert, select

from crawler.errors import InputError
from crawler.records import Crawl, Goal, Progress, State
from crawler.spec import CrawlSpec
from crawler.store import tables
from crawler.store.database import Database

GOALS_PER_QUERY = 1000


class Catalog:
    def __init__(self, database: Database) -> None:
        self._database = database

    def create(self, spec: CrawlSpec) -> Crawl:
        crawl_id = secrets.token_hex(6)
        with self._database.writing() as connection:
            connection.execute(
                insert(tables.crawls).values(
                    id=crawl_id,
                    spec=stored_spec(spec),
                    state=State.QUEUED,
                    progress=Progress().model_dump(mode="json"),
                    requests=0,
                    seconds=0.0,
                    created_at=datetime.now(UTC),
                    epoch=0,
                    lease_until=0.0,
                )
            )
            return as_crawl(crawl_row(connection, crawl_id))

    def get(self, crawl_id: str) -> Crawl:
        with self._database.reading() as connection:
            return as_crawl(crawl_row(connection, crawl_id))

    def all(self) -> list[Crawl]:
        """Every crawl, the newest first."""
        query = select(tables.crawls).order_by(tables.crawls.c.created_at.desc())
        with self._database.reading() as connection:
            return [as_crawl(row) for row in connection.execute(query).mappings()]

    def goals(self, crawl_id: str) -> Iterator[Goal]:
        """A crawl's goals in the order found. No transaction stays open for a slow reader."""
        number = tables.goals.c.page_number
        query = select(tables.goals).where(tables.goals.c.crawl_id == crawl_id).order_by(number)
        after = 0
        while True:
            with self._database.reading() as connection:
                page = query.where(number > after).limit(GOALS_PER_QUERY)
                rows = connection.execute(page).mappings().all()
            if not rows:
                return
            yield from (Goal.model_validate(dict(row)) for row in rows)
            after = rows[-1]["page_number"]


def crawl_row(connection: Connection, crawl_id: str, *, lock: bool = False) -> RowMapping:
    query = select(tables.crawls).where(tables.crawls.c.id == crawl_id)
    row = None
    if crawl_id.isalnum():  # a driver raises on NUL and on lone surrogates
        row = connection.execute(query.with_for_update() if lock else query).mappings().first()
    if row is None:
        raise InputError(f"there is no crawl {crawl_id!r}")
    return row


def stored_spec(spec: CrawlSpec) -> dict[str, Any]:
    """The spec with its headers readable, because a resumed crawl must send them again."""
    return spec.model_dump(mode="json") | {"headers": spec.plain_headers()}


def as_crawl(row: RowMapping) -> Crawl:
    fields = {**row, **row["progress"], "name": row["spec"]["name"]}
    if row["state"] == State.RUNNING and row["lease_until"] < time.time():
        fields["state"] = State.PAUSED  # its planner died without saying so
    for name in ("created_at", "finished_at"):
        if (moment := row[name]) is not None:
            # SQLite keeps no time zone, and Postgres answers in the session's.
            fields[name] = moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    return Crawl.model_validate(fields)
