"""The lock on a crawl's row, which a frozen process must not keep for ever."""

import time

from sqlalchemy import Connection, bindparam, select, text

from crawler.errors import StoreError
from crawler.store import tables
from crawler.store.postgres import LOCK_SECONDS
from crawler.text.plain import clean

FROZEN_SECONDS = 5
RETRY_SECONDS = 0.02

_EXISTS = select(tables.crawls.c.id).where(tables.crawls.c.id == bindparam("id"))
_TRY_LOCK = _EXISTS.with_for_update(skip_locked=True)
_HOLDER = """
    FROM crawls JOIN pg_stat_activity AS holder ON holder.backend_xid = crawls.xmax
    WHERE crawls.id = :id
"""
_DESCRIBE_HOLDER = text(f"SELECT holder.pid, holder.usename, holder.application_name {_HOLDER}")
# idle_in_transaction_session_timeout would miss a client that froze in the middle of a batch.
# Only Forager's own sessions are ended: another may be a person at work.
_END_FROZEN_HOLDER = text(
    f"""
    SELECT pg_terminate_backend(holder.pid) {_HOLDER}
      AND holder.usename = session_user
      AND holder.application_name = current_setting('application_name')
      AND holder.wait_event_type = 'Client'
      AND holder.state_change < clock_timestamp() - make_interval(secs => :seconds)
    """
)


def lock_crawl(connection: Connection, crawl_id: str) -> None:
    """Lock a crawl's row until the transaction ends."""
    if connection.dialect.name == "sqlite":
        return  # a writing transaction has the whole database
    this, deadline = {"id": crawl_id}, time.monotonic() + LOCK_SECONDS
    while not connection.scalar(_TRY_LOCK, this) and connection.scalar(_EXISTS, this):
        connection.execute(text("SELECT pg_stat_clear_snapshot()"))
        if time.monotonic() > deadline:
            holder = "another Postgres session"
            for pid, role, program in connection.execute(_DESCRIBE_HOLDER, this):
                holder = clean(f"Postgres session {pid} ({program or 'a program'}, role {role})")
            raise StoreError(f"crawl {crawl_id} has been locked for {LOCK_SECONDS} s by {holder}")
        connection.execute(_END_FROZEN_HOLDER, {**this, "seconds": FROZEN_SECONDS})
        time.sleep(RETRY_SECONDS)
