"""Users' regular expressions. RE2 matches in linear time, so no pattern can hang a worker."""

import re
from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise
from urllib.parse import unquote

import re2

from crawler.errors import MAX_QUOTED, quoted, shortened
from crawler.text.plain import as_seen

# Whatever in a pattern is not literal text, in the order in which it must be recognised.
_SYNTAX = re.compile(
    r"""
      \\[pPx]\{[^}]*\} | \\[pP]. | \\x.. | \\.     # escapes
    | \[\^?\]?(?:\[:\w+:\]|\\.|[^\]])*\]           # character classes
    | \(\?P?<\w+> | \(\?[\w-]*[:)]                 # group names and flags
    | \{\d*,?\d*\}                                 # repeat counts
    """,
    re.VERBOSE,
)
_SYNTAX_OR_BAR = re.compile(rf"{_SYNTAX.pattern} | \|", re.VERBOSE)
_BY_CODE = re.compile(r"\\x|\\[pP]\{?[MC]")
_NO_LETTER = r"[^\pL\pM\pN_]"


@lru_cache(maxsize=128)
def text_matcher(pattern: str) -> Callable[[str], bool]:
    """Return a `matcher` of what a reader sees, however its accents and hyphens are encoded."""
    exactly = matcher(pattern)
    if _BY_CODE.search(pattern):  # it may ask for the very characters that would be taken out
        return lambda text: exactly(text) or exactly(as_seen(text))
    try:
        occurs = matcher(_with_unicode_edges(as_seen(pattern)) or pattern)
    except ValueError:  # as where such a character ends a range
        return exactly
    return lambda text: occurs(as_seen(text))


@lru_cache(maxsize=128)
def url_matcher(pattern: str) -> Callable[[str], bool]:
    """Return a `matcher` of a URL as it is sent or as it is shown: `caf%C3%A9` is `café` too."""
    as_sent = matcher(pattern)
    if pattern.isascii() and " " not in pattern:
        return as_sent
    as_shown = text_matcher(pattern)
    return lambda url: as_sent(url) or as_shown(unquote(url))


def _with_unicode_edges(pattern: str) -> str:
    """Return a pattern whose word boundaries know the letters of all scripts."""
    # To RE2, é is no letter, so that `\bJosé\b` would match "Josés" and never "José".
    if pattern.isascii():
        return pattern
    pattern = re.sub(
        r"(^(?:\(\?\w+\))?|\|)\\b(?=[\w(])", lambda m: f"{m[1]}(?:^|{_NO_LETTER})", pattern
    )
    return re.sub(r"(?<=[\w)?])\\b(?=$|\|)", lambda _: f"(?:$|{_NO_LETTER})", pattern)


@lru_cache(maxsize=128)
def matcher(pattern: str) -> Callable[[str], bool]:
    """Return a test of whether `pattern` occurs in a text. A mistake in it raises a ValueError."""
    options = re2.Options()
    options.log_errors = False
    options.never_capture = True
    try:
        # As bytes, because for a str re2 also works out character offsets, which nothing needs.
        compiled = re2.compile(pattern.encode(), options)
    except re2.error as error:
        reason = shortened(error.args[0].decode(errors="replace"), MAX_QUOTED)
        raise ValueError(f"{quoted(pattern)} is not a valid RE2 regex ({reason})") from None
    return lambda text: compiled.search(text.encode(errors="replace")) is not None


def branches(pattern: str) -> list[str]:
    """Return a pattern's parts between the bars that mean "or", at any depth."""
    bars = [each.start() for each in _SYNTAX_OR_BAR.finditer(pattern) if each[0] == "|"]
    return [pattern[start + 1 : end] for start, end in pairwise([-1, *bars, len(pattern)])]


def literal_words(pattern: str) -> list[str]:
    r"""Return the words that a pattern spells out: colour and wheel for `(?i)\bcolou?r\s+wheel`."""
    letter_in_both_cases = r"\[(\w)\1\]"
    pattern = re.sub(letter_in_both_cases, r"\1", as_seen(pattern), flags=re.IGNORECASE)
    return re.findall(r"[^\W_]{2,}", _SYNTAX.sub(" ", pattern).replace("?", ""))
