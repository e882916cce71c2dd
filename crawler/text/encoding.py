"""From bytes to text: by the byte-order mark, the header, the page's own label, or a guess."""

import re

from turbohtml.detect import detect
from w3lib.encoding import (
    html_body_declared_encoding,
    http_content_type_encoding,
    read_bom,
    resolve_encoding,
    to_unicode,
)

_LABEL_WORDS = re.compile(rb"(?i)charset|encoding")


def decode(content_type: str, body: bytes) -> str:
    return decode_as(encoding_of(content_type, body), body)


def decode_as(encoding: str, body: bytes) -> str:
    return to_unicode(body[len(read_bom(body)[1] or b"") :], encoding)


def encoding_of(content_type: str, body: bytes) -> str:
    """Return the name of a body's codec. A label is believed unless the bytes contradict it."""
    if marked := read_bom(body)[0]:
        return marked
    if not body.isascii() and _is_utf8(body):
        return "utf-8"  # other encodings next to never make valid UTF-8 by chance
    # No one library call will do: each believes a label that cannot be true.
    labelled = http_content_type_encoding(content_type)
    if labelled and _can_be(labelled, body):
        return labelled
    # w3lib finds a label past the first kilobyte. It panics on a body that ends in "<meta".
    labelled = html_body_declared_encoding(body[: body.rfind(b">") + 1]) or _detected(body)
    return labelled if _can_be(labelled, body) else _detected(_LABEL_WORDS.sub(b"", body))


def outgoing_encoding(encoding: str, body: bytes) -> str:
    """Return the encoding in which to send a page's forms."""
    # For a page in plain ASCII, cp1252 is only a guess.
    return "utf-8" if encoding == "cp1252" and body.isascii() else encoding


def _detected(body: bytes) -> str:
    """Return the codec that a browser would choose, by the page's label or else by a guess."""
    return resolve_encoding(detect(body).encoding or "") or "cp1252"


def _is_utf8(body: bytes) -> bool:
    """Say whether a body is UTF-8."""
    # A few broken characters among many good ones are damage, not another encoding.
    try:
        body.decode()
    except UnicodeDecodeError:
        text = body.decode(errors="replace")
        broken = text.count("\N{REPLACEMENT CHARACTER}")
        return len(text) - len(text.encode("ascii", "ignore")) >= 2 * broken
    return True


def _can_be(encoding: str, body: bytes) -> bool:
    """Say whether a body that is plain ASCII, or else not UTF-8, can be in this encoding."""
    if encoding.startswith("utf-16"):
        return b"\0" in body
    return encoding != "utf-8" or body.isascii()
