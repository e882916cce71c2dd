"""What an operator's probes ask of a store."""

import weakref
from collections import Counter
from datetime import datetime

from crawler.frontier.connection import call_blocking
from crawler.records import Crawl, State
from crawler.settings import Settings
from crawler.store.catalog import Catalog
from crawler.store.database import Database


class Monitor:
    """A view of the stores for health checks and metrics."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        database = Database(settings)
        weakref.finalize(self, database.close)
        database.check_encoding()
        self._catalog = Catalog(database)

    def by_state(self, since: datetime) -> tuple[Counter[State], list[Crawl]]:
        """Count the crawls in each state, and return those that have not ended before `since`."""
        return self._catalog.by_state(since)

    def check(self) -> None:
        """Raise a ForagerError unless both the database and Redis answer."""
        self._catalog.jobs()
        call_blocking(self._settings, lambda redis: redis.ping())
