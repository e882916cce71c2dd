"""The lock on a crawl's row, which a frozen process must not keep for ever."""

import time

from sqlalchemy import Connection, bindparam, select, text

from crawler.store import tables

FROZEN_SECONDS = 5
RETRY_SECONDS = 0.02

_EXISTS = select(tables.crawls.c.id).where(tables.crawls.c.id == bindparam("id"))
_TRY_LOCK = _EXISTS.with_for_update(skip_locked=True)
# idle_in_transaction_session_timeout would miss a client that froze in the middle of a batch.
_END_FROZEN_HOLDER = text(
    """
    SELECT pg_terminate_backend(holder.pid)
    FROM crawls JOIN pg_stat_activity AS holder ON holder.backend_xid = crawls.xmax
    WHERE crawls.id = :id AND holder.wait_event_type = 'Client'
      AND holder.state_change < clock_timestamp() - make_interval(secs => :seconds)
    """
)


def lock_crawl(connection: Connection, crawl_id: str) -> None:
    """Until the transaction ends. In SQLite, a writing transaction has the whole database."""
    if connection.dialect.name == "sqlite":
        return
    this = {"id": crawl_id}
    while not connection.scalar(_TRY_LOCK, this) and connection.scalar(_EXISTS, this):
        connection.execute(text("SELECT pg_stat_clear_snapshot()"))
        connection.execute(_END_FROZEN_HOLDER, {**this, "seconds": FROZEN_SECONDS})
        time.sleep(RETRY_SECONDS)
