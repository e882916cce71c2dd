"""The service as an agent gets it. A page can sway an agent, so it is trusted with little."""

import logging
import threading
from collections.abc import Iterable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any

from crawler.errors import ForagerError
from crawler.http.guard import Guard
from crawler.records import Goal, State
from crawler.runtime.run import Run
from crawler.service.crawls import Crawls
from crawler.settings import Settings
from crawler.spec import CrawlSpec
from crawler.store.catalog import AgentCatalog

DRAIN_SECONDS = 1.0
"""How long a shutdown waits for the pages in flight. Clients kill a server after a few seconds."""

log = logging.getLogger(__name__)


class AgentCrawls(Crawls):
    """The crawls that an agent may read and run. Their seeds are behind the address guard."""

    def __init__(self, settings: Settings, share: Iterable[str]) -> None:
        super().__init__(settings)
        self.shared = [self.get(typed, abridge=True).id for typed in share]
        """The ids of the user's own crawls that the agent may read."""
        self._catalog = AgentCatalog(self._database, self.shared)
        self._under_way: dict[Future[list[Goal]], Run] = {}
        self._is_closed = False
        self._starting = threading.Lock()

    def launch(self, spec: Mapping[str, Any]) -> tuple[Run, Future[list[Goal]]]:
        """Store a crawl and run it in a thread of its own. The future gives its goals."""
        with self._starting:
            if self._is_closed:
                raise ForagerError("the server is shutting down")
            run, thread = self.start(spec), ThreadPoolExecutor(1)
            goals: Future[list[Goal]] = thread.submit(list, run)
            thread.shutdown(wait=False)
            self._under_way = {
                each: its_run for each, its_run in self._under_way.items() if not each.done()
            }
            self._under_way[goals] = run
        return run, goals

    def pause_all(self) -> None:
        """Leave every crawl that is under way paused, and start no other."""
        with self._starting:
            self._is_closed = True
        for run in self._under_way.values():
            run.pause()
        _, late = wait(self._under_way, DRAIN_SECONDS)
        for each in late:
            self._take_away(self._under_way[each].crawl.id)

    def _take_away(self, crawl_id: str) -> None:
        """Pause a crawl without its planner, which can then write no more."""
        try:
            with self._catalog.editing(crawl_id) as edit:
                if not edit.crawl.state.is_ending:
                    edit.rest(State.PAUSED)
        except ForagerError as error:
            log.warning("crawl %s was not paused: %s", crawl_id, error)

    def _guard(self, spec: CrawlSpec) -> Guard:
        return Guard(self._settings.allow_networks)
