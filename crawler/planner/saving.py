"""The planner's part in saving: only a download that has come to count as a goal gets a name."""

from collections.abc import Iterator
from pathlib import Path

from crawler.records import Goal
from crawler.store.folder import Folder
from crawler.visit import Visit


def with_files(goals: list[Goal], visits: list[Visit], folder: Folder) -> Iterator[Goal]:
    """A file gets its name before its goal is stored, so that no stored goal lacks its file."""
    by_url = {visit.final_url: visit for visit in visits if visit.download}
    for goal in goals:
        if (visit := by_url.get(goal.url)) and visit.download and visit.media_type:
            file = folder.keep(*visit.download, visit.media_type, goal.url)
            yield goal.model_copy(update={"file": file})
        else:
            yield goal


def is_whole(visit: Visit) -> bool:
    """A result can outlive its download in a crash. Its page is then fetched again."""
    return visit.download is None or Path(visit.download.part).exists()
