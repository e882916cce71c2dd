"""Two numbers that tell whether a page has been seen before."""

import re
from collections.abc import Iterable
from hashlib import blake2b
from itertools import filterfalse
from typing import NamedTuple
from urllib.parse import unquote

MAX_OUTLINE_TEXT = 20_000
"""The most text of a page that could be an empty form."""

_LETTERS = re.compile(r"[^\W\d_]+")
_ASCII_LETTERS_ONLY = bytes(b if b > 127 or chr(b).isalpha() else ord(" ") for b in range(256))


class Fingerprint(NamedTuple):
    """Two hashes of a page. One without text has neither."""

    content: int | None = None
    """A hash that is the same for pages that a reader could not tell apart."""
    outline: int | None = None
    """A hash that is the same for pages that differ only in numbers and words from their URLs."""


def new_hash() -> blake2b:
    return blake2b(digest_size=8)


def as_number(hashed: blake2b) -> int:
    return int.from_bytes(hashed.digest(), signed=True)


def of_bytes(data: bytes) -> int:
    hashed = new_hash()
    hashed.update(data)
    return as_number(hashed)


def of_page(url: str, title: str, text: str, references: Iterable[str]) -> Fingerprint:
    """Return the fingerprint of a page's title, text and references."""
    # Markup is left out, because tokens and timestamps in it change with every request.
    if not text:
        return Fingerprint()
    content = _of_lines([title, text, *references])
    if len(text) > MAX_OUTLINE_TEXT:
        return Fingerprint(content, content)
    words = letters(f"{title} {text}") - letters(unquote(url))
    return Fingerprint(content, _of_lines(sorted(words)))


def letters(text: str) -> set[str]:
    """Return the words of a text, less its numbers."""
    # Most words are plain or repeated, and the regex would take ten times as long over them.
    spaced = text.lower().encode(errors="replace").translate(_ASCII_LETTERS_ONLY).decode()
    words = set(spaced.split())
    if not spaced.isascii():
        mixed = list(filterfalse(str.isascii, words))
        words.difference_update(mixed)
        words.update(_LETTERS.findall(" ".join(mixed)))
    return words


def _of_lines(lines: Iterable[str]) -> int:
    return of_bytes("\n".join(lines).encode(errors="replace"))
