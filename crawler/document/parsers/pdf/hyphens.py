"""Words that a line's end has parted at a hyphen.

Nothing in a PDF says whether `lithium-` and `ion` are one word or two. The rest of the document
decides how they are written, and a search finds either reading.
"""

import re
from collections import Counter
from itertools import pairwise, starmap

from liteparse import ParsedPage

CONTEXT = 60
"""The characters on either side of a word in its other reading, so that a phrase is found too."""

_WORD = re.compile(r"[^\W\d_]+(?:-[^\W\d_]+)*")
_OPEN = re.compile(r"(?<![^\W\d_])([^\W\d_]{1,40})[-\u2010]\s*$")
_START = re.compile(r"\s*([^\W\d_]+)")


class Hyphens:
    """The judge of a document's parted words."""

    def __init__(self, pages: list[ParsedPage]) -> None:
        lines = [item.text for page in pages for item in page.text_items]
        self._words = Counter(_WORD.findall("\n".join(lines).lower()))
        parted = filter(None, starmap(_parted, pairwise(lines)))
        self._hyphenates = any(
            left.lower() + right.lower() in self._words for left, right in parted
        )
        self.readings: list[str] = []
        """The other reading of each such word, among its neighbours."""

    def restored(self, text: str, lines: list[str]) -> str:
        """Put back the hyphens that belong in a text, which was joined from some lines."""
        position = 0
        for line, following in pairwise(lines):
            if halves := _parted(line, following):
                end = line.strip()[-20:-1]
                if (at := text.find(end + halves[1], position)) >= 0:
                    position = at + len(end)
                    text = self._joined(text[:position], text[position:], *halves)
        return text

    def continued(self, before: str, after: str) -> str:
        """Join the end of a page to the start of the next."""
        if halves := _parted(before, after):
            return self._joined(before.rstrip()[:-1], after, *halves)
        return f"{before} {after}"

    def _joined(self, before: str, after: str, left: str, right: str) -> str:
        chosen, other = ("-", "") if self._is_hard(left.lower(), right.lower()) else ("", "-")
        self.readings.append(before[-CONTEXT:] + other + after[:CONTEXT])
        return before + chosen + after

    def _is_hard(self, left: str, right: str) -> bool:
        """Say whether a hyphen is part of the word."""
        words = self._words
        if words[f"{left}-{right}"] != words[left + right]:
            return words[f"{left}-{right}"] > words[left + right]
        # The parts themselves have been counted once.
        return not self._hyphenates or (words[left] > 1 and words[right] > 1 and len(left) > 3)


def _parted(line: str, following: str) -> tuple[str, str] | None:
    """Return the halves of a word, if a line ends in the midst of one."""
    if (left := _OPEN.search(line[-50:])) and (right := _START.match(following)):
        return left[1], right[1]
    return None
