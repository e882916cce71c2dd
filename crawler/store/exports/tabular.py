"""A line for each goal or page: JSON lines and CSV."""

import csv
import io
import json
from collections.abc import Iterable, Iterator

from pydantic import BaseModel

from crawler.errors import InputError
from crawler.page.parsers import main_text
from crawler.records import Goal, Page, TargetResult
from crawler.store.results import Results

_FORMULA_STARTS = ("=", "+", "-", "@")


def write_jsonl(results: Results, all_pages: bool) -> Iterator[bytes]:
    for record in results.pages() if all_pages else results.goals():
        fields = record.model_dump(mode="json")
        if kept := results.body(record.page_number):
            fields["text"] = main_text(kept.content_type, kept.body)
        # In ASCII, because many readers take U+2028 and its like for the end of a line.
        yield json.dumps(fields, separators=(",", ":")).encode() + b"\n"


def write_csv(results: Results, all_pages: bool) -> Iterator[bytes]:
    return _csv(Page, results.pages()) if all_pages else _csv(Goal, results.goals())


def write_targets(results: Results, _all_pages: bool) -> Iterator[bytes]:
    if not results.crawl.spec.goal.targets:
        raise InputError(f"crawl {results.crawl.id} has no list of targets")
    return _csv(TargetResult, results.targets())


def _csv(kind: type[BaseModel], records: Iterable[BaseModel]) -> Iterator[bytes]:
    yield _csv_line(kind.model_fields)
    for record in records:
        yield _csv_line(map(record.model_dump(mode="json").get, kind.model_fields))


def _csv_line(cells: Iterable[object]) -> bytes:
    line = io.StringIO()
    csv.writer(line).writerow(map(_as_text, cells))
    return line.getvalue().encode()


def _as_text(cell: object) -> object:
    """A leading quote keeps a spreadsheet from running a page's title as a formula."""
    if isinstance(cell, list):
        cell = " ".join(cell)
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell
