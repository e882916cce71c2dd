"""A workbook's sheets, as tables."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from datetime import datetime, time
from itertools import islice
from pathlib import Path

from crawler.errors import InputError
from crawler.lists.table import MAX_CELLS, Row, Table, tidy

MAX_UNPACKED_BYTES = 200_000_000

_CELL = re.compile(rb"""<(?:\w+:)?c [^<>]*?\br=["']([A-Z]{1,3})(\d{1,9})["'][^<>]*(?<!/)>""")


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_sheets(path: Path, data: bytes, most: int) -> Iterator[Table]:
    """Yield at most `most` rows of each sheet that is not hidden."""
    import python_calamine as calamine  # late: most lists are text

    try:
        _check_size(path, data)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        for about in book.sheets_metadata:
            is_shown = about.visible == calamine.SheetVisibleEnum.Visible
            if is_shown and about.typ == calamine.SheetTypeEnum.WorkSheet:
                values = book.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
                rows = (Row(line, list(map(_shown, each))) for line, each in enumerate(values, 1))
                filled = (row for row in rows if any(row.cells))
                yield Table(list(islice(filled, most)), sheet=about.name)
    except calamine.PasswordError:
        raise InputError(f"{path}: this workbook has a password; save it without one") from None
    except (calamine.CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise InputError(
            f"{path}: this is no workbook that can be read; save it as .xlsx or as CSV"
        ) from None


def _check_size(path: Path, data: bytes) -> None:
    """Refuse a huge sheet, since calamine holds every cell up to the farthest, or aborts."""
    if not data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = [part for part in archive.infolist() if part.filename.endswith(".xml")]
        if sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
            raise InputError(f"{path}: it unpacks to more than {MAX_UNPACKED_BYTES:,} bytes")
        for part in (part for part in parts if "worksheets/" in part.filename):
            rows, column = 0, b""
            for cell in _CELL.finditer(archive.read(part)):
                rows, column = max(rows, int(cell[2])), max(column, cell[1].rjust(3, b"@"))
            width = sum((letter - ord("@")) * 26**n for n, letter in enumerate(column[::-1]))
            if rows * width > MAX_CELLS:
                farthest = f"{column.decode().lstrip('@')}{rows}"
                raise InputError(f"{path}: a sheet reaches to {farthest}, which is too many cells")


def _shown(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, datetime) and value.time() == time():
        return str(value.date())
    return str(value).upper() if isinstance(value, bool) else tidy(str(value)).strip()
