"""Making a refresh of a crawl, when a user asks for one or when one is due."""

from collections.abc import Mapping
from datetime import UTC, datetime, timedelta

from sqlalchemy import Connection, Select, func, insert, select

from crawler.records import Crawl, Progress, State
from crawler.store import tables
from crawler.store.catalog import insert_crawl
from crawler.store.crawl_rows import ACTIVE_STATES, as_crawl, crawl_row, stored_spec
from crawler.store.database import Database
from crawler.store.edit import Edit
from crawler.store.inheritance import inherit, lock_earlier
from crawler.store.rows import RefreshRow

LEAST_USUAL_PAGES = 50

_crawls, _refreshes = tables.crawls.c, tables.refreshes.c


class Refreshes:
    """The maker of refreshes. Those that go back to one original crawl are a *series*."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def create(
        self, crawl_id: str, limits: Mapping[str, float], *, latest: bool, submitted: bool
    ) -> Crawl:
        """Store a refresh of a crawl or, with `latest`, of the last ended one in its series."""
        with self._database.writing() as connection:
            crawl = as_crawl(crawl_row(connection, crawl_id, abridge=True))
            if latest:
                crawl_id = _latest(connection, _series(connection, crawl).original) or crawl_id
            return self._create(
                connection, crawl_id, limits, datetime.now(UTC), submitted=submitted
            )

    def due(self) -> list[str]:
        """Return the ids of the crawls whose scheduled refresh is due."""
        with self._database.reading() as connection:
            return list(connection.scalars(_due(datetime.now(UTC))))

    def create_if_due(self, crawl_id: str) -> Crawl | None:
        """Store a scheduled refresh, or return None if another worker came first.

        Intervals that were missed are not made up for.
        """
        with self._database.writing() as connection:
            edit, now = Edit(connection, crawl_id), datetime.now(UTC)
            due, seconds = edit.crawl.next_refresh_at, edit.crawl.spec.refresh_every
            # Asked again under the lock: since the poll, another worker may have started one.
            if not (due and seconds and connection.scalar(_due(now).where(_crawls.id == crawl_id))):
                return None
            interval = timedelta(seconds=seconds)
            edit.set(next_refresh_at=due + interval * ((now - due) // interval + 1))
            earlier = _latest(connection, crawl_id) or crawl_id
            limits = {"pages": _series(connection, edit.crawl).usual_pages}
            return self._create(connection, earlier, limits, now, submitted=True)

    def under_way(self, original: str) -> list[str]:
        """Give the refreshes under a crawl's schedule that are the workers' to run."""
        query = select(_crawls.id).join(tables.refreshes).where(_crawls.schedule == original)
        query = query.where(_crawls.state.in_(ACTIVE_STATES), _crawls.submitted)
        with self._database.reading() as connection:
            return list(connection.scalars(query))

    def _create(
        self,
        connection: Connection,
        earlier_id: str,
        limits: Mapping[str, float],
        now: datetime,
        *,
        submitted: bool,
    ) -> Crawl:
        earlier, save_dir = lock_earlier(connection, earlier_id)
        series = _series(connection, earlier)
        budget = earlier.spec.budget.anew({"pages": series.usual_pages, **limits})
        changes = {"budget": budget, "refresh_every": None, "warm_start": None}
        crawl_id = insert_crawl(
            self._database,
            connection,
            stored_spec(earlier.spec.model_copy(update=changes)),
            Progress.of_refresh(earlier),
            created_at=now,
            submitted=submitted,
            save_dir=None if submitted else save_dir,
        )
        inherit(self._database, connection, earlier.id, crawl_id)
        connection.execute(insert(tables.refreshes).values(crawl_id=crawl_id, **series._asdict()))
        return as_crawl(crawl_row(connection, crawl_id))


def _due(now: datetime) -> Select[str]:
    """Select the crawls whose `refresh_every` has come round, and whose last refresh is over."""
    other = tables.crawls.alias().c
    under_way = select(other.schedule).where(
        other.schedule.is_not(None), other.state.in_(ACTIVE_STATES), other.submitted
    )
    return select(_crawls.id).where(
        _crawls.next_refresh_at <= now,
        _crawls.state == State.FINISHED,
        _crawls.id.not_in(under_way),
    )


def _series(connection: Connection, crawl: Crawl) -> RefreshRow:
    """Return the row of `refreshes` that a refresh of this crawl gets."""
    ours = tables.urls.c.crawl_id == crawl.id
    urls = connection.execute(select(func.count()).where(ours)).scalar_one()
    columns = [_refreshes[name] for name in RefreshRow._fields]
    row = connection.execute(select(*columns).where(_refreshes.crawl_id == crawl.id)).first()
    if row:
        return RefreshRow(*row)._replace(inherited_urls=urls)
    budget = None if crawl.refinement else crawl.spec.budget.pages  # that was only an addition
    usual = budget or max(2 * crawl.last_page_number, LEAST_USUAL_PAGES)
    return RefreshRow(crawl.id, urls, urls, usual)


def _latest(connection: Connection, original: str) -> str | None:
    """Give the last ended refresh of a series. A schedule follows its newest refinement."""
    refinements = select(_crawls.id).join(tables.refinements).where(_crawls.schedule == original)
    finished = refinements.where(_crawls.state == State.FINISHED).order_by(
        _crawls.created_at.desc()
    )
    refinement = None
    for crawl_id in connection.scalars(finished).all():
        # The workers run no function.
        if not as_crawl(crawl_row(connection, crawl_id, abridge=True)).spec.goal.function:
            refinement = crawl_id
            break
    series = select(_crawls.id).join(tables.refreshes)
    ended = series.where(
        _refreshes.original == (refinement or original), _crawls.finished_at.is_not(None)
    )
    return connection.scalar(ended.order_by(_crawls.created_at.desc()).limit(1)) or refinement
