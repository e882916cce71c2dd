"""Connections to Postgres or SQLite, with the same transactions and errors on both."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from sqlalchemy import URL, Connection, Engine, Table, create_engine, event, make_url
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.exc import ArgumentError, DBAPIError

from crawler.errors import InputError, StoreError
from crawler.page.text import clean
from crawler.settings import Settings

SQLITE_BUSY_SECONDS = 60
CONNECT_SECONDS = 10
# No cap on overflow: the threads that use a database are bounded, and none should wait for another.
_POOL = {"pool_size": 8, "max_overflow": -1}
# Without these, a server that has vanished from the network is waited for for hours.
_KEEPALIVE = {"keepalives_idle": "10", "keepalives_interval": "5", "tcp_user_timeout": "30000"}


class Database:
    """A pool of connections, which turns the driver's errors into a StoreError."""

    def __init__(self, settings: Settings) -> None:
        url = _url(settings)
        self.is_sqlite = url.get_backend_name() == "sqlite"
        self.name = str(url.database) if self.is_sqlite else f"Postgres database {url.database}"
        self._engine = _sqlite(url) if self.is_sqlite else _postgres(url)

    def close(self) -> None:
        self._engine.dispose()

    def reading(self) -> AbstractContextManager[Connection]:
        return self._transaction("BEGIN")

    def writing(self) -> AbstractContextManager[Connection]:
        # SQLite waits for a busy writer only if the write lock is asked for at the outset.
        return self._transaction("BEGIN IMMEDIATE")

    def insert(self, table: Table) -> sqlite.Insert | postgresql.Insert:
        """An insert that can say what to do on a conflict."""
        return sqlite.insert(table) if self.is_sqlite else postgresql.insert(table)

    @contextmanager
    def _transaction(self, sqlite_begin: str) -> Iterator[Connection]:
        try:
            with self._engine.begin() as connection:
                if self.is_sqlite:
                    connection.exec_driver_sql(sqlite_begin)
                yield connection
        except DBAPIError as error:
            # The driver's words alone: SQLAlchemy's would quote the statement and its values.
            reason = clean(str(error.orig).partition("\n")[0])
            raise StoreError(f"cannot use {self.name}: {reason}") from error


def _url(settings: Settings) -> URL:
    if settings.database_url is None:
        return URL.create("sqlite", database=str(settings.prepare_data_dir() / "forager.db"))
    try:
        url = make_url(settings.database_url)
    except (ArgumentError, ValueError):
        raise InputError("FORAGER_DATABASE_URL: not a valid URL") from None
    if url.drivername != "sqlite":
        return url.set(drivername="postgresql+psycopg")
    if url.database in (None, "", ":memory:"):
        raise InputError("FORAGER_DATABASE_URL: SQLite needs a file, as in sqlite:///forager.db")
    return url


def _postgres(url: URL) -> Engine:
    defaults = {"connect_timeout": str(CONNECT_SECONDS), "client_encoding": "utf8"} | _KEEPALIVE
    return create_engine(url.set(query={**defaults, **url.query}), pool_pre_ping=True, **_POOL)


def _sqlite(url: URL) -> Engine:
    engine = create_engine(
        url, connect_args={"timeout": SQLITE_BUSY_SECONDS, "isolation_level": None}, **_POOL
    )

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _record: object) -> None:
        connection.execute("PRAGMA foreign_keys = ON")
        _use_write_ahead_log(connection)

    return engine


def _use_write_ahead_log(connection: sqlite3.Connection) -> None:
    """Let readers work during a crawl. This one statement does not wait when SQLite is busy."""
    deadline = time.monotonic() + SQLITE_BUSY_SECONDS
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.01)
        else:
            return
