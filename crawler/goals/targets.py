"""The goal kind `targets`: a page is about one thing on a list."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from crawler.document.document import Document
from crawler.goals.conditions import Condition
from crawler.goals.labels import FRAMING, TITLES, Label, labels_of
from crawler.records.finding import Finding, by_score
from crawler.spec import Target
from crawler.text.plain import stem
from crawler.text.words import FUNCTION_WORDS, plain_words
from crawler.url import urls

STRAY_WORD = 0.4
"""The factor on a fit for each word of a label that nothing accounts for."""
LOOSELY = 0.8
"""The factor on a fit for a middle name, a shortened first name, or another order."""
UNDESCRIBED = 0.45
"""The factor on a fit for a page without a word of the description, a near miss at best."""
BARELY_DESCRIBED = 0.6
"""The factor on a fit for a page with next to none of the description. More raises it."""
SURE_SCORE = 0.75
"""The score below which a target is still looked for, since its page may be a namesake's."""
STEERING_WORDS = 6

_CODES = re.compile(r"(?<!\S)\S*?(?:[\d@]|://)\S*")


class _Entry(NamedTuple):
    """A target's name and description, as the words that a page is held against."""

    name: list[str]
    """The name without titles and middle initials, which pages give or omit as they please."""
    excused: frozenset[str]
    described: frozenset[str]
    must_fit: bool
    """Whether the description has more than numbers and addresses, which a page need not show."""


class Targets(Condition):
    """The condition that a page belongs to one entry of a list.

    A list mentions a name in its text. The page about it is *called* by it, and no more.
    """

    def __init__(self, targets: Sequence[Target]) -> None:
        self._targets = targets
        self._entries = list(map(_entry, targets))
        uses = Counter(word for entry in self._entries for word in entry.name)
        self._by_word = defaultdict(list)
        self._by_first = defaultdict(list)
        for number, entry in enumerate(self._entries):
            self._by_word[min(entry.name[1:] or entry.name, key=uses.__getitem__)].append(number)
            self._by_first[entry.name[0]].append(number)
        common = Counter(word for entry in self._entries for word in sorted(entry.described))
        self.words = [word for word, _ in common.most_common(STEERING_WORDS)]
        self.queries = [target.name for target in targets]

    def examine(self, document: Document) -> Finding:
        labels, slug = labels_of(document), plain_words(urls.slug(document.url))
        fits = [
            (_fit(self._entries[number], label, slug), number, label)
            for label in labels
            for word in dict.fromkeys(label.words)
            for number in self._by_word.get(word, ())
        ]
        fits += self._by_first_name(document, labels)
        fits = [fit for fit in fits if fit[0]]
        if not fits:
            return Finding(False, "neither its title nor its heading has a name of the list", 0.0)
        on_page = (
            _stems_of(document) if any(self._entries[n].described for _, n, _ in fits) else set()
        )
        score, number, label = max(
            ((fit * _support(self._entries[n], on_page), n, label) for fit, n, label in fits),
            key=lambda found: (found[0], len(self._entries[found[1]].name), -found[1]),
        )
        evidence = f"it is called “{label.text}”, which fits “{self._targets[number].name}”"
        if self._entries[number].must_fit and self._entries[number].described.isdisjoint(on_page):
            evidence += ", but it has no word of the description"
        return by_score(evidence, score)._replace(target=number)

    def is_named_in(self, text: str) -> bool:
        said = set(plain_words(text))
        numbers = (number for word in said for number in self._by_word.get(word, ()))
        return any(said.issuperset(self._entries[number].name) for number in numbers)

    def _by_first_name(
        self, document: Document, labels: list[Label]
    ) -> Iterator[tuple[float, int, Label]]:
        """Yield the fits of the labels that have only a first name."""
        # A page called "Ada's home page" is Ada Byron's, if her whole name is near its top.
        for label in labels:
            rest = [w for w in label.words if w not in FRAMING and w not in FUNCTION_WORDS]
            if len(rest) == 1 and not {"home", "homepage"}.isdisjoint(label.words):
                top = plain_words(document.text[:500])
                near = {*pairwise(top), *zip(top, top[2:], strict=False)}
                for number in self._by_first.get(rest[0], ()):
                    if (rest[0], self._entries[number].name[-1]) in near:
                        yield label.weight * LOOSELY, number, label


def _entry(target: Target) -> _Entry:
    whole = plain_words(target.name)
    without_initials = plain_words(re.sub(r"(?<=\w\w\s)(\w\.\s*)+(?=\w\w|$)", "", target.name))
    name = [word for word in without_initials if word not in TITLES]
    description = plain_words(target.description)
    telling = {word for word in description if word not in FUNCTION_WORDS and word not in whole}
    in_prose = plain_words(_CODES.sub(" ", target.description))
    return _Entry(
        name if len(name) > 1 else whole,
        frozenset([*whole, *description]) - FUNCTION_WORDS,
        frozenset(map(stem, telling)),
        must_fit=not telling.isdisjoint(in_prose),
    )


def _fit(entry: _Entry, label: Label, slug: list[str]) -> float:
    name, words, fit = entry.name, label.words, label.weight
    if name[0] not in words and len(name) > 1:
        short = next((word for word in words if _is_short_for(word, name[0])), name[0])
        name, fit = [short, *name[1:]], fit * LOOSELY
    if Counter(name) - Counter(words):
        return 0.0
    first, last = words.index(name[0]), words.index(name[-1])
    between = set(words[first + 1 : last]) if len(name) == 2 == len(set(name)) else set()
    others = list((Counter(words) - Counter(name)).elements())
    is_framed = any(word in FRAMING or word in entry.excused for word in others)
    for word in others:
        if word in between and len(between) == 1 and word.isalpha():
            fit *= 1 if len(word) == 1 else LOOSELY
        elif word in entry.excused or word in FRAMING:
            fit *= 0.97
        elif not (is_framed and word in FUNCTION_WORDS):
            fit *= STRAY_WORD
    if first > last:
        fit *= LOOSELY
    # "/shop/acme-x1" is the page of Acme X1, however many selling points its title lists.
    if slug == entry.name and words[: len(name)] == name:
        return max(fit, LOOSELY * label.weight)
    return fit


def _is_short_for(word: str, name: str) -> bool:
    return word.isalpha() and word not in FUNCTION_WORDS and name.startswith(word)


def _stems_of(document: Document) -> set[str]:
    """Return the stems of a page's URL, title, description and main content."""
    # The menus are left out, in which a university names all its subjects.
    said = dict(document.metas).get("description", "")
    text = f"{urls.words(document.url)} {document.title} {said} {document.content.text[:100_000]}"
    return set(map(stem, plain_words(text)))


def _support(entry: _Entry, on_page: set[str]) -> float:
    """Return the factor on a fit for how much of the entry's description a page has."""
    # It settles which of two namesakes a page belongs to, and whether a doubtful fit is enough.
    if not entry.described:
        return 1.0
    share = len(entry.described & on_page) / len(entry.described)
    if not entry.must_fit:
        return LOOSELY + (1 - LOOSELY) * share
    return BARELY_DESCRIBED + (1 - BARELY_DESCRIBED) * share if share else UNDESCRIBED
