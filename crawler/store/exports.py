"""Goals as files."""

import csv
from collections.abc import Callable, Iterable
from typing import TextIO

from crawler.records import Goal

_FORMULA_STARTS = ("=", "+", "-", "@")


def write_jsonl(goals: Iterable[Goal], out: TextIO) -> None:
    for goal in goals:
        out.write(goal.model_dump_json() + "\n")


def write_csv(goals: Iterable[Goal], out: TextIO) -> None:
    writer = csv.writer(out)
    writer.writerow(Goal.model_fields)
    writer.writerows([_as_text(cell) for cell in goal.model_dump().values()] for goal in goals)


def _as_text(cell: object) -> object:
    """A leading quote keeps a spreadsheet from running a page's title as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell


WRITERS: dict[str, Callable[[Iterable[Goal], TextIO], None]] = {
    "jsonl": write_jsonl,
    "csv": write_csv,
}
