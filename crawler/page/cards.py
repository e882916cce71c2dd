"""Cards: the text that a listing shows for each of its links, such as an excerpt or a post."""

import re
from bisect import bisect_left
from collections import defaultdict
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from crawler.page.document import Document
from crawler.page.steering import AFTER_WORD_BIT, BARE_CARD_BIT, CARD_SHIFT, HEADLINE_BIT, Steering
from crawler.page.text import collapse

SHORTEST, LONG, MAX_LENGTH = 30, 200, 20_000
"""Of a card, in characters. A headline's long card that has none of the goal's words is bare."""
SHORTLY_BEFORE = 400
"""A post's tags follow its text, so a word this far before a link says something of it."""

_HEADINGS = ("h1", "h2", "h3", "h4")
_HEADLINES = f":is({','.join(_HEADINGS)}) a[href]"


class Card(NamedTuple):
    """A part of a page's text, which begins where the text of its link ends."""

    start: int
    end: int
    is_headline: bool


def card_matches(document: Document, steering: Steering) -> dict[str, int]:
    """By URL, the bits for what a link's card says of the goal."""
    if not steering.words:
        return {}
    text, places = document.text, []
    if steering.words_in(text, document.folded):
        any_word = "|".join(map(re.escape, steering.words))
        places = [found.start() for found in re.finditer(any_word, text.lower())]

    def read(start: int, end: int) -> int:
        may_match = bisect_left(places, start) < bisect_left(places, end)
        return steering.text_matches(text[max(0, start) : end]) if may_match else 0

    matches = {}
    # On a page without the words, a card can only be bare.
    for url, card in _cards(document, "a[href]" if places else _HEADLINES).items():
        start, end, is_headline = card
        found = read(start, end) if end - start >= SHORTEST else 0
        matches[url] = (
            found << CARD_SHIFT
            | (is_headline and found > 0) << HEADLINE_BIT
            | (is_headline and not found and end - start >= LONG) << BARE_CARD_BIT
            | (read(start - SHORTLY_BEFORE, start) > 0) << AFTER_WORD_BIT
        )
    return matches


def _cards(document: Document, selector: str) -> dict[str, Card]:
    """A card runs from a link up to the next one that stands in the same kind of place."""
    cards: dict[str, Card] = {}
    for place, links in _links_by_place(document, selector).items():
        lengths = [after[1] - link[2] for link, after in pairwise(links)]
        lengths.append(int(median(lengths or [0])))
        is_headline = place[0] in _HEADINGS or place[1] in _HEADINGS
        for (url, _, start), length in zip(links, lengths, strict=True):
            # A later link, such as "Read more", stands at the end of its card.
            if url and (url not in cards or start < cards[url].start):
                cards[url] = Card(start, start + min(length, MAX_LENGTH), is_headline)
    return cards


def _links_by_place(
    document: Document, selector: str
) -> dict[tuple[str | None, ...], list[tuple[str | None, int, int]]]:
    """Each with its URL, and where its text is in the page's. A place is two tags and a class."""
    text, position = document.text, 0
    alike = defaultdict[tuple[str | None, ...], list[tuple[str | None, int, int]]](list)
    for link in document.spent_tree.css(selector) if document.spent_tree else ():
        anchor = collapse(link.text())
        if anchor and (start := text.find(anchor, position)) >= 0:
            position, said, parent = start + len(anchor), link.attrs, link.parent or link
            style = (said.sget("class") or parent.attrs.sget("class")).partition(" ")[0]
            place = parent.tag, (parent.parent or parent).tag, style.rstrip("0123456789")
            alike[place].append((document.target_of(said.sget("href")), start, position))
    return alike
