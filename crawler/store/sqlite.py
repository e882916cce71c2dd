"""What is particular to SQLite."""

import sqlite3
import time

from sqlalchemy import URL, Connection, Engine, create_engine, event
from sqlalchemy.exc import DBAPIError

from crawler.errors import StoreError

BUSY_SECONDS = 60
BEGIN_READING = "BEGIN"
BEGIN_WRITING = "BEGIN IMMEDIATE"
"""SQLite waits for a busy writer only if the write lock is asked for at the outset."""

_INCREMENTAL = 2
_PERMANENT = {
    sqlite3.SQLITE_CONSTRAINT,
    sqlite3.SQLITE_CORRUPT,
    sqlite3.SQLITE_ERROR,  # such as a table that is gone
    sqlite3.SQLITE_MISMATCH,
    sqlite3.SQLITE_NOTADB,
    sqlite3.SQLITE_TOOBIG,
}


def engine(url: URL) -> Engine:
    if url.database in (None, "", ":memory:"):
        raise ValueError("SQLite needs a file, as in sqlite:///forager.db")
    options = {"timeout": BUSY_SECONDS, "isolation_level": None}
    # No cap on overflow: the threads that use it are bounded, and none should wait for another.
    made = create_engine(url, connect_args=options, pool_size=8, max_overflow=-1)

    @event.listens_for(made, "connect")
    def configure(connection: sqlite3.Connection, _record: object) -> None:
        connection.execute("PRAGMA foreign_keys = ON")
        _use_write_ahead_log(connection)

    return made


def reason(error: DBAPIError) -> str:
    return str(error.orig)


def is_permanent(error: DBAPIError) -> bool:
    return getattr(error.orig, "sqlite_errorcode", 0) & 0xFF in _PERMANENT


def reclaim(connection: Connection, *, rewrite: bool) -> None:
    """Give the free pages back. Only to `rewrite` the file leaves no trace of what they held.

    That holds up other writers for as long as it takes to copy the file, so it is not the rule.
    """
    run = connection.exec_driver_sql
    if rewrite or run("PRAGMA auto_vacuum").scalar() != _INCREMENTAL:
        run(f"PRAGMA auto_vacuum = {_INCREMENTAL}")  # which takes effect with a rewrite
        run("VACUUM")
    else:
        # It frees a page for each step, and only a script is stepped to its end.
        connection.connection.cursor().executescript("PRAGMA incremental_vacuum")
    if run("PRAGMA wal_checkpoint(TRUNCATE)").scalar():
        raise StoreError("another process keeps reading it")


def _use_write_ahead_log(connection: sqlite3.Connection) -> None:
    """Let readers work during a crawl. This one statement does not wait when SQLite is busy."""
    deadline = time.monotonic() + BUSY_SECONDS
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.01)
        else:
            return
