"""A value that is only a part of its text, as the name in "Posted by Ada on Friday" is."""

import re
from heapq import nlargest
from typing import NamedTuple

from crawler.document.rows.labels import COLONS, key_of
from crawler.document.rows.sample import shapes

MAX_TOKENS = 400
CONTEXT = 6
"""The number of tokens on each side of a value that are compared."""

# Chinese and Japanese have no spaces, so there a value can begin at any character.
_TOKEN = re.compile(r"\d+(?:[.,]\d+)*|[\u3040-\u9fff]|[^\W\d_\u3040-\u9fff]+|\S")
_LAST_PHRASE = re.compile(r"[^\W_][\w .'/()#-]*$")
_COLON = re.compile("|".join(COLONS))
_PARTING = frozenset("|;,/\u00b7\u2022\u2013")
_EDGE = ""


class Part(NamedTuple):
    """What was cut from a text."""

    value: str
    fit: float
    """How well the words around it agree with the sample's, from 0 to 1."""
    is_marked: bool
    """Whether a word or a sign beside it is the very one that the sample has there."""


class Cutter:
    """A finder of the part of a text that stands where the sample's value stood in its own."""

    def __init__(self, before: str, value: str, after: str) -> None:
        self.before, self.after, self._value = before.strip(), after.strip(), value
        self._left = [*_tokens(before)[::-1], _EDGE][:CONTEXT]
        self._right = [*_tokens(after), _EDGE][:CONTEXT]
        self._own = _tokens(value)
        self.label = _label_in(self.before)
        """The key of the label that the text has before the value, if it has one."""

    @property
    def is_label_and_value(self) -> bool:
        """Say whether the sample's text had nothing but these two."""
        return not self.after and key_of(self.before) == self.label

    def has_label(self, text: str) -> bool:
        return any(map(self._is_label, _COLON.split(text, MAX_TOKENS)[:-1]))

    def _is_label(self, head: str) -> bool:
        """Say whether the text before a colon ends in the label."""
        ending = f" {key_of(head[-200:])}".removesuffix("s")
        return ending.endswith(f" {self.label}".removesuffix("s"))

    def clues_in(self, text: str) -> int:
        """Count the tokens next to the sample's value that a text has. It is quick."""
        folded = text.casefold()
        return sum(token in folded for token in self._left[:2] + self._right[:2] if token)

    def cut(self, text: str) -> Part:
        found = list(_TOKEN.finditer(text))[:MAX_TOKENS]
        tokens = [_EDGE, *(each[0].casefold() for each in found), _EDGE]
        # Cut number n lies before token n of the text, and so after `tokens[n]`.
        cuts, end = range(len(found) + 1), len(found)
        left = [_agreement(self._left, tokens[n::-1][:CONTEXT]) for n in cuts]
        right = [_agreement(self._right, tokens[n + 1 : n + 1 + CONTEXT]) for n in cuts]
        is_figure = shapes.is_figure(self._value)
        left[0], right[end] = max(left[0], 0.5), max(right[end], 0.5)

        def as_start(n: int) -> float:
            return left[n] + 0.4 * _agreement(self._own[:3], tokens[n + 1 : n + 4])

        def as_stop(n: int) -> float:
            return right[n] + 0.4 * _agreement(self._own[::-1][:3], tokens[n::-1][:3])

        def between(start: int, stop: int) -> str:
            if start == stop:
                return ""
            return text[found[start].start() : found[stop - 1].end() if stop < end else None]

        def worth(pair: tuple[int, int]) -> float:
            value = between(*pair)
            shape = shapes.likeness(self._value, value) if value else 0.4
            return as_start(pair[0]) + as_stop(pair[1]) + (3 if is_figure else 1.5) * shape

        starts = nlargest(3, cuts, key=as_start) if self.before or is_figure else [0]
        if labelled := self._after_label(text, found):
            starts = [max(labelled, key=as_start)]
            cuts = range(starts[0], self._before_next_label(tokens, starts[0]) + 1)
        stops = {*nlargest(3, cuts, key=as_stop)} if self.after or is_figure else set()
        pairs = ((a, b) for a in starts for b in sorted({*stops, cuts[-1]}) if a <= b)
        start, stop = max(pairs, key=worth)
        sides = (self._left[0], tokens[start]), (self._right[0], tokens[stop + 1])
        is_marked = any(ours and ours == theirs for ours, theirs in sides)
        most = _agreement(self._left, self._left) + _agreement(self._right, self._right)
        return Part(between(start, stop), (left[start] + right[stop]) / most, is_marked)

    def _after_label(self, text: str, found: list[re.Match[str]]) -> list[int]:
        """Return the cuts that follow the label's colon, at once or after a sign such as £."""
        colons = (n for n, each in enumerate(found, 1) if self.label and each[0] in COLONS)
        ours = [n for n in colons if self._is_label(text[: found[n - 1].start()])]
        return [cut for n in ours for cut in (n, n + 1) if cut <= len(found)]

    def _before_next_label(self, tokens: list[str], start: int) -> int:
        """Return the last cut at which a value can end, in a line that has several labels."""
        end = len(tokens) - 2
        labels = (n for n in range(start + 2, end + 1) if tokens[n] in COLONS)
        colon = next((n for n in labels if tokens[n - 1].isalpha()), None)
        if colon is None or len(_COLON.findall(self.before + self.after)) < 2:
            return end
        parting = (n for n in range(colon - 2, start, -1) if tokens[n] in _PARTING)
        return next(parting, colon - 1) - 1


def _tokens(text: str) -> list[str]:
    return _TOKEN.findall(text.casefold())


def _agreement(ours: list[str], theirs: list[str]) -> float:
    """Say how far two rows of tokens run alike. The first ones count most."""
    total, weight = 0.0, 1.0
    for one, other in zip(ours, theirs, strict=False):
        if one == other or (len(one) > 3 and one.removesuffix("s") == other.removesuffix("s")):
            total += weight
        elif (one.isalpha() and other.isalpha()) or (one[:1].isdigit() and other[:1].isdigit()):
            total += 0.2 * weight
        else:
            break
        weight *= 0.7
    return total


def _label_in(before: str) -> str:
    """Return the key of "Size" for "Colour: red, Size: £"."""
    colon = max(map(before.rfind, COLONS))
    if colon < 0 or key_of(before[colon:]):
        return ""
    phrase = _LAST_PHRASE.search(before[:colon].rstrip()[-200:])
    if phrase is None or not any(map(str.isalpha, phrase[0])):
        return ""
    # After another label, all but the last word may belong to that one's value.
    is_first = not _COLON.search(before, 0, colon)
    return key_of(phrase[0] if is_first else phrase[0].split()[-1])
