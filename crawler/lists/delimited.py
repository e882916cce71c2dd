"""The tables that a text can be: CSV with any of the usual delimiters, or a value on each line."""

import csv
import re
from collections.abc import Iterator
from itertools import islice

from crawler.lists import headings
from crawler.lists.cells import kind_of
from crawler.lists.table import SAMPLED_ROWS, TOP_ROWS, Row, Table

DELIMITERS = "\t;,|"

_NO_DELIMITER = "\x1f"  # a tidy text has none
_SEP_LINE = re.compile(r'"?sep=([^\w"])"?\W*')
_COMMENT = re.compile(r" *(#( |http)|# *$|```)")
_MARKDOWN_RULE = re.compile(r" *\|? *:?-{3}[ :-]*\|[ :|-]*")
_ONE_URL = re.compile(r"[^\s,;|]*/\S*")


def read_delimited(text: str, most: int, *, is_csv: bool) -> list[Table]:
    """Part a text in each way that fits it, the likeliest first, into at most `most` rows."""
    csv.field_size_limit(2**31 - 1)  # a cell that is too long is for its column's reader to name
    lines = text.split("\n")
    if declared := _SEP_LINE.fullmatch(lines[0]):
        lines[0], delimiters = "", [declared[1]]
    else:
        delimiters = _delimiters(lines, is_csv=is_csv)
    return [Table(list(islice(_rows(lines, each), most)), delimiter=each) for each in delimiters]


def _delimiters(lines: list[str], *, is_csv: bool) -> list[str]:
    said = (line[:10_000] for line in lines if line.strip() and not _COMMENT.match(line))
    start = "\n".join(islice(said, SAMPLED_ROWS))
    unquoted = re.sub(r'"[^"]*"', lambda cell: re.sub(r"\W", "_", cell[0]), start)
    top = [line.strip() for line in unquoted.split("\n")]
    likely, possible = {}, []
    for delimiter in DELIMITERS:
        parted = [line for line in top if delimiter in line]
        # "Byron, Ada", "1,5 kg" and "a.org/x;y" are one value each, unless the file is called CSV.
        mark = r"(?<!\d),(?! )|,(?![ \d])" if delimiter == "," else re.escape(delimiter)
        marked = [line for line in parted if re.search(mark, line) and not _ONE_URL.fullmatch(line)]
        if delimiter == "\t" and parted:
            # A tab on a few lines may be a stray one, in a text that something else parts.
            likely[delimiter] = len(top) + 1 if 2 * len(parted) > len(top) else -1
        elif 2 * len(marked) >= len(top) or (is_csv and parted == top):
            likely[delimiter] = sum(f"{delimiter} " not in line for line in parted)
        elif delimiter == "|" and " | " in unquoted:
            likely[delimiter] = 0
        elif 2 * len(parted) >= len(top) or _parts_headings(parted, delimiter):
            possible.append(delimiter)
    return [*sorted(likely, key=likely.__getitem__, reverse=True), _NO_DELIMITER, *possible]


def _parts_headings(lines: list[str], delimiter: str) -> bool:
    cells = (cell for line in lines[:TOP_ROWS] for cell in line.split(delimiter))
    return any(map(headings.is_known, cells))


def _rows(lines: list[str], delimiter: str) -> Iterator[Row]:
    for place, written in _records(lines, delimiter):
        line = lines[place]
        cells = list(map(str.strip, written))
        if delimiter == _NO_DELIMITER:
            cells = [cell.strip(f"{DELIMITERS} ") for cell in cells]
        if any(cells) and not _is_aside(line, cells, delimiter):
            yield Row(place + 1, cells, line if delimiter == "," else "")


def _is_aside(line: str, cells: list[str], delimiter: str) -> bool:
    """Say whether a line is a comment or Markdown's decoration. `# of staff,Website` is neither."""
    if _COMMENT.match(line):
        return not any(cells[1:]) or f"{delimiter} " in line
    return _MARKDOWN_RULE.fullmatch(line[:1000]) is not None


def _records(lines: list[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Yield each record with the place of its first line. A stray quote spoils only its line."""
    start = 0
    while start < len(lines):
        first = start
        rest = (f"{lines[place]}\n" for place in range(first, len(lines)))
        reader = csv.reader(rest, delimiter=delimiter, skipinitialspace=True, strict=True)
        try:
            for cells in reader:
                yield start, cells
                start = first + reader.line_num
        except csv.Error:
            end = max(start + 1, first + reader.line_num - 1)
            yield from ((place, _alone(lines[place], delimiter)) for place in range(start, end))
            start = end


def _alone(line: str, delimiter: str) -> list[str]:
    """Part one line, in which a space may follow a quoted cell, or a quote may be just a quote."""
    unpadded = re.sub(f'(?<=") +(?={re.escape(delimiter)}|$)', "", line)
    try:
        return next(csv.reader([unpadded], delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        return line.split(delimiter)


def fitted(row: Row, width: int) -> Row:
    """Mend a row that is wider than its header only because `Acme, Inc.` has no quotes."""
    if len(row.cells) <= width or ", " not in row.source or "\n" in "".join(row.cells):
        return row
    cells = [cell.strip() for cell in _alone(row.source.replace(", ", _NO_DELIMITER), ",")]
    joined = [part for cell in cells if _NO_DELIMITER in cell for part in cell.split(_NO_DELIMITER)]
    if len(cells) != width or "link" in map(kind_of, joined):
        return row
    return row._replace(cells=[cell.replace(_NO_DELIMITER, ", ") for cell in cells])
