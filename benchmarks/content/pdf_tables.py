"""The tables of real PDFs, against the cells that people have copied from their pages.

The files are the government reports of the ICDAR 2013 Table Competition (Göbel, Hassan, Oro and
Orsi), as Camelot's repository keeps them.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

from benchmarks.harvest.download import commit_of
from benchmarks.tables import table
from crawler.document.media import PDF
from crawler.document.parsers import parse
from crawler.text.plain import as_seen, letters

REPOSITORY = "https://github.com/camelot-dev/camelot"
COMMIT = "2b80d0bc692d1b22203c3385e77da8201675aa50"

Row = tuple[str, ...]


def report(cache: Path) -> Iterator[str]:
    totals: dict[str, Counter] = {"eu": Counter(), "us": Counter()}
    for file in files(cache):
        totals[file.name[:2]] += compared(file)
    rows = [
        [
            name.upper(),
            *(f"{total[each]:,}" for each in ("files", "rows")),
            f"{total['same rows'] / total['rows']:.1%}",
            f"{total['same pairs'] / total['pairs']:.1%}",
            f"{total['cells in the text'] / total['cells']:.1%}",
        ]
        for name, total in totals.items()
    ]
    yield from table(["Reports", "Files", "Rows", "Exact", "Neighbours", "In the text"], rows)


def files(cache: Path) -> list[Path]:
    if not (folder := cache / "icdar").exists():
        with commit_of(REPOSITORY, COMMIT) as archive:
            wanted = [member for member in archive if "/icdar2013-dataset/" in member.name]
            archive.extractall(partial := folder.with_suffix(".partial"), wanted, filter="data")
        partial.rename(folder)
    return sorted(folder.rglob("*.pdf"))


def compared(file: Path) -> Counter:
    """Count the true rows, pairs of cells side by side, and cells, and those that come out."""
    document = parse("http://site.test/", PDF, file.read_bytes())
    ours = [_row(cell.text for cell in row.select("th,td")) for row in document.tree().select("tr")]
    theirs, text = true_rows(file), letters(as_seen(document.text))
    pairs = [Counter(pair for row in rows for pair in pairwise(row)) for rows in (ours, theirs)]
    cells = [cell for row in theirs for cell in row]
    return Counter(
        {
            "files": 1,
            "rows": len(theirs),
            "same rows": (Counter(ours) & Counter(theirs)).total(),
            "pairs": pairs[1].total(),
            "same pairs": (pairs[0] & pairs[1]).total(),
            "cells": len(cells),
            "cells in the text": sum(cell in text for cell in cells),
        }
    )


def true_rows(file: Path) -> list[Row]:
    rows = []
    for region in ElementTree.parse(file.with_name(f"{file.stem}-str.xml")).iter("region"):
        cells: dict[str, list] = {}
        for cell in sorted(region.iter("cell"), key=lambda cell: int(cell.get("start-col"))):
            cells.setdefault(cell.get("start-row"), []).append(cell.findtext("content") or "")
        rows += filter(None, map(_row, cells.values()))
    return rows


def _row(cells) -> Row:
    return tuple(filter(None, (letters(as_seen(cell)) for cell in cells)))
