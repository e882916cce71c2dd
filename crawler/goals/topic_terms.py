"""A topic as people type it, read into the terms to look for."""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from crawler.text.languages import ASKING_WORDS, COMMON, EITHER, EITHER_IN, QUESTION_WORDS
from crawler.text.words import FUNCTION_WORDS, is_unspaced, plain, words

Term = tuple[str, ...]
"""A word, or the words of a phrase."""

_TOKEN = re.compile(r'["“„«]([^"“”»]*)["“”»]|([,;\uff0c、])|([^\s,;\uff0c、]+)')
_QUESTION_WORDS = frozenset[str]().union(*QUESTION_WORDS.values())
_SURE_QUESTION_WORDS = _QUESTION_WORDS - {"can", "do", "is", "who", "was", "come", "co", "ou"}
_BOTH = re.compile(r"(?i)\b(between|zwischen|entre|tra|tussen)\b")
_CONTRACTION = re.compile(
    r"(?i)\b(?:qu|[cdjlmnst])['\u2019](?=\w\w)|(?:n['\u2019]t|['\u2019](?:s|re|ve|m))\b|\best-ce\b"
)
_UNSPACED_ASKING = re.compile("如何|怎么样?|怎样|什么是|是什么|为什么|[吗呢]|とは|ですか|について")


class TermGroup(NamedTuple):
    """Terms that a page is to have together."""

    terms: tuple[Term, ...]
    is_part: bool = False
    """Whether they are only one side of an "and" or an "or", or a question less its verb."""


def readings(topic: str, language: str = "") -> list[TermGroup]:
    """Return the ways to read a topic, of which any one will do.

    `language` is that of the page, which settles what a lone "e" is.
    """
    joiners = EITHER | EITHER_IN.get(language, frozenset()) | {"&", "/"}
    found = []
    for text, sides in _topics(topic, frozenset() if _BOTH.search(topic) else joiners):
        small = FUNCTION_WORDS | (COMMON.get(language, frozenset()) if language != "en" else set())
        is_question = _is_question(text)
        if is_question:
            small |= _QUESTION_WORDS | ASKING_WORDS | COMMON["en"]
        whole = [term for side in sides for term in side]
        if terms := _telling(whole, small) or _telling(whole, FUNCTION_WORDS) or tuple(whole):
            found.append(TermGroup(terms))
        if is_question and len(terms) > 2:  # the answer seldom has the asker's verb
            found.append(TermGroup(terms[1:], is_part=True))
        parts = [terms for side in sides if (terms := _telling(side, small))]
        found += [TermGroup(each, is_part=True) for each in _completed(parts) if len(parts) > 1]
    return found or [TermGroup((tuple(words(topic)),))]


def spelled(term: Term) -> str:
    return ("" if any(map(is_unspaced, term)) else " ").join(term)


def _topics(topic: str, joiners: frozenset[str]) -> Iterator[tuple[str, list[list[Term]]]]:
    """Yield the text between commas, with its terms on each side of a joiner.

    Words in quotes, or joined by a hyphen, are one phrase.
    """
    text, sides = "", [list[Term]()]
    for phrase, comma, loose in _TOKEN.findall(topic):
        text += f" {phrase}{loose}"
        loose = _CONTRACTION.sub("", loose)
        if comma:
            yield text, sides
            text, sides = "", [[]]
        elif loose.casefold() in joiners and sides[-1]:
            sides.append([])
        elif phrase or not any(map(is_unspaced, words(loose))):
            sides[-1] += filter(None, [tuple(words(phrase or loose))])
        else:
            for term in _unspaced_terms(words(_UNSPACED_ASKING.sub("的", loose))):
                if term[0] in joiners and len(term) == 1:
                    sides.append([])
                sides[-1].append(term)
    yield text, sides


def _is_question(text: str) -> bool:
    first, *rest = list(map(plain, words(text))) or [""]
    if not rest or text.rstrip().endswith(("?", "\uff1f")):
        return bool(rest)
    return first in _SURE_QUESTION_WORDS or (first in _QUESTION_WORDS and rest[0] in ASKING_WORDS)


def _completed(parts: list[tuple[Term, ...]]) -> Iterator[tuple[Term, ...]]:
    """Yield each side of a joiner, with the words that it shares with the last side."""
    # In "wind and solar power" the first is wind power, but not so in "soups and meat stews".
    for part in parts:
        is_cut_short = len(part) == 1 and part is not parts[-1] and not part[0][-1].endswith("s")
        yield part + parts[-1][1:] if is_cut_short else part


def _unspaced_terms(characters: list[str]) -> list[Term]:
    """Cut a run of characters without spaces into terms."""
    # Most Chinese words have two characters, and other words may come between them in a text.
    terms: list[Term] = []
    for kind, group in groupby(characters, _script):
        run = tuple(group)
        if kind == "han" and len(run) % 2 == 0:
            terms += zip(run[::2], run[1::2], strict=True)
        else:
            terms += [run] if kind else [(each,) for each in run]
    return terms


def _script(word: str) -> str | None:
    if word in FUNCTION_WORDS:
        return None
    return "han" if "\u3400" <= word <= "\u9fff" else "other" if is_unspaced(word) else "spaced"


def _telling(terms: list[Term], small: frozenset[str]) -> tuple[Term, ...]:
    unique = dict.fromkeys(terms)
    return tuple(term for term in unique if len(term) > 1 or plain(term[0]) not in small)
