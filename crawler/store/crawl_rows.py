"""A crawl's own row, to and from a `Crawl`."""

import time
from datetime import UTC, datetime
from functools import lru_cache
from typing import Any

from sqlalchemy import Connection, RowMapping, Text, bindparam, cast, select

from crawler.credentials import REVEAL
from crawler.errors import NotFoundError
from crawler.records import Crawl, State
from crawler.spec import CrawlSpec
from crawler.store import tables
from crawler.store.locks import lock_crawl

ACTIVE_STATES = (State.QUEUED, State.RUNNING)
"""The stored states in which a submitted crawl is the workers' to run."""

ALL_CRAWLS = select(tables.crawls, cast(tables.specs.c.spec, Text).label("spec")).join(tables.specs)
_ONE_CRAWL = ALL_CRAWLS.where(tables.crawls.c.id == bindparam("id"))


def crawl_row(connection: Connection, crawl_id: str, *, lock: bool = False) -> RowMapping:
    row = None
    if crawl_id.isalnum():  # a driver raises on NUL and on lone surrogates
        if lock:  # first, or after a wait for it Postgres would give the spec from before
            lock_crawl(connection, crawl_id)
        row = connection.execute(_ONE_CRAWL, {"id": crawl_id}).mappings().first()
    if row is None:
        raise NotFoundError(f"there is no crawl {crawl_id!r}")
    return row


def stored_spec(spec: CrawlSpec) -> dict[str, Any]:
    """The spec with its secrets readable, because a resumed crawl needs them again."""
    return spec.model_dump(mode="json", context=REVEAL)


def as_crawl(row: RowMapping) -> Crawl:
    spec = _spec(row["spec"])
    fields = {**row, **row["progress"], "spec": spec, "name": spec.name, "state": state_of(row)}
    for name in ("created_at", "finished_at"):
        fields[name] = row[name] and in_utc(row[name])
    return Crawl.model_validate(fields)


def is_held(row: RowMapping) -> bool:
    """Whether some process has the crawl's lease."""
    return bool(row["lease_until"] >= time.time())


def state_of(row: RowMapping) -> State:
    died = row["state"] == State.RUNNING and not is_held(row)
    return state_without_planner(row) if died else State(row["state"])


def state_without_planner(row: RowMapping) -> State:
    """What becomes of a crawl whose planner leaves before the end."""
    return State(row["wanted"] or (State.QUEUED if row["submitted"] else State.PAUSED))


def in_utc(moment: datetime) -> datetime:
    """SQLite keeps no time zone, and Postgres answers in the session's."""
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


@lru_cache(maxsize=64)
def _spec(stored: str) -> CrawlSpec:
    """Cached, because a crawl is polled often and checking a spec parses each of its seeds."""
    return CrawlSpec.model_validate_json(stored)
