"""A list in JSON, as a table: an array, or values one after another."""

import json
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from crawler.errors import InputError
from crawler.lists import headings
from crawler.lists.table import Row, Table, check_size, tidy
from crawler.lists.text import at_line

MAX_BROKEN_LINES = 100

_ASIDE = re.compile(r"(?m)^[ \t]*+(//|#|```).*")
_START = re.compile(r"""\s*(\{\s*["'}]|\[\s*[\[{"\]])""")
_GAP = re.compile(r"[\s,]*")
_LINE_OF_ITS_OWN = re.compile(r'\{".*(?=\s*+(\{|\Z))')


def is_json(path: Path, text: str) -> bool:
    is_named = path.suffix.lower() in (".json", ".jsonl", ".ndjson")
    return is_named or _START.match(_ASIDE.sub("", text[:10_000])) is not None


def read_json(path: Path, text: str, most: int) -> Table:
    """Read at most `most` entries. The keys of the objects are the columns."""
    try:
        values = list(islice(_values(path, _ASIDE.sub("", text)), most))
        if len(values) == 1 and (inner := _list_inside(values[0][1])):
            values = [(values[0][0], each) for each in inner[:most]]
        keys: dict[str, str] = {}
        rows = []
        for line, value in values:
            rows.append(_row(line, value, keys))
            check_size(path, len(keys), len(rows))
    except RecursionError:
        raise InputError(f"{path}: it is nested too deeply") from None
    if not keys and any(isinstance(value, list) for _, value in values):
        return Table(rows)  # the first of these arrays may be a header
    return Table(rows, keys=list(keys.values()) or [""])


def _values(path: Path, text: str) -> Iterator[tuple[int, object]]:
    """Yield each value with its line. For a line that is broken, the value is a finished row."""
    if text.lstrip().startswith("[") and text.rstrip().endswith("]"):
        text = text.replace("[", " ", 1).rstrip()[:-1]
    decoder, line, start, end, broken = json.JSONDecoder(strict=False), 1, 0, 0, 0
    while (gap := _GAP.match(text, end)) and gap.end() < len(text):
        line, start = line + text.count("\n", start, gap.end()), gap.end()
        try:
            value, end = decoder.raw_decode(text, start)
        except ValueError as error:
            fault = f"not valid JSON ({getattr(error, 'msg', 'a number is too long')})"
            own = _LINE_OF_ITS_OWN.match(text, start)
            broken += 1
            if not own or broken > MAX_BROKEN_LINES:
                raise at_line(path, getattr(error, "lineno", line), fault) from None
            value, end = Row(line, [tidy(own[0])], is_bare=True, fault=fault), own.end()
        yield line, value


def _list_inside(value: object) -> list[object]:
    """Take the list out of `{"sites": [...]}`, unless the object is itself an entry."""
    if not isinstance(value, dict):
        return []
    lists = [each for each in value.values() if isinstance(each, list)]
    longest: list[object] = max(lists, key=len, default=[])
    is_entry = any(isinstance(value[key], str) and headings.is_certain(key) for key in value)
    return longest if not is_entry or any(isinstance(each, dict) for each in longest) else []


def _row(line: int, value: object, keys: dict[str, str]) -> Row:
    """Make a row of a value. `keys` gains the new ones as written, by their small letters."""
    if isinstance(value, Row):
        return value
    if isinstance(value, list):
        return Row(line, list(map(_flat, value)))
    if not isinstance(value, dict):
        return Row(line, [_flat(value)], is_bare=True)
    cells: dict[str, str] = {}
    for key, cell in _fields(value):
        name = key if key.casefold() in cells else key.casefold()
        keys.setdefault(name, key)
        cells[name] = cell
    return Row(line, [cells.get(name, "") for name in keys])


def _fields(record: dict[str, object]) -> Iterator[tuple[str, str]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from ((f"{key}.{inner}", _flat(each)) for inner, each in value.items())
        else:
            yield key, _flat(value)


def _flat(value: object) -> str:
    if isinstance(value, list | dict):
        return " ".join(map(_flat, value.values() if isinstance(value, dict) else value))
    return "" if value is None else tidy(str(value)).strip()
