"""Users' regular expressions. RE2 matches in linear time, so no pattern can hang a worker."""

import re
from collections.abc import Callable
from functools import lru_cache

import re2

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


@lru_cache(maxsize=128)
def matcher(pattern: str) -> Callable[[str], bool]:
    """A test of whether `pattern` occurs in a text, or a ValueError that names the mistake."""
    options = re2.Options()
    options.log_errors = False
    try:
        # As bytes, because for a str re2 also works out character offsets, which nothing needs.
        compiled = re2.compile(pattern.encode(), options)
    except re2.error as error:
        reason = error.args[0].decode(errors="replace")
        raise ValueError(f"{pattern!r} is not a valid RE2 regex ({reason})") from None
    return lambda text: compiled.search(text.encode(errors="replace")) is not None


def literal_words(pattern: str) -> list[str]:
    r"""The words that a pattern spells out: `(?i)\bcolou?r\s+wheel` gives colour and wheel."""
    letter_in_both_cases = r"\[(\w)\1\]"
    pattern = re.sub(letter_in_both_cases, r"\1", pattern, flags=re.IGNORECASE)
    return re.findall(r"[^\W_]{2,}", _SYNTAX.sub(" ", pattern).replace("?", ""))
