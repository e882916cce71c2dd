"""A file's text, whatever it was encoded in."""

import json
import logging
import re
from pathlib import Path

from crawler.errors import InputError

_BINARY = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
# Western words have a few letters beyond ASCII; other code pages' words have nothing else.
_NOT_WESTERN = re.compile(
    rb"[\x81\x8d\x8f\x90\x9d]|[\xa1-\xff]{4}|([\x81-\x9f][@-\xfc]){3}|[a-z][\x83-\x89\x8e][a-z]"
)
_UTF8_ACCENT = re.compile(rb"\xc3[\x80-\xbf]")

log = logging.getLogger(__name__)


def at_line(path: Path, line: int, problem: object) -> InputError:
    return InputError(f"{path}, line {line}: {problem}")


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def read_text(path: Path) -> str:
    """From UTF-8, UTF-16, UTF-32 or Windows-1252. Every line ends in a plain line feed."""
    data = read_bytes(path)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path}: this is a workbook or an archive; save it as CSV or plain text")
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
    text = re.sub(r"\r\n|\r", "\n", text).replace("\ufeff", "").removesuffix("\x1a")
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
