"""One crawl's rows, which only the holder of its lease may change."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from itertools import starmap
from operator import attrgetter
from pathlib import Path
from typing import Any, Self, TypeVar

from sqlalchemy import Connection, Table, bindparam, delete, select, update

from crawler.errors import ConflictError, LeaseLostError, NotFoundError
from crawler.records import Crawl, KeptContent, Progress, State, StopReason
from crawler.spec import Budget, CrawlSpec
from crawler.store import inheritance, tables
from crawler.store.bulk import insert_rows
from crawler.store.crawl_rows import (
    ACTIVE_STATES,
    as_crawl,
    crawl_row,
    is_held,
    state_without_planner,
)
from crawler.store.database import Database
from crawler.store.edit import Edit
from crawler.store.history import read_history
from crawler.store.packing import pack_bits, pack_frontier, pack_ids
from crawler.store.results import Results
from crawler.store.rows import Batch, BodyRow, History, PageRow, SightingRow, Snapshot, UrlRow
from crawler.text.plain import clean

LEASE_SECONDS = 5.0
OUTRANKED = "a better page was found for its target"

T = TypeVar("T")

_COUNTER_COLUMNS = ["url_id", *tables.N_COLUMNS, *tables.G_COLUMNS]
_CONTENT_COLUMNS = ["page_number", *KeptContent.model_fields]
_GOAL_COLUMNS = [column.key for column in tables.goals.c if column.key != "crawl_id"]
_goal_row = attrgetter(*_GOAL_COLUMNS)
_PACKERS = {
    PageRow._fields.index(name): pack_bits if name in tables.BIT_COLUMNS else pack_ids
    for name in (*tables.PACKED_COLUMNS, *tables.BIT_COLUMNS)
}
"""The function that packs each list of numbers in a page's row, by its position."""
# Built once: SQLAlchemy takes longer to build a statement than SQLite does to run it.
_UPDATE_OURS = update(tables.crawls).where(
    tables.crawls.c.id == bindparam("our_id"), tables.crawls.c.epoch == bindparam("our_epoch")
)
_EDITS = select(tables.crawls.c.edits).where(tables.crawls.c.id == bindparam("our_id"))
_KEPT_WITHOUT_PAGES = (tables.crawls, tables.specs, tables.short_specs, tables.deliveries)


class CrawlWriter:
    """The holder of a crawl's lease, through which all of the crawl's rows are written.

    Each write checks the holder's epoch in its own transaction. So a planner that was frozen past
    its lease cannot write over its successor, and the clocks of two machines decide only how soon a
    crawl can change hands, never whether that is safe.
    """

    def __init__(self, database: Database, edit: Edit) -> None:
        self._database = database
        self._id = edit.crawl.id
        self.epoch: int = edit.row["epoch"]
        self._note(edit)

    @classmethod
    def _with_new_epoch(cls, database: Database, edit: Edit, **changes: Any) -> Self:
        edit.set(epoch=edit.row["epoch"] + 1, lease_until=time.time() + LEASE_SECONDS, **changes)
        return cls(database, edit)

    @classmethod
    def take(cls, database: Database, crawl_id: str) -> Self:
        """Take the crawl's lease. Wait for a dead holder's to run out, and refuse a live one."""
        first_seen = None
        while True:
            with database.writing() as connection:
                edit = Edit(connection, crawl_id)
                if not is_held(edit.row):
                    return cls._with_new_epoch(database, edit, state=edit.crawl.state, wanted=None)
            first_seen = first_seen or edit.row["lease_until"]
            if edit.row["lease_until"] != first_seen:
                raise ConflictError(f"crawl {crawl_id} is running in another process")
            time.sleep(0.1)

    @classmethod
    def take_job(cls, database: Database, crawl_id: str) -> Self | None:
        """Start a submitted crawl that has no planner. Return None if another came first."""
        with suppress(NotFoundError), database.writing() as connection:
            edit = Edit(connection, crawl_id)
            active = edit.row["state"] in ACTIVE_STATES
            if active and edit.row["submitted"] and not is_held(edit.row):
                return cls._with_new_epoch(database, edit, state=State.RUNNING)
        return None

    @classmethod
    def rejoin(cls, database: Database, crawl_id: str, epoch: int) -> Self:
        """Return a writer for another process of the lease's holder, and renew the lease.

        It raises LeaseLostError if `epoch` is no longer the crawl's, or the crawl is deleted.
        """
        with suppress(NotFoundError), database.writing() as connection:
            writer = cls(database, Edit(connection, crawl_id))
            if writer.epoch == epoch:
                writer._update(connection)
                return writer
        raise LeaseLostError(crawl_id)

    def retake(self) -> Self:
        """Return a new writer, which fences off whatever is still writing to this one."""
        with self._database.writing() as connection:
            edit = Edit(connection, self._id)
            self._update(connection)
            return self._with_new_epoch(self._database, edit)

    def begin(self, budget: Budget | None, save_dir: Path | None = None) -> None:
        """Start the crawl in this process, without the workers. None leaves its budget as it is."""
        with self._editing() as edit:
            if save_dir:
                edit.set(save_dir=str(save_dir))
            if budget:
                edit.set_budget(budget)
            edit.start_here()

    def renew(self, requests: int, seconds: float) -> None:
        """Renew the lease, and bring `crawl` and `is_asked_to_stop` up to date."""
        with self._database.writing() as connection:
            self._update(connection, requests=requests, seconds=seconds)
            if connection.scalar(_EDITS, {"our_id": self._id}) != self._edits:
                self._note(Edit(connection, self._id))

    def end(self, last: Crawl, reason: StopReason | None) -> Crawl:
        """Give up the lease. `last` is the crawl as its planner saw it."""
        with self._editing() as edit:
            edit.set(requests=last.requests, seconds=last.seconds)
            # A budget that was raised a moment too late for this planner is the next one's.
            has_same_budget = edit.crawl.spec.budget == last.spec.budget
            if reason and has_same_budget and edit.crawl.judges_only == last.judges_only:
                edit.rest(State.FINISHED, reason)
            else:
                edit.rest(state_without_planner(edit.row))
        return edit.crawl

    def fail(self, failure: str) -> Crawl:
        with self._editing() as edit:
            edit.rest(State.FAILED, failure=clean(failure))
        return edit.crawl

    def write(self, batch: Batch, progress: Progress) -> None:
        """Store a batch and the crawl's progress in one transaction."""
        pages = list(map(_page_row, batch.pages))
        with self._database.writing() as connection:
            self._update(connection, progress=progress.model_dump(mode="json"))
            append = partial(self._insert, connection)
            replace = partial(append, replaces=True)
            append(tables.urls, UrlRow._fields, batch.urls)
            append(tables.sightings, SightingRow._fields, batch.sightings)
            append(tables.pages, PageRow._fields, pages)
            append(tables.goals, _GOAL_COLUMNS, map(_goal_row, batch.goals))
            append(tables.gone, _GOAL_COLUMNS, map(_goal_row, batch.gone))
            self._demote(connection, batch.replaced, is_current=False)
            self._demote(connection, batch.outranked, target=None, detail=OUTRANKED)
            append(tables.contents, _CONTENT_COLUMNS, starmap(_content_row, batch.contents.items()))
            append(tables.bodies, BodyRow._fields, batch.bodies)
            counters = [(row.url_id, *row.n, *row.g) for row in batch.counters]
            replace(tables.counters, _COUNTER_COLUMNS, counters)
            if batch.classifier:
                replace(tables.classifiers, ["model"], [[batch.classifier]])
            if batch.released is not None:
                replace(tables.released, ["url_ids"], [[pack_ids(batch.released)]])

    def write_contents(self, contents: Mapping[int, KeptContent]) -> None:
        """Store what a refinement has made. No page names it until `write_verdicts`."""
        rows = list(starmap(_content_row, contents.items()))
        with self._database.writing() as connection:
            self._update(connection)
            self._insert(connection, tables.contents, _CONTENT_COLUMNS, rows, replaces=True)

    def write_verdicts(self, batch: Batch, progress: Progress) -> None:
        """Store a refinement's inherited pages: those that have changed, and all that are goals."""
        pages = list(map(_page_row, batch.pages))
        with self._database.writing() as connection:
            self._update(connection, progress=progress.model_dump(mode="json"))
            replace = partial(self._insert, connection, replaces=True)
            replace(tables.pages, PageRow._fields, pages)
            connection.execute(delete(tables.goals).where(tables.goals.c.crawl_id == self._id))
            self._insert(connection, tables.goals, _GOAL_COLUMNS, map(_goal_row, batch.goals))
            replace(tables.classifiers, ["model"], [[batch.classifier]])
            self._note(Edit(connection, self._id))

    def write_snapshot(self, snapshot: Snapshot) -> None:
        row = snapshot.explanation.model_dump(), pack_frontier(snapshot.frontier)
        with self._database.writing() as connection:
            self._update(connection)
            self._insert(connection, tables.snapshots, Snapshot._fields, [row], replaces=True)

    def read(self) -> History:
        return read_history(self._database, self._id)

    def results(self) -> Results:
        return Results(self._database, self.crawl)

    def read_earlier(self, read: Callable[[CrawlSpec, History], T]) -> T | None:
        """Have `read` take in the crawl that this one starts warm from, unless that is deleted."""
        if (earlier := self.crawl.spec.warm_start) is None:
            return None
        with suppress(NotFoundError):
            found = read(self._spec_of(earlier), read_history(self._database, earlier))
            self._spec_of(earlier)  # or a deletion half-way would leave a part of it
            return found
        return None

    def forget_pages(self) -> None:
        """Delete the pages of a crawl that has only errors. What it has inherited stays."""
        crawl, pages = self.crawl, tables.pages.c
        progress = Progress.of_refresh(crawl) if crawl.refresh else Progress()
        with self._database.writing() as connection:
            self._update(connection, progress=progress.model_dump(mode="json"))
            if crawl.based_on:
                ours = pages.crawl_id == self._id
                own = pages.number > crawl.inherited_pages
                connection.execute(delete(tables.pages).where(ours, own))
                connection.execute(update(tables.pages).where(ours).values(is_current=True))
            else:
                for table in set(tables.metadata.tables.values()).difference(_KEPT_WITHOUT_PAGES):
                    connection.execute(delete(table).where(table.c.crawl_id == self._id))
            self._note(Edit(connection, self._id))

    def delete(self) -> None:
        with self._database.writing() as connection:
            self._update(connection)
            homes = inheritance.homes_of(connection, self._id)
            connection.execute(delete(tables.crawls).where(tables.crawls.c.id == self._id))
            inheritance.delete_unused(connection, homes)

    @contextmanager
    def _editing(self) -> Iterator[Edit]:
        with self._database.writing() as connection:
            self._update(connection)
            edit = Edit(connection, self._id)
            yield edit
        self._note(edit)

    def _spec_of(self, crawl_id: str) -> CrawlSpec:
        with self._database.reading() as connection:
            return as_crawl(crawl_row(connection, crawl_id)).spec

    def _note(self, edit: Edit) -> None:
        self.crawl = edit.crawl
        self.is_asked_to_stop = edit.row["wanted"] is not None
        self.save_dir: str | None = edit.row["save_dir"]
        self._edits = edit.row["edits"]

    def _update(self, connection: Connection, **values: Any) -> None:
        """Change the crawl's row and renew the lease, or raise if the lease is no longer ours."""
        ours = {"our_id": self._id, "our_epoch": self.epoch}
        values = {"lease_until": time.time() + LEASE_SECONDS, **values}
        if connection.execute(_UPDATE_OURS, ours | values).rowcount != 1:
            raise LeaseLostError(self._id)

    def _demote(self, connection: Connection, numbers: list[int], **values: Any) -> None:
        """Change the pages whose place others have taken, and delete their goals."""
        if numbers:
            pages, goals = tables.pages.c, tables.goals.c
            these = (pages.crawl_id == self._id) & pages.number.in_(numbers)
            connection.execute(update(tables.pages).where(these).values(values))
            these = (goals.crawl_id == self._id) & goals.page_number.in_(numbers)
            connection.execute(delete(tables.goals).where(these))

    def _insert(
        self,
        connection: Connection,
        table: Table,
        keys: Sequence[str],
        rows: Iterable[Sequence[Any]],
        *,
        replaces: bool = False,
    ) -> None:
        """Insert rows under this crawl's id."""
        ours = [(self._id, *row) for row in rows]
        if ours:
            insert_rows(connection, table, ("crawl_id", *keys), ours, replaces=replaces)


def _page_row(page: PageRow) -> list[Any]:
    values: list[Any] = list(page)
    for position, pack in _PACKERS.items():
        values[position] = pack(values[position]) if len(values[position]) else b""
    return values


def _content_row(page_number: int, content: KeptContent) -> list[Any]:
    return [page_number, *map(content.model_dump().get, KeptContent.model_fields)]
