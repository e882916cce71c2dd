"""The list of crawls."""

import hashlib
import json
import re
import secrets
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, Table, func, select, true

from crawler.errors import Fault, InputError, NotFoundError, quoted
from crawler.records import Crawl, Progress, State
from crawler.spec import CrawlSpec
from crawler.spec.abridged import without_sample_pages
from crawler.spec.function import NOT_REMOTE
from crawler.store import tables
from crawler.store.crawl_rows import (
    ACTIVE_STATES,
    ALL_CRAWLS,
    ALL_CRAWLS_ABRIDGED,
    as_crawl,
    crawl_row,
    is_held,
    stored_spec,
    write_spec,
)
from crawler.store.database import Database
from crawler.store.edit import Edit
from crawler.store.inheritance import at_home

ID_LENGTH = 12
MAX_NAMED = 5

_columns = tables.crawls.c


class Job(NamedTuple):
    """A crawl that is the workers' to run."""

    crawl_id: str
    epoch: int
    has_planner: bool
    needs_browser: bool


class Catalog:
    """The crawls in a database, to create, find and edit."""

    _is_for_agents = False

    def __init__(self, database: Database) -> None:
        self._database = database
        self._visible: ColumnElement[bool] = true()

    def create(
        self, spec: CrawlSpec, *, submitted: bool = False, key: str | None = None, requests: int = 0
    ) -> Crawl:
        """Store a new crawl, or return the one that was created with this idempotency key.

        `requests` are those that its samples have taken.
        """
        stored = stored_spec(spec)
        fingerprint = _fingerprint(stored)
        with self._database.writing() as connection:
            crawl_id = insert_crawl(
                self._database,
                connection,
                stored,
                Progress(),
                submitted=submitted,
                created_at=datetime.now(UTC),
                idempotency_key=_digest(key) if key else None,
                fingerprint=fingerprint,
                requests=requests,
                by_agent=self._is_for_agents,
            )
            this = _columns.idempotency_key == _digest(key) if key else _columns.id == crawl_id
            row = connection.execute(ALL_CRAWLS.where(this)).mappings().one()
            if spec.warm_start and row["id"] == crawl_id:
                _check_earlier(connection, spec.warm_start)
        crawl = as_crawl(row)
        # A fingerprint from an earlier version lacks the fields that specs have gained since.
        if (
            row["fingerprint"] != fingerprint
            and _fingerprint(stored_spec(crawl.spec)) != fingerprint
        ):
            raise InputError(f"this idempotency key belongs to crawl {row['id']}, of another spec")
        return crawl

    def has_key(self, key: str) -> bool:
        """Say whether a crawl was created with this idempotency key."""
        with self._database.reading() as connection:
            query = select(_columns.id).where(_columns.idempotency_key == _digest(key))
            return connection.scalar(query) is not None

    def whole_id(self, typed: str) -> str:
        """Return the id that a prefix or `last` stands for. Any other text stays as it is."""
        is_prefix = len(typed) < ID_LENGTH and re.fullmatch("[0-9a-f]+", typed)
        if not (is_prefix or typed == "last"):
            return typed
        query = select(_columns.id).where(self._visible).order_by(_columns.created_at.desc())
        if is_prefix:
            query = query.where(_columns.id.startswith(typed)).limit(MAX_NAMED)
        else:
            query = query.limit(1)
        with self._database.reading() as connection:
            found = connection.scalars(query).all()
        if len(found) > 1:
            raise InputError(f"{quoted(typed)} starts several ids, such as {', '.join(found)}")
        if not found and not is_prefix:
            raise NotFoundError("there is no crawl yet")
        return found[0] if found else typed

    def get(self, crawl_id: str, *, abridge: bool = False) -> Crawl:
        crawl_id = self.whole_id(crawl_id)
        with self._database.reading() as connection:
            return as_crawl(crawl_row(connection, crawl_id, abridge=abridge))

    def newest(
        self, limit: int | None = None, offset: int = 0, *, abridge: bool = False
    ) -> list[Crawl]:
        crawls = ALL_CRAWLS_ABRIDGED if abridge else ALL_CRAWLS
        query = crawls.where(self._visible).order_by(_columns.created_at.desc())
        query = query.limit(limit).offset(offset)
        with self._database.reading() as connection:
            return [as_crawl(row) for row in connection.execute(query).mappings()]

    def by_state(self, since: datetime) -> tuple[Counter[State], list[Crawl]]:
        """Count the crawls in each state, and return those that have not ended before `since`."""
        current = _columns.finished_at.is_(None) | (_columns.finished_at >= since)
        older = select(_columns.state, func.count()).where(~current).group_by(_columns.state)
        with self._database.reading() as connection:
            rows = connection.execute(ALL_CRAWLS_ABRIDGED.where(current)).mappings()
            crawls = list(map(as_crawl, rows))
            counts = Counter({State(state): n for state, n in connection.execute(older)})
        return counts + Counter(crawl.state for crawl in crawls), crawls

    def jobs(self) -> list[Job]:
        """Return the crawls that are the workers' to run, the oldest first."""
        query = (
            select(_columns.id, _columns.epoch, _columns.lease_until, _columns.needs_browser)
            .where(_columns.state.in_(ACTIVE_STATES) & _columns.submitted)
            .order_by(_columns.created_at)
        )
        with self._database.reading() as connection:
            rows = connection.execute(query).mappings()
            return [
                Job(row["id"], row["epoch"], is_held(row), row["needs_browser"]) for row in rows
            ]

    def telling_tables(self, crawl: Crawl) -> list[Table]:
        """Name the tables that hold this crawl's secrets, or the index of its words."""
        telling, spec = [], crawl.spec
        if spec.headers or spec.cookies or spec.webhook:
            telling += [tables.specs, tables.short_specs]
        indexed = select(tables.pages).join(tables.search_terms, at_home(tables.search_terms))
        indexed = indexed.where(tables.pages.c.crawl_id == crawl.id)
        with self._database.reading() as connection:
            if connection.scalar(select(indexed.exists())):
                telling.append(tables.search_terms)
        return telling

    @contextmanager
    def editing(self, crawl_id: str) -> Iterator[Edit]:
        crawl_id = self.whole_id(crawl_id)
        with self._database.writing() as connection:
            yield Edit(connection, crawl_id)


class AgentCatalog(Catalog):
    """The crawls that agents have begun, and those that are shared with them. No other exists."""

    _is_for_agents = True

    def __init__(self, database: Database, shared: Collection[str]) -> None:
        super().__init__(database)
        self._visible = _columns.by_agent | _columns.id.in_(shared)

    def whole_id(self, typed: str) -> str:
        crawl_id = super().whole_id(typed)
        query = select(_columns.id).where(self._visible, _columns.id == crawl_id)
        with self._database.reading() as connection:
            if not (crawl_id.isalnum() and connection.scalar(query)):
                raise NotFoundError(f"there is no crawl {quoted(typed)}")
        return crawl_id


def insert_crawl(
    database: Database,
    connection: Connection,
    stored: dict[str, Any],
    progress: Progress,
    *,
    created_at: datetime,
    submitted: bool,
    requests: int = 0,
    **columns: Any,
) -> str:
    """Queue a crawl of this stored spec under a new id, unless its idempotency key is taken."""
    if submitted and stored["goal"].get("function"):
        raise InputError.in_fields(Fault("goal.function", NOT_REMOTE))
    crawl_id = secrets.token_hex(ID_LENGTH // 2)
    insert = database.insert(tables.crawls).values(
        id=crawl_id,
        state=State.QUEUED,
        progress=progress.model_dump(mode="json"),
        requests=requests,
        seconds=0.0,
        epoch=0,
        lease_until=0.0,
        needs_browser=stored.get("render", "never") != "never",
        created_at=created_at,
        submitted=submitted,
        **columns,
    )
    once = insert.on_conflict_do_nothing(index_elements=["idempotency_key"])
    if connection.scalar(once.returning(_columns.id)):
        write_spec(connection, crawl_id, stored)
    return crawl_id


def _check_earlier(connection: Connection, crawl_id: str) -> None:
    try:
        crawl_row(connection, crawl_id, abridge=True)
    except NotFoundError as error:
        raise InputError.in_fields(Fault("warm_start", str(error))) from None


def _fingerprint(stored: dict[str, Any]) -> str:
    """Digest a spec less its samples' pages, which may differ from one request to the next."""
    return _digest(without_sample_pages(stored))


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()
