"""How alike two values look, whatever they say."""

import re
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

_LONG = 200
_WORDS = re.compile(r"[^\W\d_]+(?:[ '\u2019-][^\W\d_]+)*")
_NUMBER = re.compile(r"\d+(?:,\d\d\d)*")


class _Shape(NamedTuple):
    pairs: frozenset[tuple[str, str]]
    """The neighbours in its outline, which is `a 0, 0` for "May 4, 2010"."""
    digits: float
    ends: tuple[str, str]
    """Its first and its last word, which may be a label or a unit."""


def likeness(one: str, other: str) -> float:
    """Return a number from 0 to 1."""
    ours, theirs = _shape(one[:_LONG]), _shape(other[:_LONG])
    outline = len(ours.pairs & theirs.pairs) / len(ours.pairs | theirs.pairs)
    shorter, longer = sorted((len(one) + 3, len(other) + 3))
    has_same_end = any(a and a == b for a, b in zip(ours.ends, theirs.ends, strict=True))
    digits = 1 - abs(ours.digits - theirs.digits)
    return 0.35 * outline + 0.3 * digits + 0.2 * shorter / longer + 0.15 * has_same_end


def is_figure(value: str) -> bool:
    """Say whether a value is mainly a number, as a price, a date or a size is."""
    return len(value) <= 40 and _shape(value).digits >= 0.3


def own_label(text: str) -> str:
    """Return the start of a value that was given with its label, as in "Weight: 2 kg"."""
    head, colon, _ = text[:40].partition(":")
    return head if colon and not head.isdecimal() else ""


def has_digit(value: str) -> bool:
    return _NUMBER.search(value) is not None


@lru_cache(maxsize=5000)
def _shape(text: str) -> _Shape:
    outline = _NUMBER.sub("0", _WORDS.sub("a", text))
    words = " ".join(_WORDS.findall(text)).casefold().split() or [""]
    digits, letters = sum(map(str.isdigit, text)), sum(map(str.isalpha, text))
    share = digits / (digits + letters or 1)
    return _Shape(frozenset(pairwise(f"^{outline}$")), share, (words[0], words[-1]))
