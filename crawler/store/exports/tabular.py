"""A line for each goal or page: JSON lines and CSV."""

import csv
import io
import json
from collections.abc import Iterable, Iterator

from crawler.page.content import main_text
from crawler.records import Goal, Page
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
    yield _csv_line((Page if all_pages else Goal).model_fields)
    for record in results.pages() if all_pages else results.goals():
        yield _csv_line(record.model_dump(mode="json").values())


def _csv_line(cells: Iterable[object]) -> bytes:
    line = io.StringIO()
    csv.writer(line).writerow(map(_as_text, cells))
    return line.getvalue().encode()


def _as_text(cell: object) -> object:
    """A leading quote keeps a spreadsheet from running a page's title as a formula."""
    if isinstance(cell, list):
        cell = " ".join(cell)
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell
