"""The first step of a refinement: its inherited pages, judged again from what is stored."""

import asyncio
from collections import deque
from collections.abc import Awaitable, Callable
from contextlib import closing, suppress
from functools import partial

from crawler.errors import InternalError
from crawler.fetcher.functions import FunctionPool
from crawler.fetcher.page_rules import PageRules
from crawler.goals.judge import Judge
from crawler.http.bodies import write_file
from crawler.http.failure import FetchError
from crawler.http.messages import Body, Response
from crawler.page import media
from crawler.planner.graph import PageRecord
from crawler.planner.lease import CrawlLease
from crawler.planner.rejudging import Rejudging
from crawler.records import Goal, Progress
from crawler.runtime.one_off import OneOffFetcher
from crawler.runtime.relearning import Relearning
from crawler.store.folder import Folder
from crawler.store.rows import Batch
from crawler.tasks import task_group
from crawler.visit import Visit

PAGES_AHEAD = 32
POLL_SECONDS = 0.1


class Refiner:
    """The I/O around `Rejudging`. It stores its verdicts all at once, or not at all."""

    def __init__(self, lease: CrawlLease, one_off: OneOffFetcher, folder: Folder | None) -> None:
        self._lease = lease
        self._one_off = one_off
        self._folder = folder
        self._results = lease.writer.results()

    async def run(self) -> bool:
        """False if the crawl is stopped first."""
        async with task_group() as tasks:
            judging = tasks.create_task(self._verdicts())
            while not (judging.done() or self._lease.is_stopping):
                await asyncio.wait([judging], timeout=POLL_SECONDS)
            judging.cancel()
        self._lease.requests = self._one_off.requests
        if not judging.cancelled():
            await asyncio.to_thread(self._store, *judging.result())
        return not judging.cancelled()

    async def _verdicts(self) -> tuple[Batch, Progress]:
        spec, settings = self._results.crawl.spec, self._one_off.settings
        history = await asyncio.to_thread(self._lease.writer.read)
        classifier, quality = await Relearning(self._results, history, self._one_off).run()
        rules = await asyncio.to_thread(PageRules.of, spec, settings, classifier)
        earlier = Judge(history.earlier_goal or spec.goal, spec.hint, history.classifier)
        rejudging = await asyncio.to_thread(Rejudging, spec, history, rules.judge, earlier)
        session = self._one_off.parsers.open_session(rules)
        try:
            with closing(FunctionPool(spec.goal.function, settings)) as function:
                await self._enter_all(rejudging, partial(self._visit, session, function))
        finally:
            self._one_off.parsers.close_session(session)
        await asyncio.to_thread(rejudging.finish)
        rejudging.batch.classifier = classifier
        lost = self._results.crawl.tallies
        return rejudging.batch, rejudging.progress(quality).model_copy(update={"tallies": lost})

    async def _enter_all(
        self, rejudging: Rejudging, visit: Callable[[int, str], Awaitable[Visit | None]]
    ) -> None:
        """Several pages are with the parsers at once, and are entered in their order."""
        kept = await asyncio.to_thread(self._results.kept_pages)
        pending: deque[tuple[PageRecord, asyncio.Task[Visit | None]]] = deque()

        async def visit_if_kept(number: int, url: str | None) -> Visit | None:
            return await visit(number, url) if url and number in kept else None

        async def enter(leave: int) -> None:
            while len(pending) > leave:
                page, task = pending.popleft()
                rejudging.add(page, await task)

        async with task_group() as tasks:
            for page, url in rejudging.pages():
                pending.append((page, tasks.create_task(visit_if_kept(page.row.number, url))))
                await enter(PAGES_AHEAD)
            await enter(0)

    async def _visit(
        self, session: int, function: FunctionPool, page_number: int, url: str
    ) -> Visit | None:
        """None where the parser fails, so that the page is judged as if it had no body."""
        if kept := await asyncio.to_thread(self._results.body, page_number):
            headers = tuple((name, value) for name, value in kept.headers)
            response = Response(url, 200, headers, Body(kept.content_type, kept.body, True))
            with suppress(FetchError, InternalError):
                result = await self._one_off.parsers.process(response, session)
                if isinstance(result, Visit):
                    return await function.judge(result)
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
