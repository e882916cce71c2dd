"""Cards: the text that a listing shows for each of its links, such as an excerpt or a post."""

import re
from bisect import bisect_left
from collections import defaultdict
from itertools import pairwise

from turbohtml import Element

from crawler.document.document import Document
from crawler.document.dom import tag_of
from crawler.document.steering import (
    AFTER_WORD_BIT,
    BARE_CARD_BIT,
    CARD_SHIFT,
    HEADLINE_BIT,
    Steering,
)

SHORTEST, LONG, MAX_LENGTH = 30, 200, 20_000
"""The lengths of a card, in characters.

A headline's long card that has none of the goal's words is bare.
"""
# A post's tags follow its text.
SHORTLY_BEFORE = 400
"""The characters before a link within which a word says something of it."""

_HEADINGS = ("h1", "h2", "h3", "h4")
_HEADLINES = f":is({','.join(_HEADINGS)}) a[href]"


_Place = tuple[str, str, str]
"""The kind of place in which a link stands: the two tags around it, and a class."""
_Span = tuple[str | None, int, int]
"""A link's URL, and where its text starts and ends in the page's."""
_Card = tuple[int, int, bool]
"""The start and the end of a card in the page's text, and whether its link is a headline."""


def card_matches(document: Document, steering: Steering) -> dict[str, int]:
    """Return the bits for what each link's card says of the goal, by URL."""
    if not steering.words:
        return {}
    text, places = document.text, []
    if steering.words_in(text, document.folded):
        any_word = "|".join(map(re.escape, steering.words))
        places = [found.start() for found in re.finditer(any_word, text.lower())]

    matches = {}
    # On a page without the words, a card can only be bare.
    for url, card in _cards(document, "a[href]" if places else _HEADLINES).items():
        start, end, is_headline = card
        bits, following = 0, bisect_left(places, start)
        if end - start >= SHORTEST and following < len(places) and places[following] < end:
            bits = steering.text_matches(text[start:end]) << CARD_SHIFT
        if is_headline and bits:
            bits |= 1 << HEADLINE_BIT
        elif is_headline and end - start >= LONG:
            bits |= 1 << BARE_CARD_BIT
        if following and places[following - 1] >= start - SHORTLY_BEFORE:
            before = text[max(0, start - SHORTLY_BEFORE) : start]
            if steering.words_in(before) or steering.text_matches(before):
                bits |= 1 << AFTER_WORD_BIT
        matches[url] = bits
    return matches


def _cards(document: Document, selector: str) -> dict[str, _Card]:
    """Return each URL's card: the text from its link up to the next in the same kind of place."""
    # A link to a page that has been read mentions nothing. It only ends the card before it.
    wanted = {link.url for link in document.links if link.mentions}
    cards: dict[str, _Card] = {}
    for place, links in _links_by_place(document, selector).items():
        lengths = [after[1] - link[2] for link, after in pairwise(links)]
        lengths.append(_median(lengths))
        is_headline = place[0] in _HEADINGS or place[1] in _HEADINGS
        for (url, _, start), length in zip(links, lengths, strict=True):
            # A later link, such as "Read more", stands at the end of its card.
            if url in wanted and (url not in cards or start < cards[url][0]):
                cards[url] = start, start + min(length, MAX_LENGTH), is_headline
    return cards


def _links_by_place(document: Document, selector: str) -> dict[_Place, list[_Span]]:
    """Return the links that have a text, grouped by their kind of place."""
    text, targets, position = document.text, document.targets, 0
    alike: defaultdict[_Place, list[_Span]] = defaultdict(list)
    for link in document.spent_tree.select(selector) if document.spent_tree else ():
        anchor = " ".join(link.text.split())
        start = text.find(anchor, position) if anchor else -1
        parent = link.parent
        if start >= 0 and isinstance(parent, Element):
            position = start + len(anchor)
            style = link.attr("class") or parent.attr("class")
            place = parent.tag, tag_of(parent.parent), _kind_of(style) if style else ""
            written = link.attr("href") or ""
            url = targets.get(written) or document.target_of(written)
            alike[place].append((url, start, position))
    return alike


def _kind_of(classes: str) -> str:
    """Return the first class, less a number that only counts the cards."""
    return classes.partition(" ")[0].rstrip("0123456789")


def _median(lengths: list[int]) -> int:
    """Return the median, rounded down, or 0 if there are no lengths."""
    ordered = sorted(lengths) or [0]
    return (ordered[len(ordered) // 2] + ordered[(len(ordered) - 1) // 2]) // 2
