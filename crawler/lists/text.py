"""A file's bytes, and the text that they hold."""

import os
import re
from pathlib import Path

from crawler.errors import InputError, shortened

MAX_BYTES = 50_000_000

_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")


def at_line(path: Path, line: int, problem: object) -> InputError:
    return InputError(f"{path}, line {line}: {shortened(str(problem))}")


def read_bytes(path: Path, most: int = MAX_BYTES, limit: str = "") -> bytes:
    """Read a file of at most `most` bytes. `limit` says what sets that, for the error."""
    try:
        with path.open("rb") as file:
            # A pipe or a device has no size to go by.
            is_too_large = os.fstat(file.fileno()).st_size > most
            data = b"" if is_too_large else file.read(most + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if is_too_large or len(data) > most:
        raise InputError(f"{path}: it is too large, at more than {most:,} bytes{limit}")
    return data


def decode(path: Path, data: bytes) -> tuple[str, str]:
    """Give a file's text, in which every line ends in a line feed, and the encoding's name."""
    if data.isascii() and b"\x1b$" not in data:  # ISO-2022-JP has only such bytes too
        text, encoding = data.decode(), "UTF-8"
    else:
        # chardet and charset-normalizer misread short lists in Windows-1252.
        from turbohtml.detect import detect  # late: it is slow to load, and most files are ASCII

        found = detect(data.replace(b"<", b" "))  # a <meta> in a cell says nothing about the file
        text, encoding = data.decode(found.codec or "ascii"), str(found.encoding)
    # Files that were joined have a byte-order mark each.
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "")
    start = text[:1000]
    if len(_CONTROL.findall(start)) > len(start) / 10:
        raise InputError(f"{path}: this is not text in a known encoding; save it as UTF-8")
    return text, encoding
