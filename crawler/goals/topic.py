"""The goal kind `topic`: a page is about some words, by its main content or by its place."""

import math
import re
from collections import defaultdict
from functools import cache, lru_cache, partial
from itertools import pairwise
from typing import NamedTuple

from crawler.document import media
from crawler.document.document import Document
from crawler.document.extract.listing import is_listing
from crawler.document.extract.place import labels_of_place
from crawler.document.parsers import READABLE
from crawler.goals.conditions import Condition
from crawler.goals.topic_terms import Term, TermGroup, readings, spelled
from crawler.records.finding import THRESHOLD, Finding, by_score, is_near
from crawler.text.languages import COMPOUNDING, language_of
from crawler.text.words import FUNCTION_WORDS, plain, roots, words
from crawler.url import urls

SHORT_PAGE = 50
"""The most words of a page on which one mention scores 1/2, and two score 2/3."""
GROWTH = 0.8
"""The power of a longer page's length by which it needs more mentions."""
TITLE_SHARE = 2.0
"""The worth of a term in the title or first heading, in times the mentions that score 1/2."""
DOUBT = 2.0
"""The factor on the mentions that a page needs if it is filed under other things.

It applies again for a reading that is only a part of the topic.
"""
FILED = 0.8
"""The score of a page under a label that is the topic and no more, whatever its text."""
FILED_LOOSELY = 0.5
"""The score that a page under a label falls towards as the label has more other words."""
ABSENT = 0.02
"""The score of a term that is missing, which leaves a long topic some of its grade."""
APART = 0.5
"""The worth of a mention when the topic's neighbouring terms are not near it."""
NEAR = 12
MAX_STEPS = 12
COMPOUND_PART = 5
"""The fewest letters of a root that is also found within a compound word."""

_TITLE_PARTS = re.compile(r"\s[-\u2013—|·]\s")
_HUMP = re.compile("(?<=[a-z])(?=[A-Z])")


class _Text:
    """Where each word stands in a text."""

    def __init__(self, found: list[str], language: str) -> None:
        self._language = language
        self._places = defaultdict(list)
        for place, word in enumerate(found):
            self._places[word].append(place)
        self.length = len(found)
        self._of = cache(self._find)

    def places(self, term: Term) -> set[int]:
        each = [{place - n for place in self._of(word)} for n, word in enumerate(term)]
        return set.intersection(*each)

    def _find(self, word: str) -> list[int]:
        wanted, start = roots(word, self._language), plain(word)[0]
        alike = (other for other in self._places if plain(other)[0] == start)
        forms = {other for other in alike if wanted & roots(other, self._language)}
        root = min(sorted(wanted), key=len)
        if self._language in COMPOUNDING and len(root) >= COMPOUND_PART:
            forms.update(other for other in self._places if root in plain(other))
        return [place for form in forms for place in self._places[form]]


class _Label(NamedTuple):
    """The name of a section, a tag or a folder that a page is in."""

    name: str
    text: _Text
    size: int
    """The number of its words, less numbers and function words."""


class _Page(NamedTuple):
    """The texts of a page that a topic is looked for in."""

    content: _Text
    linked: _Text
    title: _Text
    site: _Text
    """The end of the title, after a bar or a dash, where sites put their names."""
    labels: list[_Label]
    is_filed: bool
    """Whether its markup names its place, so that the lack of the topic there says something."""


class Topic(Condition):
    """The condition that a page is about some words, and is no mere listing.

    Its text scores the geometric mean over the terms of n / (n + k), for n mentions, where k grows
    with the page's length. A label of its place that has all the terms is evidence of its own.
    Nothing is taken from other pages, so the order in which they are fetched cannot matter. Of the
    ways to read the topic, the best counts.
    """

    media_types = media.MediaTypes(READABLE.ranges, excepted=frozenset({"text/css"}))
    is_graded = True

    def __init__(
        self, topic: str, threshold: float | None = None, *, listings: bool = False
    ) -> None:
        self._readings = lru_cache(maxsize=32)(partial(readings, topic))
        self._threshold = THRESHOLD if threshold is None else threshold
        self._takes_listings = listings
        terms = (term for reading in self._readings("") for term in reading.terms)
        every = [word for term in terms for word in spelled(term).split()]
        steering = [word for word in every if plain(word) not in FUNCTION_WORDS] or every
        self.words = [*steering, *map(plain, steering)]
        self.queries = [" ".join(map(spelled, reading.terms)) for reading in self._readings("")]

    def examine(self, document: Document) -> Finding:
        text = words(document.content.text)
        language = language_of(text, document.language)
        page = _page(document, text, language)
        score, evidence = max(_score(reading, page) for reading in self._readings(language))
        finding = by_score(evidence, score, self._threshold)
        if is_near(score, self._threshold) and not self._takes_listings and is_listing(document):
            reason = f"it only lists other pages; {finding.reason}"
            return Finding(False, reason, score, miss="listing" if finding.holds else None)
        return finding


def _page(document: Document, text: list[str], language: str) -> _Page:
    def label(name: str) -> _Label:
        found = words(name)
        size = sum(not word.isdecimal() and plain(word) not in FUNCTION_WORDS for word in found)
        return _Label(name, _Text(found, language), size)

    content, steps = document.content, urls.steps(document.url)
    if document.media_type not in media.PAGES and not document.converted:
        steps = []  # a feed or a script lies in a section's folder without being about it
    declared = labels_of_place(document)
    in_url = [f"/{step}" for step in (*steps[-MAX_STEPS:], "/".join(steps))]
    in_url += [_HUMP.sub(" ", step) for step in in_url]
    return _Page(
        content=_Text(text, language),
        linked=_Text(words(content.linked), language),
        title=_Text(words(" ".join([document.title, *content.headings[:1]])), language),
        site=_Text(words("".join(_TITLE_PARTS.split(document.title)[1:][-1:])), language),
        labels=list(map(label, dict.fromkeys(declared + in_url))),
        is_filed=bool(declared) and document.is_html,
    )


def _score(reading: TermGroup, page: _Page) -> tuple[float, str]:
    """Return a page's score for one reading of the topic, and the evidence in words."""
    terms = reading.terms
    places = [page.content.places(term) for term in terms]
    by_place, label = max(
        (_by_label(terms, each, page.site) for each in page.labels), default=(0.0, "")
    )
    doubt = DOUBT ** ((page.is_filed and not by_place) + reading.is_part)
    by_text = _by_text(terms, places, page, doubt)
    counts = (f"“{spelled(t)}” {len(found):,}×" for t, found in zip(terms, places, strict=True))  # noqa: RUF001
    evidence = f"{', '.join(counts)} in {page.content.length:,} words of main content"
    if by_place:
        evidence += f"; it is filed under “{label}”"
    return 1 - (1 - by_text) * (1 - by_place), evidence


def _by_text(terms: tuple[Term, ...], places: list[set[int]], page: _Page, doubt: float) -> float:
    half = doubt * max(page.content.length / SHORT_PAGE, 1) ** GROWTH
    scores = []
    for term, found, together in zip(terms, places, _together(places), strict=True):
        # A menu that was not known for one still consists of links.
        in_prose = max(0, len(found) - len(page.linked.places(term)))
        in_title = bool(found and page.title.places(term))
        mentions = (len(found) if in_title else min(len(found), 2 * in_prose)) * together
        if in_title:
            mentions += TITLE_SHARE * half * (1 if in_prose else APART**2)
        scores.append(mentions / (mentions + half))
    if not any(scores):
        return 0.0
    return math.pow(math.prod(max(each, ABSENT) for each in scores), 1 / len(terms))


def _by_label(terms: tuple[Term, ...], label: _Label, site: _Text) -> tuple[float, str]:
    """Return the score that a label gives a page, and the label's name if it gives any."""
    # A label has all the terms, or has nothing else and leaves the rest to the site's name.
    found = [term for term in terms if label.text.places(term)]
    share = min(sum(map(len, found)) / max(label.size, 1), 1)
    if len(found) < len(terms):
        is_completed = share == 1 and all(term in found or site.places(term) for term in terms)
        return (FILED_LOOSELY, label.name) if is_completed else (0.0, "")
    return FILED_LOOSELY + (FILED - FILED_LOOSELY) * share, label.name


def _together(places: list[set[int]]) -> list[float]:
    """Return for each term how often it stands near a neighbour from the topic, from APART to 1."""
    near: list[set[int]] = [set() for _ in places]
    for left, right in pairwise(range(len(places))):
        for this, other in ((left, right), (right, left)):
            near[this] |= {
                place
                for place in places[this]
                if not places[other].isdisjoint(range(place - NEAR, place + NEAR + 1))
            }
    if len(places) == 1:
        return [1.0]
    shares = (len(close) / max(len(found), 1) for close, found in zip(near, places, strict=True))
    return [APART + (1 - APART) * share for share in shares]
