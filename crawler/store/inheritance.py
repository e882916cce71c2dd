"""A crawl that is made from an earlier one.

It gets copies of the earlier crawl's URLs, sightings and goals, and of the last good row of each
page. Those pages are numbered from 1, and its own follow them. It is then an ordinary crawl with a
history, which resumes, exports and outlives the other with no further code.

Bodies, contents and search terms are not copied. They stay under the crawl and the page that first
stored them, their *home*, for as long as any page names that, even once the crawl is deleted. A
refinement that gains a goal, or asks for other fields, stores that content under its own name.
"""

from collections.abc import Collection
from typing import Any

from sqlalchemy import (
    ColumnElement,
    Connection,
    Select,
    Subquery,
    Table,
    case,
    delete,
    exists,
    func,
    insert,
    literal,
    null,
    select,
    text,
    true,
    update,
)

from crawler.errors import ConflictError
from crawler.records import Crawl, State
from crawler.store import tables
from crawler.store.crawl_rows import as_crawl, crawl_row, is_held
from crawler.store.database import Database

_pages = tables.pages.c
_SHARED = (tables.bodies, tables.contents, tables.search_terms)
_DELETION_LOCK = int.from_bytes(b"deleting")


def lock_earlier(connection: Connection, crawl_id: str) -> tuple[Crawl, str | None]:
    """Lock a crawl that is at rest and has pages, and return it with its folder for goals."""
    row = crawl_row(connection, crawl_id, lock=True)
    earlier = as_crawl(row)
    if is_held(row) or earlier.state is State.QUEUED:
        raise ConflictError(f"crawl {earlier.id} is under way: let it end, or pause it")
    if not earlier.last_page_number:
        raise ConflictError(f"crawl {earlier.id} has no pages to look at again")
    if earlier.awaits_verdicts:
        raise ConflictError(f"crawl {earlier.id} has not judged its pages yet: resume it first")
    return earlier, row["save_dir"]


def inherit(database: Database, connection: Connection, earlier: str, heir: str) -> None:
    """Copy the rows of the earlier crawl, which must be locked, to its heir."""
    numbers = _new_numbers(earlier)

    def copy(table: Table, page: str | None = None, **changes: Any) -> Select[*tuple[Any, ...]]:
        changes["crawl_id"] = literal(heir)
        if page:
            changes[page] = numbers.c.new
        query = select(*(changes.get(column.key, column) for column in table.c)).select_from(table)
        if page:
            query = query.join(numbers, numbers.c.old == table.c[page])
        return query.where(table.c.crawl_id == earlier)

    has_content = exists().where(at_page(tables.contents)) & _pages.content_crawl.is_(None)
    is_home = exists().where(at_page(tables.bodies)) | has_content
    pages = copy(
        tables.pages,
        "number",
        home_crawl=case((is_home, _pages.crawl_id), else_=_pages.home_crawl),
        home_page=case((is_home, _pages.number), else_=_pages.home_page),
        age=_pages.age + 1,
        replaces=null(),
        losses=null(),
    )
    for table, rows in {
        tables.pages: pages.where(_pages.is_current == true()),
        tables.goals: copy(tables.goals, "page_number", change=null()),
        tables.urls: copy(tables.urls),
        tables.classifiers: copy(tables.classifiers),
    }.items():
        connection.execute(insert(table).from_select(list(table.c), rows))
    # A page and the one that has replaced it may each have seen the same link.
    sightings = database.insert(tables.sightings).from_select(
        list(tables.sightings.c), copy(tables.sightings, "page_number")
    )
    connection.execute(sightings.on_conflict_do_nothing())
    count = connection.execute(select(func.count()).where(_pages.crawl_id == heir)).scalar_one()
    this = update(tables.crawls).where(tables.crawls.c.id == heir)
    row = crawl_row(connection, earlier, abridge=True)
    schedule = earlier if as_crawl(row).spec.refresh_every else row["schedule"]
    connection.execute(this.values(based_on=earlier, inherited_pages=count, schedule=schedule))


def hold_off_deletions(connection: Connection) -> None:
    """Make deletions wait until this transaction ends. SQLite has only one writer anyway."""
    if connection.dialect.name != "sqlite":
        connection.execute(text("SELECT pg_advisory_xact_lock(:key)"), {"key": _DELETION_LOCK})


def homes_of(connection: Connection, crawl_id: str) -> list[str]:
    """Return the crawls under which this one's bodies are stored, itself included."""
    hold_off_deletions(connection)  # or two could each leave a body to the other
    named = select(_pages.home_crawl, _pages.content_crawl).where(_pages.crawl_id == crawl_id)
    homes = (home for row in connection.execute(named.distinct()) for home in row if home)
    return [crawl_id, *homes]


def delete_unused(connection: Connection, homes: Collection[str]) -> None:
    """Delete the shared rows that no page names any more, in those homes that are deleted."""
    living = set(
        connection.scalars(select(tables.crawls.c.id).where(tables.crawls.c.id.in_(homes)))
    )
    for table in _SHARED:
        at_its = (_pages.home_crawl == table.c.crawl_id) & (_pages.home_page == table.c.page_number)
        is_named: ColumnElement[bool] = exists().where(at_its)
        if table is tables.contents:
            is_named = exists().where(at_its, _pages.content_crawl.is_(None)) | exists().where(
                _pages.content_crawl == table.c.crawl_id, _pages.content_page == table.c.page_number
            )
        connection.execute(delete(table).where(table.c.crawl_id.in_({*homes} - living), ~is_named))


def at_home(table: Table) -> ColumnElement[bool]:
    """Return the condition that joins one of the shared tables to `pages`."""
    crawls, pages = [_pages.home_crawl, _pages.crawl_id], [_pages.home_page, _pages.number]
    if table is tables.contents:
        crawls, pages = [_pages.content_crawl, *crawls], [_pages.content_page, *pages]
    is_its_crawl = table.c.crawl_id == func.coalesce(*crawls)
    return is_its_crawl & (table.c.page_number == func.coalesce(*pages))


def at_page(table: Table) -> ColumnElement[bool]:
    """Return the condition that joins a table to `pages` by the page's own crawl and number."""
    return (table.c.crawl_id == _pages.crawl_id) & (table.c.page_number == _pages.number)


def _new_numbers(crawl_id: str) -> Subquery:
    """Select the old and the new number of each page of a crawl."""
    # A page takes the place of the one that it replaces, so the graph is built in its order.
    pages = tables.pages.alias().c
    place = func.dense_rank().over(order_by=func.coalesce(pages.replaces, pages.number))
    query = select(pages.number.label("old"), place.label("new"))
    return query.where(pages.crawl_id == crawl_id).subquery()
