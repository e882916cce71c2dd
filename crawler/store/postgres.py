"""What is particular to Postgres. No session holds any state, so a pooler may stand between.

The driver is psycopg (LGPL, used unmodified), which takes every URL that libpq does.
"""

from sqlalchemy import URL, Connection, Engine, Table, create_engine
from sqlalchemy.exc import DBAPIError

from crawler.errors import quoted

LOCK_SECONDS = 10
BEGIN_READING = BEGIN_WRITING = f"SET LOCAL lock_timeout = '{LOCK_SECONDS}s'"
WHOLE_ENCODINGS = ("UTF8", "SQL_ASCII")
"""The encodings that store any text. SQL_ASCII keeps the bytes that it is sent."""

_DEFAULTS = {
    "application_name": "forager",
    "connect_timeout": "10",
    # Without these, a server that has vanished from the network is waited for for hours.
    "keepalives_idle": "10",
    "keepalives_interval": "5",
    "tcp_user_timeout": "30000",
}
_DISK_FULL = "53100"
_LOCK_TIMEOUT = "55P03"
# SQLSTATE classes: an unsupported feature, bad data, a broken constraint, a missing privilege or
# table, a passed limit, a trigger's refusal, and corruption.
_PERMANENT = ("0A", "22", "23", "42", "44", "54", "P0", "XX001", "XX002")


def engine(url: URL) -> Engine:
    """Return an engine, or raise a ValueError that names what is wrong with the URL."""
    from psycopg import pq

    query = {**_DEFAULTS, **url.query, "client_encoding": "utf8"}
    # It is the driver's, and a number. Without it nothing is prepared, which every pooler can take.
    threshold = str(query.pop("prepare_threshold", "none")).lower()
    if not (threshold.isdecimal() or threshold == "none"):
        raise ValueError("prepare_threshold must be a whole number, or none")
    known = {option.keyword.decode() for option in pq.Conninfo.get_defaults()}
    if unknown := [name for name in query if name not in known]:
        raise ValueError(f"{quoted(unknown[0])} is not a connection parameter of Postgres")
    return create_engine(
        url.set(drivername="postgresql+psycopg", query=query),
        connect_args={"prepare_threshold": int(threshold) if threshold.isdecimal() else None},
        pool_pre_ping=True,
        pool_size=8,
        max_overflow=-1,  # the threads that use it are bounded, and none should wait for another
    )


def rewrite(connection: Connection, table: Table) -> None:
    """Copy a table and its indexes to new files, which lack the deleted rows."""
    # Others queue behind the wait for its lock. VACUUM FULL could not be given a limit.
    connection.exec_driver_sql("SET LOCAL lock_timeout = '2s'")
    connection.exec_driver_sql(f"CLUSTER {table.name} USING {table.primary_key.name}")


def reason(error: DBAPIError, _url: URL) -> str:
    if getattr(error.orig, "sqlstate", None) == _DISK_FULL:
        return "its server's disk is full"
    if getattr(error.orig, "sqlstate", None) == _LOCK_TIMEOUT:
        return f"another session has held a lock on its tables or rows for {LOCK_SECONDS} s"
    return str(error.orig)


def is_permanent(error: DBAPIError) -> bool:
    return (getattr(error.orig, "sqlstate", None) or "").startswith(_PERMANENT)
