"""A spreadsheet's sheets, as the lines that it would save for each."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from datetime import datetime, time
from pathlib import Path

from crawler.errors import InputError
from crawler.page.text import clean

MAX_UNPACKED_BYTES = 200_000_000
MAX_CELLS = 10_000_000

_CELL = re.compile(rb"""<(?:\w+:)?c [^<>]*?\br=["']([A-Z]{1,3})(\d{1,9})["'][^<>]*(?<!/)>""")


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_sheets(path: Path, data: bytes) -> Iterator[tuple[str, list[str]]]:
    """The name and the lines of each sheet that is shown and not empty. Tabs part the cells."""
    import python_calamine as calamine  # late: most lists are text

    try:
        _check_size(path, data)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        for about in book.sheets_metadata:
            is_shown = about.visible == calamine.SheetVisibleEnum.Visible
            if is_shown and about.typ == calamine.SheetTypeEnum.WorkSheet:
                sheet = book.get_sheet_by_name(about.name)
                if sheet.start:
                    rows = sheet.to_python()
                    yield about.name, [""] * sheet.start[0] + list(map(_line, rows))
    except calamine.PasswordError:
        raise InputError(f"{path}: this workbook has a password; save it without one") from None
    except (calamine.CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise InputError(
            f"{path}: this is no workbook that can be read; save it as .xlsx or as CSV"
        ) from None


def _check_size(path: Path, data: bytes) -> None:
    """The reader holds every cell up to the farthest, and aborts if they do not fit."""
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


def _line(row: Iterable[object]) -> str:
    cells = (cell.replace('"', '""') for cell in map(_shown, row))
    return "\t".join(f'"{cell}"' if re.search('[",;|]', cell) else cell for cell in cells)


def _shown(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, datetime) and value.time() == time():
        return str(value.date())
    return str(value).upper() if isinstance(value, bool) else clean(str(value))
