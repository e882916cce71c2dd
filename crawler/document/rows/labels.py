"""The labels that stand before a page's values, as "ISBN:" does."""

import re
from functools import lru_cache
from itertools import islice, takewhile
from typing import NamedTuple

from crawler.document.extract.blocks import HEADINGS
from crawler.document.rows.page import Box, Page

MAX_LABEL = 60
COLONS = (":", "\uff1a")

_LABEL_TAGS = ("dt", "label", "legend")
_LABEL_NAME = re.compile(r"(?i) \S*(label|(?<![a-z])(key|term))( |$)")
_STRESSED = ("b", "strong", *HEADINGS[1:])
_NUMBER = re.compile(r"\d+(?:[.,]\d+)*")
_NOT_WORD = re.compile(r"\(s\)|[\W_]+")


class Label(NamedTuple):
    """A text that names the value after it."""

    at: int
    is_sure: bool
    """Whether a colon or the markup says so. Otherwise it only stands out as its neighbours do."""


@lru_cache(maxsize=20_000)
def _key(text: str) -> str:
    return _NOT_WORD.sub(" ", _NUMBER.sub("0", text.casefold())).strip()


def key_of(text: str) -> str:
    """Return a text's words without case, in which all numbers are the same."""
    return _key(text[:200])


def are_one_label(key: str, other: str) -> bool:
    """Say whether two keys differ at most in number, as "author" and "authors" do."""
    shorter, longer = sorted((key, other), key=len)
    plurals = [shorter + ending for ending in ("s", "es", "e", "n", "en")]
    return key == other or (len(shorter) > 2 and longer in (*plurals, f"{shorter[:-1]}ies"))


def word_before(page: Page, index: int, least: int = 0) -> int | None:
    """Return the last text before this one that has a word, and is not struck out."""
    for earlier in range(index - 1, max(least, index - 6) - 1, -1):
        if key_of(page.texts[earlier]) and not page.holders[earlier].is_struck:
            return earlier
    return None


def label_before(page: Page, index: int, least: int = 0) -> Label | None:
    """Return the label of the value that begins with this text. None comes before `least`."""
    before = word_before(page, index, least)
    if before is None or len(text := page.texts[before]) > MAX_LABEL:
        return None
    if not any(map(str.isalpha, text)):
        return None
    own = list(takewhile(lambda box: not box.holds(index), page.holders[before].upwards()))
    if own and before - own[-1].start > 2:
        return None  # the end of another part of the page
    if text.endswith(COLONS) or page.texts[before + 1].startswith(COLONS):
        return Label(before, True)
    if not own or own[-1].parent is None:
        return None
    if any(box.tag in _LABEL_TAGS or _LABEL_NAME.search(box.step) for box in own):
        return Label(before, True)
    if own[-1].tag == "th":
        return Label(before, len(own[-1].parent.children) == 2)
    is_first_of_two = own[-1].place == 0 and own[-1].parent.children[0] is own[-1]
    is_first_of_two &= len(own[-1].parent.children) == 2 and own[-1].tag in ("td", "span", "div")
    stands_out = is_first_of_two or any(box.tag in _STRESSED for box in own)
    is_link = any(box.tag == "a" for box in own)
    return Label(before, False) if stands_out and not is_link and _has_twin(own[-1]) else None


def _has_twin(box: Box) -> bool:
    """Say whether a sibling of the box, or the same part of its parent's sibling, is like it."""
    _, parent, *above = islice(box.upwards(), 3)
    if box.tag in _STRESSED and sum(each.step == box.step for each in parent.children[:200]) > 1:
        return True
    uncles = (each for grandparent in above for each in grandparent.children[:200])
    return any(
        uncle is not parent and uncle.children and uncle.children[0].path == box.path
        for uncle in uncles
    )
