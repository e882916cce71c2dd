"""A response's head as Chromium reads it, written again so that a strict parser reads the same."""

import re
from typing import NamedTuple

from crawler.http.framing import Chunked, Framing, OfLength, UntilClosed

FIRST_BYTES = 8
"""They must have "HTTP" in them, which up to four others may come before."""

END = re.compile(rb"\n\r?\n")
_STATUS = re.compile(rb"(?i)http(?:/(\d)(?:\.(\d))?)?\S*+[ \t]*+(\d*)")
_FOLD = re.compile(rb"\n[ \t]++")
_FIELD = re.compile(rb"\n([\w!#$%&'*+.^`|~-]++)[ \t]*+:([^\n]*+)")
_CONTROL = re.compile(rb"[\x01-\x08\x0b\x0c\x0e-\x1f\x7f]")


class Head(NamedTuple):
    """A head that is valid HTTP/1."""

    data: bytes
    is_final: bool
    """False for one such as `103 Early Hints`, which another follows."""
    framing: Framing


def status_start(data: bytes) -> int | None:
    """Where the status line begins. None if these first bytes are not HTTP."""
    start = data[:FIRST_BYTES].lower().find(b"http")
    return None if start < 0 else start


def mend(head: bytes) -> Head | None:
    """Lines that are no header are dropped. None if the head leaves doubt where the body ends."""
    status = _STATUS.match(head)
    if status is None or b"\0" in head:
        return None
    code = status[3] or b"200"
    is_modern = (status[1] or b"1", status[2] or b"0") >= (b"1", b"1")
    text = _FOLD.sub(b" ", _CONTROL.sub(b"", head).replace(b"\r\n", b"\n").replace(b"\r", b"\n"))
    lines, lengths, is_chunked = [b"HTTP/1.%d %s " % (is_modern, code)], set[bytes](), False
    for name, value in _FIELD.findall(text):
        match name.lower():
            case b"content-length":
                lengths.update(part.strip() for part in value.split(b","))
            case b"transfer-encoding":
                is_chunked |= is_modern and b"chunked" in value.lower().replace(b",", b" ").split()
            case _:
                lines.append(b"%s:%s" % (name, value))
    framing: Framing = UntilClosed()
    if code in (b"204", b"304"):
        framing = OfLength(0)
    elif is_chunked:
        lines.append(b"Transfer-Encoding: chunked")
        framing = Chunked()
    elif len(lengths) > 1:
        return None
    elif lengths and re.fullmatch(rb"\d{1,18}", declared := lengths.pop()):
        lines.append(b"Content-Length: %d" % int(declared))
        framing = OfLength(int(declared))
    return Head(b"\r\n".join([*lines, b"", b""]), not code.startswith(b"1"), framing)
