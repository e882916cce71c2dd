"""Webhook messages, which wait here until they are delivered or given up."""

import time
from typing import NamedTuple

from sqlalchemy import ColumnElement, select, update

from crawler.records import Delivery
from crawler.store import tables
from crawler.store.database import Database

_columns = tables.deliveries.c


class Message(NamedTuple):
    """One attempt to post to a crawl's webhook."""

    crawl_id: str
    number: int
    payload: str
    attempts: int
    """The number of attempts, including the one that is about to be made."""

    @property
    def id(self) -> str:
        return _message_id(self.crawl_id, self.number)


class Outbox:
    """The stored webhook messages, each of which one sender at a time may take."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def take(self, seconds: float, crawl_id: str | None = None) -> Message | None:
        """Take a message that is due. It falls due again in `seconds`, in case the taker dies."""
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
        """Change a message's row, or return False if another attempt has begun since."""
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
