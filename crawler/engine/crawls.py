"""The service that every interface calls."""

import threading
import weakref
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import uvloop

from crawler.engine.planner import Report
from crawler.engine.run import Run
from crawler.engine.worker import work
from crawler.errors import InputError
from crawler.frontier.connection import CrawlKeys, connect
from crawler.frontier.queue import Frontier
from crawler.records import Crawl, Goal
from crawler.settings import Settings
from crawler.spec import Budget, CrawlSpec
from crawler.store import exports, schema
from crawler.store.catalog import Catalog
from crawler.store.database import Database
from crawler.store.journal import Journal


class Crawls:
    """The crawls in one store, which is created or migrated as needed."""

    def __init__(self, settings: Settings | None = None) -> None:
        self._settings = settings or Settings.from_environment()
        self._database = Database(self._settings)
        weakref.finalize(self, self._database.close)
        schema.upgrade(self._database)
        self._catalog = Catalog(self._database)

    def start(self, spec: CrawlSpec | Mapping[str, Any]) -> Run:
        """Store a new crawl. It runs when the result is iterated over."""
        return self._run(self._catalog.create(CrawlSpec.parse(spec)), {})

    def resume(
        self,
        crawl_id: str,
        *,
        pages: int | None = None,
        goals: int | None = None,
        seconds: float | None = None,
    ) -> Run:
        """Continue a crawl. A limit given here is a new total, not an addition."""
        limits = {"pages": pages, "goals": goals, "seconds": seconds}
        given = {name: limit for name, limit in limits.items() if limit is not None}
        return self._run(self.get(crawl_id), given)

    def get(self, crawl_id: str) -> Crawl:
        return self._catalog.get(crawl_id)

    def list(self) -> list[Crawl]:
        """Every crawl, the newest first."""
        return self._catalog.all()

    def goals(self, crawl_id: str) -> Iterator[Goal]:
        """All the goals of a crawl, in the order found."""
        return self._catalog.goals(self.get(crawl_id).id)

    def export(self, crawl_id: str, format: str = "jsonl") -> Iterator[str]:
        """The goals as the lines of a file, each with its line ending."""
        if format not in exports.FORMATS:
            raise InputError(f"{format!r} is not a format: use {' or '.join(exports.FORMATS)}")
        return exports.FORMATS[format](self.goals(crawl_id))

    def delete(self, crawl_id: str) -> None:
        """Remove a crawl and all that it has stored. One that is running is refused."""
        journal = Journal(self._database, crawl_id)

        async def drop_frontier() -> None:
            async with connect(self._settings) as redis:
                await Frontier(CrawlKeys(redis, crawl_id), journal.epoch).drop()

        with ThreadPoolExecutor(1) as thread:  # the caller's may be running an event loop
            thread.submit(uvloop.run, drop_frontier()).result()
        journal.delete()

    def _run(self, crawl: Crawl, limits: Mapping[str, float]) -> Run:
        crawl = crawl.model_copy(update={"spec": _with_limits(crawl, limits)})

        async def run(report: Report, pause: threading.Event) -> None:
            journal = Journal(self._database, crawl.id)
            # Again, now that the lease is ours: the crawl may have moved on since it was read.
            spec = _with_limits(journal.crawl_at_start, limits)
            await work(journal, spec, self._settings, report, pause)

        return Run(crawl, run)


def _with_limits(crawl: Crawl, limits: Mapping[str, float]) -> CrawlSpec:
    budget = Budget.parse({**crawl.spec.budget.model_dump(), **limits})
    for name, limit in limits.items():
        if limit < (spent := getattr(crawl, name)):
            raise InputError(f"{name}: the limit is a total, and the crawl is at {spent:g} already")
    return crawl.spec.model_copy(update={"budget": budget})


def crawl(spec: CrawlSpec | Mapping[str, Any], settings: Settings | None = None) -> Run:
    """Start a crawl: `async for goal in crawl(spec)`, or `for goal in crawl(spec)` to block."""
    checked = CrawlSpec.parse(spec)
    return Crawls(settings).start(checked)
