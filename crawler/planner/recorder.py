"""From the results in Redis to rows in SQL, files in the folder, and goals for the user."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from pydantic import ValidationError

from crawler.records import Goal, Progress
from crawler.store.folder import Folder
from crawler.store.rows import Batch
from crawler.store.writer import CrawlWriter
from crawler.visit import Visit


def record(
    batch: Batch, progress: Progress, writer: CrawlWriter, folder: Folder | None
) -> list[Goal]:
    """Store a batch in one transaction. Returns its goals, or of a refresh its changes."""
    if folder:
        batch.goals = [_with_file(goal, batch, folder) for goal in batch.goals]
    writer.write(batch, progress)
    if progress.refresh is None:
        return [goal for goal in batch.goals if goal.page_number not in batch.outranked]
    changes = [*(goal for goal in batch.goals if goal.change), *batch.gone]
    return sorted(changes, key=lambda goal: goal.page_number)


def usable(results: Iterable[str]) -> Iterator[Visit]:
    """Of results that may be an earlier run's. The page of any other is fetched again.

    A result can outlive its download in a crash, or the version of Forager that wrote it.
    """
    for result in results:
        with suppress(ValidationError):
            visit = Visit.model_validate_json(result)
            if visit.download is None or Path(visit.download.part).exists():
                yield visit


def _with_file(goal: Goal, batch: Batch, folder: Folder) -> Goal:
    """A file gets its name before its goal is stored, so that no stored goal lacks its file."""
    if goal.file or (download := batch.downloads.get(goal.page_number)) is None:
        return goal
    return goal.model_copy(update={"file": folder.keep(*download, goal.url)})
