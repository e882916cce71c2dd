"""Goals as the lines of a file."""

import csv
import io
from collections.abc import Callable, Iterable, Iterator

from crawler.records import Goal

_FORMULA_STARTS = ("=", "+", "-", "@")


def jsonl_lines(goals: Iterable[Goal]) -> Iterator[str]:
    return (goal.model_dump_json() + "\n" for goal in goals)


def csv_lines(goals: Iterable[Goal]) -> Iterator[str]:
    yield _csv_line(Goal.model_fields)
    for goal in goals:
        yield _csv_line(goal.model_dump().values())


def _csv_line(cells: Iterable[object]) -> str:
    line = io.StringIO()
    csv.writer(line).writerow(map(_as_text, cells))
    return line.getvalue()


def _as_text(cell: object) -> object:
    """A leading quote keeps a spreadsheet from running a page's title as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell


FORMATS: dict[str, Callable[[Iterable[Goal]], Iterator[str]]] = {
    "jsonl": jsonl_lines,
    "csv": csv_lines,
}
