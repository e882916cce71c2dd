"""What is particular to SQLite."""

import shutil
import sqlite3
import time
from contextlib import suppress
from pathlib import Path

from sqlalchemy import URL, Connection, Engine, create_engine, event
from sqlalchemy.exc import DBAPIError

from crawler.errors import StoreError
from crawler.settings import keep_private
from crawler.store import tables

BUSY_SECONDS = 60
BEGIN_READING = "BEGIN"
# SQLite waits for a busy writer only if the write lock is asked for at the outset.
BEGIN_WRITING = "BEGIN IMMEDIATE"

_LEAST_ROOM = 2**20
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
    if "uri" not in url.query:
        # SQLite would create it for all to read. If it cannot be made, SQLite says why.
        with suppress(OSError):
            Path(str(url.database)).resolve().touch(0o600, exist_ok=False)

    @event.listens_for(made, "first_connect")
    def make_private(connection: sqlite3.Connection, _record: object) -> None:
        # The files that SQLite adds later get the mode of the first.
        _, _, file = connection.execute("PRAGMA database_list").fetchone()
        for ending in ("", "-wal", "-shm", "-journal"):
            keep_private(Path(file + ending))

    @event.listens_for(made, "connect")
    def configure(connection: sqlite3.Connection, _record: object) -> None:
        connection.execute("PRAGMA foreign_keys = ON")
        if connection.execute("PRAGMA page_count").fetchone() == (0,):
            # A deletion can then give space back on a disk that has no room for a VACUUM.
            connection.execute("PRAGMA auto_vacuum = INCREMENTAL")
        _use_write_ahead_log(connection)

    return made


def reason(error: DBAPIError, url: URL) -> str:
    code = getattr(error.orig, "sqlite_errorcode", 0) & 0xFF
    if code == sqlite3.SQLITE_FULL:
        return "the disk is full"
    if code in (sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN):
        # These are all that SQLite says where it cannot make the files beside the database.
        with suppress(OSError):
            if shutil.disk_usage(Path(str(url.database)).parent).free < _LEAST_ROOM:
                return "the disk is full"
    return str(error.orig)


def is_permanent(error: DBAPIError) -> bool:
    return getattr(error.orig, "sqlite_errorcode", 0) & 0xFF in _PERMANENT


def erase_deleted(connection: Connection) -> None:
    """Give the space of deleted rows back, and leave no trace of them in the file or its log."""
    run = connection.exec_driver_sql
    try:
        # This comes first, because the rest needs room on the disk.
        _release_free_pages(connection)
        # FTS5 deletes a row by adding its words once more, under a mark.
        run(f"INSERT INTO {tables.FTS} ({tables.FTS}) VALUES ('rebuild')")
        run("PRAGMA auto_vacuum = INCREMENTAL")  # which takes effect with a VACUUM
        # Even with secure_delete, a page keeps stale copies of the rows that have moved out of it.
        run("VACUUM")
    finally:
        is_busy = run("PRAGMA wal_checkpoint(TRUNCATE)").scalar()
    if is_busy:
        raise StoreError("another process keeps reading the database")


def _release_free_pages(connection: Connection) -> None:
    # It frees a page for each step, and only a script is stepped to its end.
    script = "PRAGMA incremental_vacuum; PRAGMA wal_checkpoint(PASSIVE)"
    try:
        connection.connection.cursor().executescript(script)
    except sqlite3.Error as error:
        raise DBAPIError(script, None, error) from error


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
