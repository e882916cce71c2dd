"""A crawl's own row, to and from a `Crawl`."""

import time
from datetime import UTC, datetime
from functools import lru_cache
from typing import Any

from sqlalchemy import Connection, RowMapping, Text, bindparam, cast, func, insert, select, update

from crawler.errors import NotFoundError, quoted
from crawler.records import Crawl, State
from crawler.spec import CrawlSpec
from crawler.spec.abridged import abridged
from crawler.spec.credentials import REVEAL
from crawler.spec.fields import STORED
from crawler.spec.own_cookies import with_own_cookies
from crawler.store import tables
from crawler.store.locks import lock_crawl

ACTIVE_STATES = (State.QUEUED, State.RUNNING)
"""The stored states in which a submitted crawl is the workers' to run."""

_WHOLE_SPEC = cast(tables.specs.c.spec, Text)
_SHORT_SPEC = func.coalesce(cast(tables.short_specs.c.spec, Text), _WHOLE_SPEC)
ALL_CRAWLS = select(tables.crawls, _WHOLE_SPEC.label("spec")).join(tables.specs)
ALL_CRAWLS_ABRIDGED = select(tables.crawls, _SHORT_SPEC.label("spec")).select_from(
    tables.crawls.join(tables.specs).outerjoin(tables.short_specs)
)
_ONE_CRAWL, _ONE_CRAWL_ABRIDGED = (
    crawls.where(tables.crawls.c.id == bindparam("id"))
    for crawls in (ALL_CRAWLS, ALL_CRAWLS_ABRIDGED)
)


def crawl_row(
    connection: Connection, crawl_id: str, *, lock: bool = False, abridge: bool = False
) -> RowMapping:
    """Return a crawl's row with its spec, or raise a NotFoundError."""
    row = None
    if crawl_id.isalnum():  # a driver raises on NUL and on lone surrogates
        if lock:  # first, or after a wait for it Postgres would give the spec from before
            lock_crawl(connection, crawl_id)
        query = _ONE_CRAWL_ABRIDGED if abridge else _ONE_CRAWL
        row = connection.execute(query, {"id": crawl_id}).mappings().first()
    if row is None:
        raise NotFoundError(f"there is no crawl {quoted(crawl_id)}")
    return row


def stored_spec(spec: CrawlSpec) -> dict[str, Any]:
    """Return a spec with its secrets and its samples' HTML, which a resumed crawl needs."""
    stored = with_own_cookies(spec).model_dump(mode="json", context=REVEAL)
    dumped = filter(None, [stored["sample"], *stored.get("more_samples", ())])
    for each, sample in zip(dumped, spec.samples, strict=True):
        each["html"] = sample.html
    return stored


def write_spec(connection: Connection, crawl_id: str, stored: dict[str, Any]) -> None:
    """Store a spec. A large one is also stored abridged, so that a poll reads none of its lists."""
    for table, form in ((tables.specs, stored), (tables.short_specs, abridged(stored))):
        this = update(table).where(table.c.crawl_id == crawl_id)
        if form and not connection.execute(this.values(spec=form)).rowcount:
            connection.execute(insert(table).values(crawl_id=crawl_id, spec=form))


def as_crawl(row: RowMapping) -> Crawl:
    spec = _spec(row["spec"])
    fields = {**row, **row["progress"], "spec": spec, "name": spec.name, "state": state_of(row)}
    for name in ("created_at", "finished_at", "next_refresh_at"):
        fields[name] = row[name] and in_utc(row[name])
    return Crawl.model_validate(fields)


def is_held(row: RowMapping) -> bool:
    """Say whether some process has the crawl's lease."""
    return bool(row["lease_until"] >= time.time())


def state_of(row: RowMapping) -> State:
    died = row["state"] == State.RUNNING and not is_held(row)
    return state_without_planner(row) if died else State(row["state"])


def state_without_planner(row: RowMapping) -> State:
    """Return the state of a crawl whose planner leaves before the end."""
    return State(row["wanted"] or (State.QUEUED if row["submitted"] else State.PAUSED))


def in_utc(moment: datetime) -> datetime:
    """Return a stored time in UTC. SQLite keeps no zone, and Postgres answers in the session's."""
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


@lru_cache(maxsize=64)
def _spec(stored: str) -> CrawlSpec:
    """Parse a stored spec."""
    # It is cached, because a crawl is polled often and checking a spec parses each of its seeds.
    spec = CrawlSpec.model_validate_json(stored, context=STORED)
    # Earlier releases stored the whole cookie file. An abridged spec lacks the seeds to go by.
    return spec if spec.abridged else with_own_cookies(spec)
