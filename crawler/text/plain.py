"""Text from the web, made safe to store and print, and cut into comparable terms."""

import re
import unicodedata
from collections import Counter
from functools import lru_cache
from itertools import chain

STEM_LENGTH = 6

# Postgres rejects NUL and lone surrogates, and a terminal obeys control characters.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff]")
_UNSAFE_IN_LINES = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufdd0-\ufdef]")
_VARIANTS = {
    **dict.fromkeys("\xad\u200b\u2060\ufeff", ""),
    **dict.fromkeys("\xa0\u202f", " "),
    "\u2011": "-",
    **{each: unicodedata.normalize("NFKC", each) for each in "\ufb00\ufb01\ufb02\ufb03\ufb04"},
}
_WORD = re.compile(r"[^\W_]+")
_NOT_LETTERS = re.compile(r"[\W_]+")
_PART = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[0-9]+")


def collapse(text: str) -> str:
    return " ".join(text.split())


def clean(text: str) -> str:
    """Return a text as one line without control characters."""
    line = collapse(text)
    return line if line.isprintable() else collapse(_UNSAFE.sub("", line))


def without_controls(text: str) -> str:
    """Return a text without control characters, but with its lines and tabs."""
    return _UNSAFE_IN_LINES.sub("", text)


def letters(text: str) -> str:
    """Return a text's letters and digits, by which it is known however it was laid out."""
    return _NOT_LETTERS.sub("", unicodedata.normalize("NFC", text))


def as_seen(text: str) -> str:
    """Return one form for all texts that only a computer can tell apart.

    Accents are composed, ligatures parted, and the hints at where to break a line dropped.
    """
    return text if text.isascii() else _normalised(text)


@lru_cache(maxsize=2)  # a verdict asks for that of a page's text several times in a row
def _normalised(text: str) -> str:
    for variant, plain in _VARIANTS.items():  # several times as fast as a regex
        if variant in text:
            text = text.replace(variant, plain)
    return unicodedata.normalize("NFC", text)


def terms(text: str) -> list[str]:
    """Return the stems of the words in `text`. `ParseError` gives its parts as well as itself."""
    return list(chain.from_iterable(map(_word_terms, _WORD.findall(as_seen(text)))))


def stem(word: str) -> str:
    """Return a word's first letters, which join most inflections in any language."""
    # A Snowball stem need not begin its word ("batteri"), so a search of a text would miss it.
    word = word.casefold()
    return (word.removesuffix("s") if len(word) > 3 else word)[:STEM_LENGTH]


def stems(text: str) -> list[str]:
    """Return the distinct stems of a text's whole words, in order, less single ASCII letters."""
    words = [word for word in _WORD.findall(as_seen(text)) if len(word) > 1 or not word.isascii()]
    return list(dict.fromkeys(map(stem, words)))


def spelling(term: str, text: str) -> str:
    """Return the commonest word of `text` that gives this term, for showing to a person."""
    words = (part for word in _WORD.findall(text) for part in _with_parts(word))
    counts = Counter(word.lower() for word in words if stem(word) == term)
    return max(counts, key=counts.__getitem__, default=term)


@lru_cache(maxsize=100_000)
def _word_terms(word: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(stem, _with_parts(word))))


def _with_parts(word: str) -> list[str]:
    return [word, *_PART.findall(word)] if word.isascii() else [word]
