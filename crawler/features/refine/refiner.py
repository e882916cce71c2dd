"""The first step of a refinement: its inherited pages, judged again from what is stored."""

import asyncio
import math
from collections import deque
from collections.abc import Awaitable, Callable, Iterator
from contextlib import closing, suppress
from functools import partial

from crawler.document import media
from crawler.engine.fetch.one_off import OneOffFetcher
from crawler.engine.plan.lease import CrawlLease
from crawler.engine.pool.parser_pool import Session
from crawler.engine.read.page_rules import PageRules
from crawler.engine.visit import Visit
from crawler.errors import InternalError
from crawler.features.refine.rejudging import Rejudging
from crawler.features.refine.relearning import Learn, Relearning
from crawler.goals.judge import Judge
from crawler.http.bodies import write_file
from crawler.http.failure import FetchError
from crawler.http.messages import Body, Response
from crawler.records import NO_BODY, Goal, Progress, Report
from crawler.store.folder import Folder
from crawler.store.results import Results
from crawler.store.rows import Batch, PageRecord
from crawler.tasks import task_group

PAGES_AHEAD = 32
POLL_SECONDS = 0.1


Finish = Callable[[Visit], Awaitable[Visit]]


class Refiner:
    """The I/O around `Rejudging`, which comes first in a refinement's run.

    A large crawl takes longer to judge than a request may. The verdicts are stored all at once,
    since until then the pages without a body need the earlier ones.
    """

    def __init__(
        self,
        lease: CrawlLease,
        one_off: OneOffFetcher,
        folder: Folder | None,
        rules: Callable[[str], PageRules],
        learn: Learn,
        finish: Finish | None = None,
    ) -> None:
        """Judge by the `rules` for a classifier, and have `finish` settle a verdict left open."""
        self._lease = lease
        self._one_off = one_off
        self._folder = folder
        self._rules = rules
        self._learn = learn
        self._finish = finish
        self._results = lease.writer.results()

    async def run(self, report: Report) -> bool:
        """Judge the pages and store the verdicts. Return False if the crawl is stopped first."""
        async with task_group() as tasks:
            judging = tasks.create_task(self._verdicts())
            while not (judging.done() or self._lease.is_stopping):
                await asyncio.wait([judging], timeout=POLL_SECONDS)
            judging.cancel()
        self._lease.requests = self._one_off.requests
        if judging.cancelled():
            return False
        await asyncio.to_thread(self._store, *judging.result())
        writer = self._lease.writer
        await asyncio.to_thread(report, writer.crawl, _first_goals(writer.results()))
        return True

    async def _verdicts(self) -> tuple[Batch, Progress]:
        spec, settings = self._results.crawl.spec, self._one_off.settings
        history = await asyncio.to_thread(self._lease.writer.read)
        relearning = await asyncio.to_thread(
            Relearning, self._results, history, settings.page_limits, self._learn
        )
        classifier, quality = await relearning.run()
        rules = await asyncio.to_thread(self._rules, classifier)
        earlier = Judge(
            history.earlier_goal or spec.goal, spec.hint, history.classifier, rules.judge.reader
        )
        rejudging = await asyncio.to_thread(
            Rejudging, self._results.crawl, history, rules.judge, earlier
        )
        with closing(Session(self._one_off.parsers, rules)) as parser:
            await self._enter_all(rejudging, partial(self._visit, parser))
        await asyncio.to_thread(rejudging.finish)
        rejudging.batch.classifier = classifier
        lost = self._results.crawl.tallies
        return rejudging.batch, rejudging.progress(quality).model_copy(update={"tallies": lost})

    async def _enter_all(
        self, rejudging: Rejudging, visit: Callable[[int, str], Awaitable[Visit | None]]
    ) -> None:
        """Enter the pages in their order, with several of them at the parsers at once."""
        kept = await asyncio.to_thread(self._results.kept_pages)
        pending: deque[tuple[PageRecord, asyncio.Task[Visit | None]]] = deque()

        async def visit_if_kept(number: int, url: str | None) -> Visit | None:
            return await visit(number, url) if url and number in kept else None

        async def enter(leave: int) -> None:
            while len(pending) > leave:
                page, task = pending.popleft()
                read, stored = await task, None
                if read is None and rejudging.needs_content(page):
                    stored = await asyncio.to_thread(self._results.content, page.row.number)
                rejudging.add(page, read, stored)
            contents = rejudging.batch.contents
            if contents and (len(contents) >= PAGES_AHEAD or not leave):
                await asyncio.to_thread(self._lease.writer.write_contents, contents)
                contents.clear()

        async with task_group() as tasks:
            for page, url in rejudging.pages():
                pending.append((page, tasks.create_task(visit_if_kept(page.row.number, url))))
                await enter(PAGES_AHEAD)
            await enter(0)

    async def _visit(self, parser: Session, page_number: int, url: str) -> Visit | None:
        """Judge a kept body. Return None if the parser fails, as for a page without one."""
        if kept := await asyncio.to_thread(self._results.body, page_number):
            headers = tuple((name, value) for name, value in kept.headers)
            response = Response(url, 200, headers, Body(kept.content_type, kept.body, True))
            with suppress(FetchError, InternalError):
                result = await parser.process(response)
                if isinstance(result, Visit):
                    return await self._finish(result) if self._finish else result
        return None

    def _store(self, batch: Batch, progress: Progress) -> None:
        if folder := self._folder:
            folder.taken.update(goal.file for goal in batch.goals if goal.file)
            batch.goals = [self._saved(goal, folder) for goal in batch.goals]
        self._lease.writer.write_verdicts(batch, progress)

    def _saved(self, goal: Goal, folder: Folder) -> Goal:
        if goal.file or (kept := self._results.body(goal.page_number)) is None:
            return goal
        write_file(part := folder.new_part(), kept.body)
        name, kind = media.file_name(goal.url, ""), media.media_type(kept.content_type)
        return goal.model_copy(update={"file": folder.keep(str(part), name, kind, goal.url)})


def _first_goals(results: Results) -> Iterator[Goal]:
    """Yield a refinement's goals, less those that it is about to fetch and will report then."""
    crawl = results.crawl
    due = 0 if crawl.judges_only else crawl.spec.budget.pages or math.inf
    for goal in results.goals():
        if goal.note == NO_BODY and due > 0:
            due -= 1
        else:
            yield goal
