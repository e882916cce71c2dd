"""The tools that an agent calls."""

import asyncio
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from typing import Annotated, Any

from mcp.server.mcpserver import Context
from mcp.server.mcpserver.exceptions import ToolError
from pydantic import Field

from crawler.document import media
from crawler.errors import ForagerError, shortened
from crawler.mcp.agent_crawls import AgentCrawls
from crawler.mcp.answers import SUMMARY, Answers
from crawler.records import Goal
from crawler.runtime.run import Run
from crawler.spec.crawl import ScopeMode

POLL_SECONDS = 0.1
HEARTBEAT_SECONDS = 5.0
"""The longest silence towards a client, which may give up on a call that shows no progress."""
ERROR_PREFIX = len("Error executing tool crawl: ")
"""The characters that the SDK puts before an error."""

_TEXT = ("plain", "markdown", "x-rst", "csv", "tab-separated-values", "calendar", "xml")
_TYPES = sorted({*media.TITLED.ranges, *(f"text/{kind}" for kind in _TEXT)})
"""What can be a result. A crawl reads PDF and Word files only if its goal names them."""

CrawlId = Annotated[str, Field(description="As `crawl` gives it.")]
Results = Annotated[int, Field(ge=1, le=50, description="The most pages to show.")]
Size = Annotated[int, Field(ge=1000, le=100_000, description="The longest answer.")]


class Tools:
    """The tools of one server. Their docstrings are what the agent reads."""

    def __init__(self, crawls: AgentCrawls) -> None:
        self._crawls = crawls

    async def crawl(
        self,
        context: Context[Any, Any],
        seeds: Annotated[list[str] | str, Field(description="The URLs to start from.")],
        topic: Annotated[str, Field(description="A few words that the pages are to be about.")],
        pages: Annotated[int, Field(ge=1, le=5000, description="The most pages to fetch.")] = 60,
        seconds: Annotated[float, Field(gt=0, le=3600, description="The most time.")] = 45,
        scope: Annotated[
            ScopeMode, Field(description="The seeds' hosts, domains or folders, or anywhere.")
        ] = "site",
        results: Results = 5,
        max_characters: Size = 12_000,
    ) -> str:
        """Crawl a site for the pages on a topic, and get the best of them as Markdown.

        It reads PDF and Word files too. It learns which links pay, obeys robots.txt, and fetches
        up to four pages a second.
        """
        spec = {
            "seeds": seeds,
            "goal": {"topic": topic, "content_types": _TYPES},
            "budget": {"pages": pages, "seconds": seconds},
            "scope": {"mode": scope},
            "keep_bodies": "all",  # a seed is read whatever its topic
        }
        with _as_tool_error():
            launching = asyncio.ensure_future(asyncio.to_thread(self._crawls.launch, spec))
            try:
                run, goals = await asyncio.shield(launching)
                await _report_progress(context, run, goals)
            finally:
                launching.add_done_callback(_pause)  # the client may have cancelled the call
            return await asyncio.to_thread(self._answer, run, goals, results, max_characters)

    def search(
        self, crawl_id: CrawlId, words: str, results: Results = 5, max_characters: Size = 12_000
    ) -> str:
        """Get the pages that a crawl has found which have all these words."""
        with _as_tool_error():
            crawl = self._crawls.get(crawl_id, abridge=True)
            found = _best_first(self._crawls.search(crawl.id, words))
            opening = f"Pages of crawl {crawl.id} with the words: {len(found)} of {crawl.goals}."
            return Answers(self._crawls, crawl).with_pages(opening, found, results, max_characters)

    def read_page(
        self,
        crawl_id: CrawlId,
        page_number: Annotated[int, Field(description=f"{SUMMARY} gives the crawl's summary.")],
        offset: Annotated[int, Field(ge=0, description="The character to start from.")] = 0,
        max_characters: Size = 12_000,
    ) -> str:
        """Read one page of a crawl as Markdown, without a further request."""
        with _as_tool_error():
            answers = Answers(self._crawls, self._crawls.get(crawl_id))
            return answers.page(page_number, offset, max_characters)

    def _answer(self, run: Run, goals: Future[list[Goal]], most: int, size: int) -> str:
        answers = Answers(self._crawls, run.crawl)
        if goals.exception() and run.crawl.failure:
            raise ToolError(answers.page(SUMMARY, 0, size - ERROR_PREFIX))
        numbers = dict.fromkeys([*answers.files_among_seeds(), *_best_first(goals.result())])
        return answers.with_pages(answers.summary(), list(numbers), most, size)


async def _report_progress(context: Context[Any, Any], run: Run, goals: Future[list[Goal]]) -> None:
    """Tell the client how many pages have been fetched, until the run ends."""
    progress, told_at, has_ended = 0.0, time.monotonic(), False
    while not has_ended:
        await asyncio.sleep(POLL_SECONDS)
        has_ended, crawl = goals.done(), run.crawl
        if crawl.pages > progress or time.monotonic() > told_at + HEARTBEAT_SECONDS:
            # The protocol wants each number to be greater than the last.
            progress, told_at = max(crawl.pages, progress + 0.001), time.monotonic()
            message = f"{crawl.pages} pages fetched, {crawl.goals} on the topic"
            await context.report_progress(progress, crawl.spec.budget.pages, message)


def _pause(launching: asyncio.Future[tuple[Run, Future[list[Goal]]]]) -> None:
    if not launching.cancelled() and not launching.exception():
        run, _ = launching.result()
        run.pause()


def _best_first(goals: Iterable[Goal]) -> list[int]:
    return [goal.page_number for goal in sorted(goals, key=lambda goal: -goal.score)]


@contextmanager
def _as_tool_error() -> Iterator[None]:
    """Pass our errors on to the agent. The SDK hides the message of any other."""
    try:
        yield
    except ForagerError as error:
        raise ToolError(shortened(str(error))) from None
