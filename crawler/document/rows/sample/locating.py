"""The places on the sample that show a value which the user has typed."""

import re
import unicodedata
from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from difflib import SequenceMatcher
from heapq import nlargest
from itertools import accumulate, islice
from typing import NamedTuple

from crawler.document.rows.page import Box, Page
from crawler.document.rows.sample.scope import Spot
from crawler.text.plain import as_seen, clean
from crawler.text.words import is_unspaced
from crawler.url import urls

MAX_PLACES = 2000
MAX_TRIES = 20_000
"""The most matches that are looked at, of which many may lie within words."""
MAX_BESIDE = 500
ATTRIBUTES = ("href", "src", "data-src", "title", "alt", "datetime", "value", "content")

_TYPED_AS = str.maketrans("\u2018\u2019\u201c\u201d\u2010\u2013\u2014\u2212", "''\"\"----")
_WITHIN_NUMBER = re.compile(r"\d[.,]\d")


class Place(NamedTuple):
    """A spot that shows a value, with the rest of its text."""

    spot: Spot
    value: str
    """The value as the page writes it."""
    before: str = ""
    after: str = ""
    attribute: str | None = None

    @property
    def is_whole(self) -> bool:
        return not (self.before or self.after)

    def overlaps(self, other: "Place") -> bool:
        if self.attribute or other.attribute:
            return self == other
        if self.spot != other.spot:
            return self.spot.start < other.spot.stop and other.spot.start < self.spot.stop
        first, second = sorted((self, other), key=lambda place: len(place.before))
        return len(first.before) + len(first.value) > len(second.before)


class _Folds(dict[int, str]):
    """What each character folds to. It is by character, so that a match can be traced back."""

    def __missing__(self, code: int) -> str:
        plain = "".join(unicodedata.normalize("NFKC", chr(code)).casefold().split())
        self[code] = plain.translate(_TYPED_AS)
        return self[code]


_FOLDS = _Folds()


def folded(text: str) -> str:
    """Return a text less what a reader cannot see or type: its case, spaces and kinds of quote."""
    return text.translate(_FOLDS)


def attribute_of(page: Page, box: Box, name: str) -> str:
    value = clean(box.node.attr(name) or "")
    is_url = value and name.endswith(("href", "src"))
    return (urls.absolute(value, page.base) or value) if is_url else value


class Locator:
    """A finder of typed values on one page."""

    def __init__(self, page: Page) -> None:
        self._page = page
        self._texts = list(map(folded, page.texts))
        self._starts = [0, *accumulate(map(len, self._texts))]
        self._all = "".join(self._texts)
        self._lengths: dict[int, array[int]] = {}

    def places(self, typed: str) -> list[Place]:
        """Return the places of a value in the text or, failing that, in attributes."""
        wanted = folded(clean(as_seen(typed)))
        shown = list(islice(self._in_text(wanted), MAX_PLACES)) if wanted else []
        return shown or list(islice(self._in_attributes(typed, wanted), MAX_PLACES))

    def nearest(self, typed: str) -> str | None:
        """Return the words on the page that are most like a value which it does not have."""
        page, size, wanted = self._page, len(typed.split()), typed.casefold()[:200]
        lines = {page.text(line.start, line.stop) for line in page.lines}.union(page.texts)
        pairs = {wanted[at : at + 2] for at in range(len(wanted))}
        likely = nlargest(30, sorted(lines), lambda line: _share(pairs, line.casefold()))
        phrases = [
            " ".join(words[at : at + length])
            for words in (line.split()[:300] for line in likely)
            for length in (size, size + 1)
            for at in range(max(len(words) - length, 0) + 1)
        ]
        phrases = nlargest(100, phrases, lambda phrase: _share(pairs, phrase.casefold()))
        return max(
            phrases,
            key=lambda each: SequenceMatcher(None, wanted, each.casefold()[:200]).ratio(),
            default=None,
        )

    def _in_text(self, wanted: str) -> Iterator[Place]:
        at = self._all.find(wanted)
        for _ in range(MAX_TRIES):
            if at < 0:
                return
            if place := self._place(at, at + len(wanted)):
                yield place
            at = self._all.find(wanted, at + 1)

    def _place(self, start: int, stop: int) -> Place | None:
        """Return the place of these characters, unless they begin or end within a word."""
        page = self._page
        first, last = (bisect_right(self._starts, each) - 1 for each in (start, stop - 1))
        head, tail = (
            self._position(first, start),
            len(page.texts[last]) - self._position(last, stop),
        )
        text = page.text(first, last + 1)
        end = len(text) - tail
        head = end - len(text[head:end].lstrip())
        if _is_within_word(text, head) or _is_within_word(text, end):
            return None
        frame = page.around(first, last)
        spot = Spot.of(frame)
        if (frame.start, frame.stop) != (first, last + 1):
            spot = Spot(page.holders[first], first, last + 1, is_loose=True)
        return Place(
            spot,
            text[head:end],
            text[max(head - MAX_BESIDE, 0) : head],
            text[end : end + MAX_BESIDE],
        )

    def _position(self, at: int, in_all: int) -> int:
        """Return the position in a text that has this one among all the folded texts."""
        if at not in self._lengths:
            folds = map(_FOLDS.__getitem__, map(ord, self._page.texts[at]))
            self._lengths[at] = array("I", accumulate(map(len, folds), initial=0))
        return bisect_left(self._lengths[at], in_all - self._starts[at])

    def _in_attributes(self, typed: str, wanted: str) -> Iterator[Place]:
        page = self._page
        as_url = folded(urls.absolute(typed.strip(), page.base) or typed)
        for box in page.boxes:
            for name in ATTRIBUTES:
                value = attribute_of(page, box, name)
                if value and folded(value) in (wanted, as_url):
                    yield Place(Spot.of(box), value, attribute=name)


def _is_within_word(text: str, at: int) -> bool:
    if not 0 < at < len(text):
        return False
    one, other = text[at - 1], text[at]
    if one.isalpha() and other.isalpha():
        return not (is_unspaced(one) or is_unspaced(other))
    is_in_number = any(_WITHIN_NUMBER.match(text, each) for each in (at - 1, max(at - 2, 0)))
    return is_in_number or (one.isdigit() and other.isdigit())


def _share(pairs: set[str], text: str) -> float:
    """Return how many of some pairs of characters a text has. A shorter text wins a tie."""
    return sum(pair in text for pair in pairs) + 1 / (2 + len(text))
