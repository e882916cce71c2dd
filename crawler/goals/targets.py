"""The goal kind `targets`: a page is the own page of one thing on a list."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from crawler.goals.conditions import Condition, Finding
from crawler.page import urls
from crawler.page.document import Document
from crawler.page.text import stem
from crawler.page.words import FUNCTION_WORDS, plain_words
from crawler.spec import Target

THRESHOLD = 0.5
STRAY_WORD = 0.4
"""What is left of a fit for each word of a label that nothing accounts for."""
LOOSELY = 0.8
"""Likewise for a middle name, a shortened first name, or another order."""
UNDESCRIBED = 0.7
"""Likewise for a page that has no word of the description."""
STEERING_WORDS = 6

_PARTS = re.compile(r"\s[-\u2013—/]\s|\s::\s|:\s|[|·•»()\[\]]")
_TITLES = frozenset({"dr", "prof", "professor", "mr", "mrs", "ms", "phd", "jr"})
# These say what a page is, and so do not make it the page of something else.
_FRAMING = _TITLES | {
    *("home", "page", "homepage", "website", "web", "www", "welcome", "personal", "official"),
    *("profile", "about", "biography", "overview", "reference", "buy", "startseite", "accueil"),
    *("class", "interface", "function", "module", "package"),
}

Words = list[str]


class _Label(NamedTuple):
    """A place where a page says what it is the page of."""

    text: str
    words: Words
    weight: float


class _Entry(NamedTuple):
    name: Words
    """Without titles and middle initials, which pages give or omit as they please."""
    excused: frozenset[str]
    described: frozenset[str]


class Targets(Condition):
    """A list mentions a name in its text. A thing's own page is *called* by it, and no more."""

    def __init__(self, targets: Sequence[Target]) -> None:
        self._targets = targets
        self._entries = list(map(_entry, targets))
        uses = Counter(word for entry in self._entries for word in entry.name)
        self._by_word = defaultdict(list)
        for number, entry in enumerate(self._entries):
            self._by_word[min(entry.name[1:] or entry.name, key=uses.__getitem__)].append(number)
        common = Counter(word for entry in self._entries for word in sorted(entry.described))
        self.words = [word for word, _ in common.most_common(STEERING_WORDS)]

    def examine(self, document: Document) -> Finding:
        labels, slug = _labels(document), plain_words(urls.slug(document.url))
        fits = [
            (_fit(self._entries[number], label, slug), number, label)
            for label in labels
            for word in dict.fromkeys(label.words)
            for number in self._by_word.get(word, ())
        ]
        if not (fits := [fit for fit in fits if fit[0]]):
            return Finding(False, "neither its title nor its heading has a name of the list", 0.0)
        on_page = set(map(stem, plain_words(document.text[:100_000])))
        score, number, label = max(
            ((fit * _support(self._entries[n], on_page), n, label) for fit, n, label in fits),
            key=lambda found: (found[0], len(self._entries[found[1]].name), -found[1]),
        )
        reason = (
            f"it is called “{label.text}”, which fits “{self._targets[number].name}” "
            f"with a score of {score:.2f}, and {THRESHOLD:g} is needed"
        )
        return Finding(score >= THRESHOLD, reason, score, number)


def _entry(target: Target) -> _Entry:
    whole = plain_words(target.name)
    without_initials = plain_words(re.sub(r"(?<=\w\w\s)(\w\.\s*)+(?=\w\w|$)", "", target.name))
    name = [word for word in without_initials if word not in _TITLES]
    description = plain_words(target.description)
    telling = {word for word in description if word not in FUNCTION_WORDS and word not in whole}
    return _Entry(
        name if len(name) > 1 else whole,
        frozenset(map(stem, [*whole, *description])) - FUNCTION_WORDS,
        frozenset(map(stem, telling)),
    )


def _labels(document: Document) -> list[_Label]:
    """The title and the first heading, whole and in parts.

    Of "Papers | Ada Byron" and "Acme | Ada Byron" only the second is her page. The heading and
    the URL tell which part names the page, and which the site.
    """
    content = document.content
    heading = content.headings[0] if content.headings else content.text.partition("\n")[0][:200]
    parts = [part.strip() for part in _PARTS.split(document.title) if plain_words(part)]
    clues = [set(plain_words(clue)) - _FRAMING for clue in (urls.slug(document.url), heading)]
    own = [set(plain_words(part)) - _FRAMING - FUNCTION_WORDS for part in parts]
    votes = [
        sum(bool(clue & words) and (clue <= words or words <= clue) for clue in clues)
        for words in own
    ]
    weights = {document.title: 1.0}
    for place, part in enumerate(parts):
        rivals = [(votes[n], n < place) for n in range(len(parts)) if n != place and own[n]]
        is_behind = any(vote > votes[place] or (vote and earlier) for vote, earlier in rivals)
        weight = 0.3 if is_behind else 0.8 if any(own[:place]) else 1.0
        weights[part] = weight
        weights.setdefault(part.partition(", ")[0], weight * LOOSELY)  # "Ada Byron, Editor"
    # A heading that the title does not repeat may be the site's, or that of a list's first entry.
    named = set(plain_words(heading)) - _FRAMING - FUNCTION_WORDS
    in_slug = not named.isdisjoint(clues[0])
    weights.setdefault(heading, 0.9 if in_slug or not any(own) else _unconfirmed(document, heading))
    return [_Label(text, plain_words(text), weight) for text, weight in weights.items()]


def _unconfirmed(document: Document, heading: str) -> float:
    """Many sites give all their pages one title. Then a page's only <h1> has to do."""
    tops = document.tree().css("h1")
    is_only = sum(not top.css_first("a[href]") for top in tops) == 1
    return 0.7 if is_only and any(top.text().split() == heading.split() for top in tops) else 0.4


def _fit(entry: _Entry, label: _Label, slug: Words) -> float:
    name, words, fit = entry.name, label.words, label.weight
    if name[0] not in words and len(name) > 1:
        short = next((word for word in words if _is_short_for(word, name[0])), name[0])
        name, fit = [short, *name[1:]], fit * LOOSELY
    if Counter(name) - Counter(words):
        return 0.0
    first, last = words.index(name[0]), words.index(name[-1])
    between = set(words[first + 1 : last]) if len(name) == 2 == len(set(name)) else set()
    others = list((Counter(words) - Counter(name)).elements())
    is_framed = any(word in _FRAMING or stem(word) in entry.excused for word in others)
    for word in others:
        if word in between and len(between) == 1 and word.isalpha():
            fit *= 1 if len(word) == 1 else LOOSELY
        elif stem(word) in entry.excused or word in _FRAMING:
            fit *= 0.97
        elif not (is_framed and word in FUNCTION_WORDS):
            fit *= STRAY_WORD
    fit *= LOOSELY if first > last else 1
    # "/shop/acme-x1" is the page of Acme X1, however many selling points its title lists.
    return max(fit, LOOSELY * label.weight * (slug == entry.name and words[: len(name)] == name))


def _is_short_for(word: str, name: str) -> bool:
    return word.isalpha() and word not in FUNCTION_WORDS and name.startswith(word)


def _support(entry: _Entry, on_page: set[str]) -> float:
    """It settles which of two namesakes a page belongs to, and whether a doubtful fit is enough."""
    if not entry.described:
        return 1.0
    share = len(entry.described & on_page) / len(entry.described)
    return float(UNDESCRIBED + (1 - UNDESCRIBED) * share**0.5)
