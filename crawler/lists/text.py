"""A file's text, whatever it was encoded in."""

import json
import logging
import os
import re
from pathlib import Path

from crawler.errors import InputError, shortened
from crawler.lists.workbook import is_workbook

MAX_BYTES = 50_000_000

_BINARY = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
# Western words have a few letters beyond ASCII; other code pages' words have nothing else.
_NOT_WESTERN = re.compile(
    rb"[\x81\x8d\x8f\x90\x9d]|[\xa1-\xff]{4}|([\x81-\x9f][@-\xfc]){3}|[a-z][\x83-\x89\x8e][a-z]"
)
_UTF8_ACCENT = re.compile(rb"\xc3[\x80-\xbf]")

log = logging.getLogger(__name__)


def at_line(path: Path, line: int, problem: object) -> InputError:
    return InputError(f"{path}, line {line}: {shortened(str(problem))}")


def read_bytes(path: Path, most: int = MAX_BYTES, limit: str = "") -> bytes:
    """`limit` says what `most` follows from, for the error."""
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


def as_text(path: Path, data: bytes) -> str:
    """From UTF-8, UTF-16, UTF-32 or Windows-1252. Every line ends in a plain line feed."""
    if is_workbook(data):
        raise InputError(f"{path}: this is a workbook or an archive, and not text")
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            line = error.object[: error.start].decode(encoding, "replace").count("\n") + 1
            name = encoding.upper().removesuffix("-SIG")
            raise at_line(path, line, f"this is not {name}, as the file's start is") from None
        text = _western(path, data)
    # Files that were joined have a byte-order mark each, and DOS ends a file with Ctrl-Z.
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").removesuffix("\x1a")
    if odd := _BINARY.search(text):
        raise at_line(path, text.count("\n", 0, odd.start()) + 1, "this is not text")
    return text


def _encoding(data: bytes) -> str:
    """By the byte-order mark, or else by where the NUL bytes of ASCII characters fall."""
    encoding = json.detect_encoding(data)
    if encoding == "utf-8" and len(data) % 2 == 0:
        for name, line_feed in (("utf-16-le", b"\n\0"), ("utf-16-be", b"\0\n")):
            if data.find(line_feed) % 2 == 0:
                return name
    return encoding


def _western(path: Path, data: bytes) -> str:
    """Nothing marks a code page, so this refuses what is unlikely, and says what it assumed."""
    lines = [
        (number, line) for number, line in enumerate(data.splitlines(), 1) if not line.isascii()
    ]
    first, sample = next((number, line) for number, line in lines if not _is_utf8(line))
    for number, line in lines:
        if _is_utf8(line) or _UTF8_ACCENT.search(line):
            raise at_line(
                path, first, f"this is not UTF-8, though line {number} has some; save it as UTF-8"
            )
        if _NOT_WESTERN.search(line):
            raise at_line(path, number, "this is neither UTF-8 nor Windows-1252; save it as UTF-8")
    word = next(word for word in sample.split() if not word.isascii()).decode("cp1252")
    log.warning("%s is read as Windows-1252, so line %d has %r", path, first, word[:60])
    return data.decode("cp1252")


def _is_utf8(line: bytes) -> bool:
    return line.decode(errors="ignore").encode() == line
