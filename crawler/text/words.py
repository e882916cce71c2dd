"""Words as a reader would compare them: in any script, whatever their case, accents and endings."""

import threading
import unicodedata
from functools import lru_cache

import regex
import Stemmer

_UNSPACED = r"\p{Han}\p{Hiragana}\p{Katakana}ー\p{Hangul}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}"
# Korean has spaces, but writes its particles onto the words.
_WORD = regex.compile(
    rf"[{_UNSPACED}]\p{{M}}*|[[\p{{L}}\p{{M}}\p{{N}}]--[{_UNSPACED}]]+(?:(?:\+\+|(?<=\b.)#)(?!\w))?",
    regex.VERSION1,
)
_UNSPACED_RUN = regex.compile(rf"(?:[{_UNSPACED}]\p{{M}}*+[\s\u200b]*+)++")
_IS_UNSPACED = regex.compile(f"[{_UNSPACED}]")
# In most other scripts, a mark makes another letter.
_ACCENT = regex.compile(r"(?<=[\p{Latin}\p{Greek}\p{Arabic}\p{Hebrew}])\p{Mn}+")
_PLAIN_LETTERS = str.maketrans({"æ": "ae", "œ": "oe", "ø": "o", "ł": "l", "đ": "d", "\u0131": "i"})
_stemmers_in_use = threading.Lock()  # a Snowball stemmer has state

FUNCTION_WORDS = frozenset(
    word
    for language in (
        "a about an and are as at be by for from how in is it of on or s that the this to with",
        "das dem den der des die ein eine fur im mit und von zu zur",
        "au aux d de des du en et l la le les pour sur un une",
        "da del della di do dos e el il las los para por y",
        "的 和 の と",
    )
    for word in language.split()
)
"""The function words of the commonest languages, without their accents."""


def words(text: str) -> list[str]:
    """Return a text's words in small letters. In a script without spaces, each character is one."""
    return _WORD.findall(_folded(text))


def unspaced_runs(text: str) -> list[str]:
    """Return the stretches in scripts without spaces, each up to a stop or another script."""
    return _UNSPACED_RUN.findall(_folded(text))


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text.replace("\N{SOFT HYPHEN}", "")).casefold()


def plain_words(text: str) -> list[str]:
    return list(map(plain, words(text)))


def is_unspaced(word: str) -> bool:
    return _IS_UNSPACED.match(word) is not None


@lru_cache(maxsize=100_000)
def plain(word: str) -> str:
    """Return a word without its accents."""
    if word.isascii():
        return word
    bare = _ACCENT.sub("", unicodedata.normalize("NFD", word)).translate(_PLAIN_LETTERS)
    return unicodedata.normalize("NFC", bare)


@lru_cache(maxsize=100_000)
def roots(word: str, language: str) -> frozenset[str]:
    """Return a word's roots.

    Two words that share one are forms of one word, and an unknown language is taken as English.

    Snowball's rules need the accents, which people often leave out, so it is tried both ways.
    """
    with _stemmers_in_use:
        stems = _stemmer(language).stemWords([word, plain(word)])
    return frozenset(map(plain, stems))


@lru_cache(maxsize=64)
def _stemmer(language: str) -> Stemmer.Stemmer:
    try:
        return Stemmer.Stemmer({"nb": "no", "nn": "no"}.get(language, language))
    except KeyError:
        return Stemmer.Stemmer("english")
