"""A line for each goal or page: JSON lines and CSV."""

import csv
import io
import json
import re
from collections.abc import Iterable, Iterator

from crawler.errors import InputError
from crawler.records import SiteResult, TargetResult
from crawler.store.exports.sheet import FieldColumns, Row, sheet_of
from crawler.store.exports.source import ExportSource

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
# With a sign, these are read as the numbers that they are. "+44 20-7946" would be worked out.
_NUMBER = re.compile(r"-|[-+][$€£¥]?(?:[0-9][0-9.,]*|[.,][0-9]+)(?:[eE][-+]?[0-9]+)? ?[%€£$]?")


def write_jsonl(source: ExportSource) -> Iterator[bytes]:
    results, spec = source.results, source.results.crawl.spec
    forms = {*spec.content, "text"} if spec.keep_bodies != "none" else {*spec.content}
    for record in source.pages() if source.all_pages else results.goals():
        line = record.model_dump(mode="json")
        if line.get("is_goal", True) or spec.keep_bodies == "all":
            content = source.content(record.page_number, line.get("final_url", record.url), forms)
            line |= content.model_dump(
                mode="json", include={"metadata", "fields", "records", *forms}
            )
        yield json_line(line)


def write_changes(source: ExportSource) -> Iterator[bytes]:
    results = source.results
    if not results.crawl.refresh:
        raise InputError(f"crawl {results.crawl.id} is no refresh, so it has no changes")
    return (json_line(goal.model_dump(mode="json")) for goal in results.changes())


def write_csv(source: ExportSource) -> Iterator[bytes]:
    sheet = sheet_of(source)
    return _csv(sheet.columns, sheet.rows())


def write_targets(source: ExportSource) -> Iterator[bytes]:
    results = source.results
    if not results.crawl.spec.goal.targets:
        raise InputError(f"crawl {results.crawl.id} has no list of targets")
    rows = [each.model_dump(mode="json") for each in source.targets(results)]
    columns = list(TargetResult.model_fields)
    if not any(row["detail"] for row in rows):
        columns.remove("detail")
    return _csv(columns, rows)


def write_sites(source: ExportSource) -> Iterator[bytes]:
    """Write `sites.csv`. The user's own columns follow the seed, and the fields follow those."""
    own = [name for name in SiteResult.model_fields if name not in ("columns", "fields")]
    spec = source.results.crawl.spec
    rows = [*spec.seed_columns, *(row.columns for row in spec.skipped_seeds)]
    given = (name for row in rows for name in row)
    theirs = {name: f"seed.{name}" if name.casefold() in own else name for name in given}
    sites = source.sites(source.results)
    picked = FieldColumns(spec, [*own, *theirs.values()], (site.fields for site in sites))

    def row(site: SiteResult) -> dict[str, object]:
        cells = {theirs[name]: cell for name, cell in site.columns.items()}
        return site.model_dump(mode="json") | cells | picked.cells(site.fields)

    columns = [*own[:2], *theirs.values(), *picked.by_name.values(), *own[2:]]
    return _csv(columns, map(row, sites))


def json_line(fields: dict[str, object]) -> bytes:
    """Write a line of JSON in ASCII, because many readers take U+2028 for the end of a line."""
    return json.dumps(fields, separators=(",", ":")).encode() + b"\n"


def _csv(columns: Iterable[str], rows: Iterable[Row]) -> Iterator[bytes]:
    yield _csv_line(columns)
    for row in rows:
        yield _csv_line(map(row.get, columns))


def _csv_line(cells: Iterable[object]) -> bytes:
    line = io.StringIO()
    csv.writer(line).writerow(map(_as_text, cells))
    return line.getvalue().encode()


def _as_text(cell: object) -> object:
    """Put a quote before a cell that a spreadsheet would run as a formula."""
    is_formula = isinstance(cell, str) and cell.startswith(_FORMULA_STARTS)
    return f"'{cell}" if is_formula and not _NUMBER.fullmatch(str(cell)) else cell
