"""Changes to a crawl's state and budget."""

from datetime import UTC, datetime, timedelta
from typing import Any

from sqlalchemy import Connection, update

from crawler.records import State, StopReason
from crawler.spec import Budget
from crawler.store import endings, tables
from crawler.store.crawl_rows import as_crawl, crawl_row, is_held, stored_spec, write_spec

_UNFINISHED = dict.fromkeys(("wanted", "stop_reason", "failure", "finished_at", "next_refresh_at"))


class Edit:
    """A crawl's row, locked until the transaction ends, so that no decision rests on old news."""

    def __init__(self, connection: Connection, crawl_id: str) -> None:
        self._connection = connection
        self._id = crawl_id
        self._read()

    def set_budget(self, budget: Budget) -> None:
        spec = stored_spec(self.crawl.spec.model_copy(update={"budget": budget}))
        write_spec(self._connection, self._id, spec)
        self.set(judges_only=False)

    def queue(self) -> None:
        """Give the crawl to the workers. If it still has a planner, that one carries on."""
        if self.crawl.state is State.RUNNING:
            self.set(wanted=None)
        else:
            self.set(state=State.QUEUED, submitted=True, **_UNFINISHED, **self._no_planner())

    def start_here(self) -> None:
        self.set(state=State.RUNNING, submitted=False, **_UNFINISHED)

    def stop(self, state: State) -> None:
        """Pause or cancel the crawl. If it has a planner, that one is asked to."""
        if is_held(self.row):
            self.set(wanted=state)
        else:
            self.rest(state)

    def rest(
        self, state: State, stop_reason: StopReason | None = None, failure: str | None = None
    ) -> None:
        """Leave the crawl without a planner. An ending and its webhook are stored together."""
        now = datetime.now(UTC)
        self.set(
            state=state,
            wanted=None,
            stop_reason=stop_reason,
            failure=failure,
            finished_at=now if state.is_ending else None,
            next_refresh_at=self._next_refresh(state, now),
            **self._no_planner(),
        )
        if state.is_ending and self.crawl.spec.webhook:
            endings.announce(self._connection, self.crawl)

    def set(self, **values: Any) -> None:
        this = update(tables.crawls).where(tables.crawls.c.id == self._id)
        self._connection.execute(this.values(edits=self.row["edits"] + 1, **values))
        self._read()

    def _next_refresh(self, state: State, now: datetime) -> datetime | None:
        seconds = self.crawl.spec.refresh_every
        if seconds and state is State.FINISHED and self.crawl.pages:
            return now + timedelta(seconds=seconds)
        return None

    def _no_planner(self) -> dict[str, Any]:
        return {"epoch": self.row["epoch"] + 1, "lease_until": 0.0}

    def _read(self) -> None:
        self.row = crawl_row(self._connection, self._id, lock=True)
        self.crawl = as_crawl(self.row)
