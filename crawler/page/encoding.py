"""From bytes to text: by the byte-order mark, the header, the page's own label, or a guess."""

import re

from w3lib.encoding import (
    html_body_declared_encoding,
    html_encoding,
    http_content_type_encoding,
    read_bom,
    to_unicode,
)

PRESCAN_BYTES = 1024

_LABEL_WORDS = re.compile(rb"(?i)charset|encoding")
_QUOTED_LABEL = re.compile(rb"(?i)(;\s*charset=)'([\w-]+)'")
_RAW_TEXT_TAGS = re.compile(rb"(?i)</?(script|style)\b")


def decode(content_type: str, body: bytes) -> str:
    return decode_as(encoding_of(content_type, body), body)


def decode_as(encoding: str, body: bytes) -> str:
    return to_unicode(body[len(read_bom(body)[1] or b"") :], encoding)


def encoding_of(content_type: str, body: bytes) -> str:
    """The name of a Python codec. A label is believed unless the bytes contradict it."""
    if marked := read_bom(body)[0]:
        return marked
    if not body.isascii() and _is_utf8(body):
        return "utf-8"  # other encodings next to never make valid UTF-8 by chance
    header = http_content_type_encoding(content_type)
    if header and _can_be(header, body):
        return header
    if (declared := _declared(body)) and _can_be(declared, body):
        return declared
    # The guess has to be made without the labels that have just failed.
    return "cp1252" if body.isascii() else html_encoding(None, _LABEL_WORDS.sub(b"", body) + b"\n")


def outgoing_encoding(encoding: str, body: bytes) -> str:
    """The one to write for a page in. Of a page in plain ASCII, cp1252 is only a guess."""
    return "utf-8" if encoding == "cp1252" and body.isascii() else encoding


def _declared(body: bytes) -> str | None:
    """Unlike the HTML Standard's prescan, w3lib skips scripts, styles and quoted charsets."""
    prescanned = _QUOTED_LABEL.sub(rb"\1\2", _RAW_TEXT_TAGS.sub(b"", body[:PRESCAN_BYTES]))
    labels = (html_body_declared_encoding(_whole_tags(part)) for part in (body, prescanned))
    return next(filter(None, labels), None)


def _whole_tags(body: bytes) -> bytes:
    """Half a tag declares nothing. On "<meta", w3lib even panics, past `except Exception`."""
    return body[: body.rfind(b">") + 1]


def _is_utf8(body: bytes) -> bool:
    """A few broken characters among many good ones are damage, not another encoding."""
    try:
        body.decode()
    except UnicodeDecodeError:
        text = body.decode(errors="replace")
        broken = text.count("\N{REPLACEMENT CHARACTER}")
        return len(text) - len(text.encode("ascii", "ignore")) >= 2 * broken
    return True


def _can_be(encoding: str, body: bytes) -> bool:
    """For a body that is plain ASCII, or else not UTF-8."""
    if encoding.startswith("utf-16"):
        return b"\0" in body
    return encoding != "utf-8" or body.isascii()
