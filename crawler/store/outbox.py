"""Webhook messages, which wait here until they are delivered or given up."""

import json
import time
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, func, insert, select, union_all, update

from crawler.records import Crawl, Delivery
from crawler.store import tables
from crawler.store.database import Database

MAX_CHANGES = 1000

_columns = tables.deliveries.c


class Message(NamedTuple):
    """One attempt to post to a crawl's webhook."""

    crawl_id: str
    number: int
    payload: str
    attempts: int
    """The one that is about to be made included."""

    @property
    def id(self) -> str:
        return _message_id(self.crawl_id, self.number)


def add(connection: Connection, crawl: Crawl) -> None:
    """Store the news that `crawl` has ended. Its row must be locked."""
    data = crawl.model_dump(mode="json", exclude={"spec"})
    if crawl.refresh:
        data["changes"] = _changes(connection, crawl.id)
    event = f"crawl.{crawl.state}"
    earlier = select(func.count()).where(_columns.crawl_id == crawl.id)
    connection.execute(
        insert(tables.deliveries).values(
            crawl_id=crawl.id,
            number=connection.execute(earlier).scalar_one() + 1,
            event=event,
            payload=json.dumps({"type": event, "timestamp": data["finished_at"], "data": data}),
            attempts=0,
            due=time.time(),
        )
    )


def _changes(connection: Connection, crawl_id: str) -> list[dict[str, Any]]:
    parts = (
        select(table.c.change, table.c.url, table.c.title, table.c.page_number).where(
            table.c.crawl_id == crawl_id, table.c.change.is_not(None)
        )
        for table in (tables.goals, tables.gone)
    )
    query = union_all(*parts).order_by("page_number").limit(MAX_CHANGES)
    return list(map(dict, connection.execute(query).mappings()))


class Outbox:
    """The stored webhook messages, each of which one sender at a time may take."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def take(self, seconds: float, crawl_id: str | None = None) -> Message | None:
        """A message that is due. It falls due again in `seconds`, in case the taker dies."""
        query = select(*(_columns[name] for name in Message._fields))
        query = query.where(_columns.due <= time.time()).order_by(_columns.due).limit(1)
        if crawl_id:
            query = query.where(_columns.crawl_id == crawl_id)
        with self._database.reading() as connection:
            row = connection.execute(query).first()
        if row is None:
            return None
        seen = Message(*row)
        taken = seen._replace(attempts=seen.attempts + 1)
        won = self._update(seen, attempts=taken.attempts, due=time.time() + seconds)
        return taken if won else None

    def record_attempt(self, message: Message, error: str | None, retry_in: float | None) -> None:
        self._update(message, error=error, due=None if retry_in is None else time.time() + retry_in)

    def deliveries(self, crawl_id: str) -> list[Delivery]:
        query = select(tables.deliveries).where(_columns.crawl_id == crawl_id)
        with self._database.reading() as connection:
            rows = connection.execute(query.order_by(_columns.number)).all()
        return [
            Delivery(
                id=_message_id(crawl_id, row.number),
                event=row.event,
                state="pending" if row.due else "failed" if row.error else "delivered",
                attempts=row.attempts,
                error=row.error,
            )
            for row in rows
        ]

    def _update(self, message: Message, **values: object) -> bool:
        """False if another attempt has begun since."""
        this: ColumnElement[bool] = (
            (_columns.crawl_id == message.crawl_id)
            & (_columns.number == message.number)
            & (_columns.attempts == message.attempts)
        )
        with self._database.writing() as connection:
            result = connection.execute(update(tables.deliveries).where(this).values(values))
        return result.rowcount == 1


def _message_id(crawl_id: str, number: int) -> str:
    return f"{crawl_id}-{number}"
