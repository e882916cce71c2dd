"""From the results in Redis to rows in SQL, files in the folder, and goals for the user."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from pydantic import ValidationError

from crawler.planner.state import CrawlState
from crawler.records import Goal, Progress
from crawler.store.folder import Folder
from crawler.store.writer import CrawlWriter
from crawler.visit import Visit


def record(
    visits: list[Visit], state: CrawlState, writer: CrawlWriter, folder: Folder | None
) -> tuple[Progress, list[Goal]]:
    """Enter the visits and store them in one transaction. Returns the totals and the news."""
    batch = state.enter(visits)
    if folder:
        batch.goals = list(_with_files(batch.goals, visits, folder))
    writer.write(batch, progress := state.progress)
    if progress.refresh is None:
        return progress, batch.goals
    changes = [*(goal for goal in batch.goals if goal.change), *batch.gone]
    return progress, sorted(changes, key=lambda goal: goal.page_number)


def usable(results: Iterable[str]) -> Iterator[Visit]:
    """Of results that may be an earlier run's. The page of any other is fetched again.

    A result can outlive its download in a crash, or the version of Forager that wrote it.
    """
    for result in results:
        with suppress(ValidationError):
            visit = Visit.model_validate_json(result)
            if visit.download is None or Path(visit.download.part).exists():
                yield visit


def _with_files(goals: list[Goal], visits: list[Visit], folder: Folder) -> Iterator[Goal]:
    """A file gets its name before its goal is stored, so that no stored goal lacks its file."""
    by_url = {visit.final_url: visit for visit in visits if visit.download}
    for goal in goals:
        visit = None if goal.file else by_url.get(goal.url)
        if visit and visit.download and visit.media_type:
            file = folder.keep(*visit.download, visit.media_type, goal.url)
            yield goal.model_copy(update={"file": file})
        else:
            yield goal
