"""The service that every interface calls."""

import os
import threading
import time
import weakref
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cached_property, partial
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

from redis.asyncio import Redis

from crawler.browser.install import find_browser
from crawler.errors import ConflictError, InputError, NotFoundError, quoted
from crawler.frontier.connection import EXAMPLES, CrawlKeys, call_blocking
from crawler.frontier.queue import Frontier
from crawler.records import (
    Candidate,
    Crawl,
    Delivery,
    Explanation,
    Goal,
    Outcome,
    Page,
    PageWithContent,
    Point,
    Report,
    SiteResult,
    State,
    TargetResult,
)
from crawler.runtime.run import Run
from crawler.service import control, new_specs
from crawler.settings import Settings
from crawler.spec import CrawlSpec
from crawler.spec.crawl import FORMS
from crawler.store import exports, folder, schema
from crawler.store.catalog import Catalog
from crawler.store.database import Database
from crawler.store.exports import markdown
from crawler.store.exports.source import Source
from crawler.store.outbox import Outbox
from crawler.store.refreshes import Refreshes
from crawler.store.results import Results
from crawler.store.site_results import SiteResults
from crawler.store.writer import CrawlWriter

if TYPE_CHECKING:
    from crawler.service.contents import Contents

STOP_SECONDS = 10.0

PathLike = str | os.PathLike[str]


class Crawls:
    """The crawls in one store, which is created or migrated as needed."""

    def __init__(self, settings: Settings | None = None) -> None:
        self._settings = settings or Settings.from_environment()
        self._database = Database(self._settings)
        weakref.finalize(self, self._database.close)
        schema.upgrade(self._database)
        self._catalog = Catalog(self._database)
        self._refreshes = Refreshes(self._database)

    # Running a crawl in this process.

    def start(self, spec: CrawlSpec | Mapping[str, Any], *, save: PathLike | None = None) -> Run:
        """Store a new crawl. It runs when the result is iterated over.

        With `save`, each goal is written to a file in that folder.
        """
        checked, save_dir = self._checked(spec), _prepared(save)
        self._check_extras(checked)
        return self._run(self._catalog.create(checked), {}, save_dir)

    def resume(
        self,
        crawl_id: str,
        *,
        pages: int | None = None,
        goals: int | None = None,
        seconds: float | None = None,
        pages_per_site: int | None = None,
        goals_per_site: int | None = None,
        patience: int | None = None,
        save: PathLike | None = None,
    ) -> Run:
        """Continue a crawl. A limit given here is a new total, not an addition.

        It goes on saving where it did, unless `save` names another folder.
        """
        limits = {"pages": pages, "goals": goals, "seconds": seconds, "patience": patience}
        limits |= {"pages_per_site": pages_per_site, "goals_per_site": goals_per_site}
        self._database.check_encoding()
        self._check_extras((crawl := self.get(crawl_id)).spec)
        return self._run(crawl, _given(**limits), _prepared(save))

    def refresh(
        self,
        crawl_id: str,
        *,
        pages: int | None = None,
        seconds: float | None = None,
        latest: bool = False,
        save: PathLike | None = None,
    ) -> Run:
        """Store a new crawl that looks again at what this one found. It yields only the changes.

        With `latest`, it starts from the crawl's last refresh, if it has had one.
        """
        self._database.check_encoding()
        self._check_extras(self.get(crawl_id, abridge=True).spec)
        limits, save_dir = _given(pages=pages, seconds=seconds), _prepared(save)
        crawl = self._refreshes.create(crawl_id, limits, latest=latest, submitted=False)
        return self._run(crawl, {}, save_dir)

    # Having the workers run it.

    def submit(
        self, spec: CrawlSpec | Mapping[str, Any], *, idempotency_key: str | None = None
    ) -> Crawl:
        """Queue a new crawl. A key that was used before gives the crawl that it created."""
        return self._catalog.create(self._checked(spec), submitted=True, key=idempotency_key)

    def submit_refresh(
        self,
        crawl_id: str,
        *,
        pages: int | None = None,
        seconds: float | None = None,
        latest: bool = False,
    ) -> Crawl:
        """Queue what `refresh` would run."""
        self._database.check_encoding()
        limits = _given(pages=pages, seconds=seconds)
        return self._refreshes.create(crawl_id, limits, latest=latest, submitted=True)

    def requeue(self, crawl_id: str) -> Crawl:
        """Queue a paused or failed crawl again."""
        with self._catalog.editing(crawl_id) as edit:
            control.requeue(edit)
        return edit.crawl

    def extend(self, crawl_id: str, budget: Mapping[str, Any]) -> Crawl:
        """Change these fields of the budget. A finished crawl that gains room is queued again."""
        with self._catalog.editing(crawl_id) as edit:
            control.extend(edit, budget)
        return edit.crawl

    # Stopping it, wherever it runs.

    def pause(self, crawl_id: str) -> Crawl:
        """Returns once the pages in flight are in."""
        return self._stop(crawl_id, State.PAUSED)

    def cancel(self, crawl_id: str) -> Crawl:
        """End a crawl for good, with its `refresh_every`. What it has found is kept."""
        crawl = self._stop(crawl_id, State.CANCELLED)
        for refresh_id in self._refreshes.under_way(crawl_id) if crawl.spec.refresh_every else ():
            with suppress(ConflictError, NotFoundError):  # it has ended meanwhile
                self._stop(refresh_id, State.CANCELLED)
        return crawl

    def delete(self, crawl_id: str) -> None:
        """Remove a crawl and all that it has stored. One that is running is refused."""
        writer = CrawlWriter.take(self._database, crawl_id)

        async def drop(redis: Redis) -> None:
            for name in (crawl_id, crawl_id + EXAMPLES):
                await Frontier(CrawlKeys(redis, name), writer.epoch).drop()

        call_blocking(self._settings, drop)
        writer.delete()

    # Reading.

    def get(self, crawl_id: str, *, abridge: bool = False) -> Crawl:
        """With `abridge`, a large spec has only the first entries of its lists, and is quick."""
        return self._catalog.get(crawl_id, abridge=abridge)

    def goals(self, crawl_id: str, *, after: int = 0, newest_first: bool = False) -> Iterator[Goal]:
        """The goals in the order found, or its reverse, from the page number past `after`."""
        return self._results(crawl_id).goals(after, newest_first=newest_first)

    def changes(self, crawl_id: str, *, after: int = 0) -> Iterator[Goal]:
        """The goals that a refresh has found new, changed or gone, likewise."""
        return self._results(crawl_id).changes(after)

    def targets(self, crawl_id: str, *, after: int = 0) -> Iterator[TargetResult]:
        """Each entry of the crawl's list, found or missing, from the number past `after`."""
        return self._results(crawl_id, abridge=False).targets(after)

    def sites(self, crawl_id: str, *, after: int = 0) -> Iterator[SiteResult]:
        """The answer for each entry of the crawl's seeds, from the number past `after`."""
        return islice(SiteResults(self._results(crawl_id, abridge=False)), after, None)

    def pages(self, crawl_id: str, *, after: int = 0, outcome: str | None = None) -> Iterator[Page]:
        """Every page that was spent, or those of one outcome, from the number past `after`."""
        if outcome not in (None, *Outcome):
            raise InputError(
                f"{quoted(outcome or '')} is not an outcome: use one of {', '.join(Outcome)}"
            )
        results = self._results(crawl_id)
        return results.pages(max(after, results.crawl.inherited_pages), outcome)

    def page(self, crawl_id: str, page_number: int) -> PageWithContent:
        """One page with its text, Markdown, metadata and fields, as far as it was kept."""
        results = self._results(crawl_id)
        is_spent = 1 <= page_number <= results.crawl.last_page_number
        if (page := next(results.pages(number=page_number), None) if is_spent else None) is None:
            raise NotFoundError(f"crawl {crawl_id} has no page {page_number}")
        content = self._contents.read(results, page_number, page.final_url, FORMS)
        return PageWithContent(**dict(page), **dict(content))

    def frontier(self, crawl_id: str, *, after: int = 0) -> Iterator[Candidate]:
        """The URLs that wait, the best first, from the rank past `after`."""
        return self._results(crawl_id).frontier(after)

    def curve(self, crawl_id: str) -> list[Point]:
        return self._results(crawl_id).curve()

    def explain(self, crawl_id: str) -> Explanation:
        return self._results(crawl_id).explanation()

    def deliveries(self, crawl_id: str) -> list[Delivery]:
        """The messages to the crawl's webhook."""
        return Outbox(self._database).deliveries(self.get(crawl_id, abridge=True).id)

    def export(
        self, crawl_id: str, format: str = "jsonl", *, all_pages: bool = False
    ) -> Iterator[bytes]:
        """The goals, or all the pages, as the pieces of a file."""
        return exports.export(self._source(crawl_id, all_pages), format)

    def export_markdown(self, crawl_id: str, path: PathLike, *, all_pages: bool = False) -> int:
        """Write a Markdown file for each goal, or each kept page, in a folder. Says how many."""
        markdown.check(source := self._source(crawl_id, all_pages))
        return markdown.write_folder(source, folder.prepare(path))

    # Last, because below it the name would hide the type.
    def list(
        self, *, limit: int | None = None, offset: int = 0, abridge: bool = False
    ) -> list[Crawl]:
        """The crawls, the newest first."""
        return self._catalog.newest(limit, offset, abridge=abridge)

    @cached_property
    def _contents(self) -> "Contents":
        from crawler.service.contents import Contents  # late: it brings the parsers

        contents = Contents(self._settings)
        weakref.finalize(self, contents.close)
        return contents

    def _checked(self, fields: CrawlSpec | Mapping[str, Any]) -> CrawlSpec:
        spec = new_specs.checked(fields, self._settings)
        self._database.check_encoding()
        return spec

    def _check_extras(self, spec: CrawlSpec) -> None:
        """Now, so that a missing one changes nothing."""
        if spec.renders:
            find_browser(self._settings)
        if spec.semantic:
            from crawler.embedding import load_embedder  # late, as it needs numpy

            load_embedder(self._settings.embedding_model)

    def _results(self, crawl_id: str, *, abridge: bool = True) -> Results:
        return Results(self._database, self.get(crawl_id, abridge=abridge))

    def _source(self, crawl_id: str, all_pages: bool) -> Source:
        results = self._results(crawl_id, abridge=False)
        return Source(results, partial(self._contents.read, results), all_pages)

    def _stop(self, crawl_id: str, state: State) -> Crawl:
        with self._catalog.editing(crawl_id) as edit:
            control.stop(edit, state)
        crawl, deadline = edit.crawl, time.monotonic() + STOP_SECONDS
        while crawl.state is State.RUNNING and time.monotonic() < deadline:
            time.sleep(0.05)
            crawl = self.get(crawl_id)
        return crawl

    def _run(self, crawl: Crawl, limits: Mapping[str, float], save_dir: Path | None) -> Run:
        # Imported late: only a process that crawls needs the HTTP client and the parser.
        from crawler.runtime.foreground import Foreground

        control.check_not_cancelled(crawl)
        spec = crawl.spec.model_copy(update={"budget": control.with_limits(crawl, limits)})

        async def run(report: Report, pause: threading.Event) -> None:
            writer = CrawlWriter.take(self._database, crawl.id)
            # Again, now that the lease is ours: the crawl may have moved on since it was read.
            control.check_not_cancelled(writer.crawl)
            writer.begin(control.with_limits(writer.crawl, limits), save_dir)
            await Foreground(self._database, writer, self._settings, report, pause).run()

        return Run(crawl.model_copy(update={"spec": spec}), run)


def _given(**limits: float | None) -> dict[str, float]:
    return {name: limit for name, limit in limits.items() if limit is not None}


def _prepared(save: PathLike | None) -> Path | None:
    return None if save is None else folder.prepare(save)


def crawl(
    spec: CrawlSpec | Mapping[str, Any],
    settings: Settings | None = None,
    *,
    save: PathLike | None = None,
) -> Run:
    """Start a crawl: `async for goal in crawl(spec)`, or `for goal in crawl(spec)` to block."""
    return Crawls(settings).start(spec, save=save)
