"""A response's head as Chromium reads it, written again so that a strict parser reads the same."""

import re
from typing import NamedTuple

from crawler.http.framing import Chunked, Framing, OfLength, UntilClosed

FIRST_BYTES = 8
"""The number of bytes at the start of an answer that must have "HTTP" in them."""

END = re.compile(rb"\n\r?\n")
_STATUS = re.compile(rb"(?i)http(?:/(\d)(?:\.(\d))?)?\S*+[ \t]*+(\d*)")
_FOLD = re.compile(rb"\n[ \t]++")
_FIELD = re.compile(rb"\n([\w!#$%&'*+.^`|~-]++)[ \t]*+:([^\n]*+)")
_LENGTH = re.compile(rb"\d{1,18}")
_CONTROL = bytes({*range(0x20), 0x7F} - set(b"\t\n\r"))


class Head(NamedTuple):
    """A head that is valid HTTP/1."""

    data: bytes
    is_final: bool
    """Whether it is the last head, unlike one such as `103 Early Hints`."""
    framing: Framing


def status_start(data: bytes) -> int | None:
    """Return where the status line begins, or None if these first bytes are not HTTP."""
    start = data[:FIRST_BYTES].lower().find(b"http")
    return None if start < 0 else start


def mend(head: bytes) -> Head | None:
    """Return a head as valid HTTP/1, or None if it leaves doubt where the body ends.

    Lines that are no header are dropped.
    """
    status = _STATUS.match(head)
    if status is None or b"\0" in head:
        return None
    code = status[3] or b"200"
    is_modern = (status[1] or b"1", status[2] or b"0") >= (b"1", b"1")
    text = head.translate(None, _CONTROL).replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    fields = _FIELD.findall(_FOLD.sub(b" ", text))
    lines, lengths, is_chunked = [b"HTTP/1.%d %s " % (is_modern, code)], set[bytes](), False
    for name, value in fields:
        lower = name.lower()
        if lower == b"content-length":
            lengths.update(map(bytes.strip, value.split(b",")))
        elif lower == b"transfer-encoding":
            is_chunked |= is_modern and b"chunked" in value.lower().replace(b",", b" ").split()
        else:
            lines.append(name + b":" + value)
    framing: Framing = UntilClosed()
    if code in (b"204", b"304"):
        framing = OfLength(0)
    elif is_chunked:
        lines.append(b"Transfer-Encoding: chunked")
        framing = Chunked()
    elif len(lengths) > 1:
        return None
    elif lengths and _LENGTH.fullmatch(declared := lengths.pop()):
        lines.append(b"Content-Length: %d" % int(declared))
        framing = OfLength(int(declared))
    return Head(b"\r\n".join([*lines, b"", b""]), not code.startswith(b"1"), framing)
