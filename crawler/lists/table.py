"""The records of a list: CSV, TSV or a workbook, JSON, JSON lines, or one value per line."""

import csv
import json
import logging
import re
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from crawler.errors import InputError
from crawler.lists.text import MAX_BYTES, as_text, at_line, read_bytes
from crawler.lists.workbook import is_workbook, read_sheets

DELIMITERS = "\t;,|"
MAX_TITLE_LINES = 20
BYTES_PER_ENTRY = 500
LINES_PER_ENTRY = 20
SPARE_LINES = 100_000

_JSON_START = re.compile(r"""\s*(\{\s*["'}]|\[\s*[\[{"\]])""")

log = logging.getLogger(__name__)


class Limit(NamedTuple):
    """The most entries that a list may have, and what sets that."""

    entries: int
    name: str

    def __str__(self) -> str:
        return f"the {self.entries:,} entries of {self.name}"


class Record(NamedTuple):
    """One entry of a list in a file, with the line that it stands on."""

    line: int
    cells: dict[str, str]
    """Those that are not empty, by their column's name in small letters."""
    headings: Mapping[str, str] = {}
    """Each column's name as the file has it, by that in small letters."""


def read_records(
    path: Path, keys: Sequence[str], limit: Limit, data: bytes | None = None
) -> list[Record]:
    """A header is a line with one of `keys`. Values without a header go under the first key.

    With `data`, the path is only the file's name.
    """
    most = max(MAX_BYTES, limit.entries * BYTES_PER_ENTRY)
    data = read_bytes(path, most, f" for {limit}") if data is None else data
    if max(data.count(b"\n"), data.count(b"\r")) > limit.entries * LINES_PER_ENTRY + SPARE_LINES:
        raise InputError(f"{path}: it has far more lines than {limit}")
    records = (_of_workbook if is_workbook(data) else _of_text)(path, data, keys)
    found = list(islice((record for record in records if record.cells), limit.entries + 1))
    if not 0 < len(found) <= limit.entries:
        raise InputError(f"{path}: it has {f'more than {limit}' if found else 'no entries'}")
    return found


def _of_text(path: Path, data: bytes, keys: Sequence[str]) -> Iterator[Record]:
    text = as_text(path, data)
    uncommented = re.sub(r"(?m)^[ \t]*+(//|#).*", "", text)
    if path.suffix.lower() in (".json", ".jsonl") or _JSON_START.match(uncommented):
        return _of_json(path, uncommented, keys[0])
    return _of_lines(path, text.split("\n"), keys)


def _of_workbook(path: Path, data: bytes, keys: Sequence[str]) -> Iterator[Record]:
    """The first sheet with a header, or else the first."""
    sheets = dict(read_sheets(path, data))
    headed = [name for name, lines in sheets.items() if _headers(lines, keys)] or list(sheets)
    if len(headed) > 1:
        log.warning("%s has several sheets, of which only %r is read", path, headed[0])
    return _of_lines(path, sheets[headed[0]] if headed else [], keys)


def _headers(lines: list[str], keys: Sequence[str]) -> list[tuple[int, str, list[str]]]:
    """Each line near the top that could be one, with its delimiter and its names."""
    filled = (number for number, line in enumerate(lines) if line.strip())
    return [
        (number + 1, delimiter, names)
        for number in islice(filled, MAX_TITLE_LINES)
        for delimiter in DELIMITERS
        if not set(names := list(map(_column, _cells(lines[number], delimiter)))).isdisjoint(keys)
    ]


def _of_lines(path: Path, lines: list[str], keys: Sequence[str]) -> Iterator[Record]:
    headers = _headers(lines, keys)
    if not headers:
        return _one_per_line(path, lines, 0, keys[0])
    # A title may be the very word that names the column, so the widest line is the header.
    line, delimiter, names = max(headers, key=lambda h: (sum(map(bool, h[2])), -h[0], len(h[2])))
    if len(names) == 1:
        return _one_per_line(path, lines, line, names[0])
    if twice := [name for name in names if name and names.count(name) > 1]:
        raise at_line(path, line, f"two columns are called {twice[0]!r}")
    return _under_header(path, lines, line, delimiter, names)


def _one_per_line(path: Path, lines: list[str], start: int, key: str) -> Iterator[Record]:
    """A comma belongs to the value, unless the file's name says that it may part columns."""
    parting = "\t;," if path.suffix.lower() == ".csv" and not start else "\t;"
    for number, line in enumerate(lines[start:], start + 1):
        value = line.strip().strip(DELIMITERS + " ")
        if quoted := re.fullmatch(r'"((?:[^"]++|"")*+)"', value):
            value = quoted[1].replace('""', '"').strip()
        elif re.match(r"#(\s|$|http)", value):
            continue
        elif set(parting) & set(value) and not re.fullmatch(r"https?://[^\s,]+", value):
            raise at_line(
                path,
                number,
                f"this has several columns, which no header names; add one with a column {key!r}, "
                "or put the value in double quotes",
            )
        if value and not (start and _column(value) == key):
            yield Record(number, {key: value})


def _under_header(
    path: Path, lines: list[str], start: int, delimiter: str, names: list[str]
) -> Iterator[Record]:
    written = _cells(lines[start - 1], delimiter)
    headings = {name: each.strip() for name, each in zip(names, written, strict=True) if name}
    width = max(place for place, name in enumerate(names, 1) if name)
    try:
        deque(_rows(path, lines, start, delimiter), maxlen=0)
    except InputError:
        # The strict mode, which finds an open quote, also refuses a space after a closed one.
        padding = re.compile(f'(?<=") +(?={re.escape(delimiter)}|$)')
        lines = [padding.sub("", line) for line in lines]
    for line, cells in _rows(path, lines, start, delimiter):
        if any(cells[width:]):
            problem = f"this has more cells than the header; quote a cell that has a {delimiter!r}"
            raise at_line(path, line, problem)
        if list(map(_column, cells)) != names:
            filled = {k: v for k, v in zip(names, cells, strict=False) if k and v}
            yield Record(line, filled, headings)


def _rows(
    path: Path, lines: list[str], start: int, delimiter: str
) -> Iterator[tuple[int, list[str]]]:
    """Each with the line that it starts on."""
    csv.field_size_limit(2**31 - 1)  # a cell that is too long is for its column's reader to name
    body = (f"{line}\n" for line in lines[start:])
    reader = csv.reader(body, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = start + 1
    try:
        for row in reader:
            yield line, [cell.strip() for cell in row]
            line = start + reader.line_num + 1
    except csv.Error:
        raise at_line(path, line, "a quoted cell does not end, or has text after its end") from None


def _of_json(path: Path, text: str, key: str) -> Iterator[Record]:
    """Values one after another, in an array or not."""
    decoder, gap = json.JSONDecoder(), re.compile(r"[\s,]*")
    if text.lstrip().startswith("[") and text.rstrip().endswith("]"):
        text = text.replace("[", " ", 1).rstrip()[:-1]
    line, end, start = 1, 0, 0
    while (following := gap.match(text, end)) and following.end() < len(text):
        line, start = line + text.count("\n", start, following.end()), following.end()
        try:
            value, end = decoder.raw_decode(text, start)
            cells = _cells_of_json(value, key)
        except json.JSONDecodeError as error:
            raise at_line(path, line, f"not valid JSON ({error.msg})") from None
        except RecursionError:
            raise at_line(path, line, "this is nested too deeply") from None
        except ValueError as error:
            raise at_line(path, line, error) from None
        filled = {_column(name): cell for name, cell in cells.items() if cell}
        yield Record(line, filled, {_column(name): name for name in cells})


def _cells_of_json(value: object, key: str) -> dict[str, str]:
    if not isinstance(value, dict | str):
        raise ValueError(f"give an object with {key!r}, or a string")
    fields = value if isinstance(value, dict) else {key: value}
    return {name: _flat(cell).strip() for name, cell in fields.items()}


def _flat(value: object) -> str:
    if isinstance(value, list | dict):
        return " ".join(map(_flat, value.values() if isinstance(value, dict) else value))
    return "" if value is None else str(value)


def _cells(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line[:10_000]], delimiter=delimiter, skipinitialspace=True))


def _column(name: str) -> str:
    return " ".join(name.replace("_", " ").casefold().split())
