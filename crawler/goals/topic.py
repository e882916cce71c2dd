"""The goal kind `topic`: a page's main content is about some words."""

import math
import re
from collections import defaultdict
from itertools import groupby, pairwise
from typing import NamedTuple

from crawler.goals.conditions import Condition, Finding
from crawler.page import media
from crawler.page.document import Document
from crawler.page.parsers import READABLE
from crawler.page.words import FUNCTION_WORDS, is_unspaced, plain, roots, words

THRESHOLD = 0.5
SHORT_PAGE = 50
"""On a page of up to so many words, one mention scores 1/2, and two score 2/3."""
GROWTH = 0.8
"""A longer page needs more mentions, by this power of its length."""
TITLE_SHARE = 2.0
"""A term in the title or the first heading counts as so many times the mentions that score 1/2."""
ABSENT = 0.02
"""The score of a term that is missing, which leaves a long topic some of its grade."""
APART = 0.5
"""What a mention counts for when the topic's neighbouring terms are not near it."""
NEAR = 12

Term = tuple[str, ...]
"""A word, or the words of a phrase."""


class _Text:
    """Where each word stands in a text."""

    def __init__(self, text: str, language: str) -> None:
        self._language = language
        self._places = defaultdict(list)
        found = words(text)
        for place, word in enumerate(found):
            self._places[word].append(place)
        self.length = len(found)

    def places(self, term: Term) -> set[int]:
        each = [{place - n for place in self._of(word)} for n, word in enumerate(term)]
        return set.intersection(*each)

    def _of(self, word: str) -> list[int]:
        wanted, start = roots(word, self._language), plain(word)[0]
        alike = (other for other in self._places if plain(other)[0] == start)
        forms = (other for other in alike if wanted & roots(other, self._language))
        return [place for form in forms for place in self._places[form]]


class _Page(NamedTuple):
    """The texts of a page that a topic is looked for in."""

    content: _Text
    linked: _Text
    title: _Text


class Topic(Condition):
    """The condition that a page's main content is about some words.

    The score is the geometric mean over the terms of n / (n + k), for n mentions.

    k grows with the page's length. Nothing is taken from other pages, so the order in which they
    are fetched cannot matter. Of several topics, parted by commas, the best counts.
    """

    media_types = media.MediaTypes(READABLE.ranges, excepted=frozenset({"text/css"}))
    is_graded = True

    def __init__(self, topic: str, threshold: float | None = None) -> None:
        self._topics = parse(topic)
        self._threshold = THRESHOLD if threshold is None else threshold
        spelled = [
            word for terms in self._topics for term in terms for word in _spell(term).split()
        ]
        steering = [word for word in spelled if plain(word) not in FUNCTION_WORDS] or spelled
        self.words = [*steering, *map(plain, steering)]

    def examine(self, document: Document) -> Finding:
        content = document.content
        title = " ".join([document.title, *content.headings[:1]])
        page = _Page(*(_Text(t, document.language) for t in (content.text, content.linked, title)))
        score, counts = max(_score(terms, page) for terms in self._topics)
        holds = score > 0 and score >= self._threshold
        reason = (
            f"{counts} in {page.content.length:,} words of main content; "
            f"the score is {score:.2f}, and {self._threshold:g} is needed"
        )
        return Finding(holds, reason, score)


def parse(topic: str) -> list[list[Term]]:
    """The terms of each topic. Words in quotes, or joined by a hyphen, are one phrase."""
    topics: list[list[Term]] = [[]]
    for phrase, comma, loose in re.findall(
        r'["“„«]([^"“”»]*)["“”»]|([,;\uff0c、])|([^\s,;\uff0c、]+)', topic
    ):
        if comma:
            topics.append([])
        elif phrase or not any(map(is_unspaced, words(loose))):
            topics[-1].append(tuple(words(phrase or loose)))
        else:
            topics[-1] += _unspaced_terms(words(loose))
    return [terms for terms in map(_telling, topics) if terms]


def _unspaced_terms(characters: list[str]) -> list[Term]:
    """Most Chinese words have two characters, and other words may come between them in a text."""
    terms: list[Term] = []
    for kind, group in groupby(characters, _script):
        run = tuple(group)
        if kind == "han" and len(run) % 2 == 0:
            terms += zip(run[::2], run[1::2], strict=True)
        elif kind:
            terms.append(run)
    return terms or [tuple(characters)]


def _script(word: str) -> str | None:
    if word in FUNCTION_WORDS:
        return None
    return "han" if "\u3400" <= word <= "\u9fff" else "other" if is_unspaced(word) else "spaced"


def _telling(terms: list[Term]) -> list[Term]:
    terms = list(dict.fromkeys(filter(None, terms)))
    return [t for t in terms if len(t) > 1 or plain(t[0]) not in FUNCTION_WORDS] or terms


def _score(terms: list[Term], page: _Page) -> tuple[float, str]:
    """With the counts behind it, in words."""
    places = [page.content.places(term) for term in terms]
    half = max(page.content.length / SHORT_PAGE, 1) ** GROWTH
    scores = []
    for term, found, together in zip(terms, places, _together(places), strict=True):
        # A menu that was not known for one still consists of links.
        in_prose = max(0, len(found) - len(page.linked.places(term)))
        in_title = bool(found and page.title.places(term))
        mentions = (len(found) if in_title else min(len(found), 2 * in_prose)) * together
        mentions += TITLE_SHARE * half * in_title * (1 if in_prose else APART**2)
        scores.append(mentions / (mentions + half))
    score = math.prod(max(each, ABSENT) for each in scores) ** (1 / len(terms)) * any(scores)
    counts = (f"“{_spell(t)}” {len(found):,}×" for t, found in zip(terms, places, strict=True))  # noqa: RUF001
    return score, ", ".join(counts)


def _together(places: list[set[int]]) -> list[float]:
    """For each term, from APART to 1: how often it stands near a neighbour from the topic."""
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


def _spell(term: Term) -> str:
    return ("" if is_unspaced(term[0]) else " ").join(term)
