"""Dates in ISO 8601, from those that pages declare and those that they show."""

import re
from collections.abc import Iterator
from datetime import date, datetime
from functools import cached_property, lru_cache
from typing import NamedTuple

from crawler.document.rows.kinds.subject import Subject

COMMON_LANGUAGES = ("en", "de", "fr", "es", "it", "pt", "nl")
"""The languages in which a month's name is sought on a page that declares none."""

_YEAR, _DAY = r"(?:19|20)\d\d", r"\d\d?(?:st|nd|rd|th|er|º|\.)?"
_MONTH = r"[^\W\d_]{3,12}\.?"
_DATE = re.compile(
    rf"(?<![\d./-])(?:(?P<y>{_YEAR})(?:[-/.]|\s?[年년]\s?)(?P<m>\d\d?)"
    rf"(?:[-/.]|\s?[月월]\s?)(?P<d>\d\d?)[日일]?"
    rf"|(?P<one>\d\d?)(?P<mark>[-/]|\. ?)(?P<two>\d\d?)(?P=mark)(?P<year>{_YEAR})"
    rf"|(?P<words>{_DAY}[ -](?:de |of )?{_MONTH},?[ -](?:del? )?{_YEAR}"
    rf"|(?<![^\W\d_]){_MONTH} {_DAY},? {_YEAR}))(?!\d)",
    re.IGNORECASE,
)
_TIME = re.compile(
    r"(?i)\W{0,3}(?:at|um|à|a las|from|T)?\W{0,2}(\d\d?)(?:[:h](\d\d)|(?= ?[ap]\.?m\b))"
    r"(?: ?([ap])\.?m\b)?"
)
_ISO = re.compile(
    r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)? ?(?:Z|[-+]\d\d(?::?\d\d)?)?)?"
)


class Found(NamedTuple):
    """A date in a text."""

    day: str
    start: int
    stop: int


class Dates:
    """A reader of the dates on one page, whose language and country say how they are written."""

    def __init__(self, subject: Subject) -> None:
        self._subject = subject
        language = subject.document.language
        self._languages = COMMON_LANGUAGES if language in ("", "en") else (language, "en")

    def declared(self, text: str | None) -> str | None:
        """Return a declared date, with its time and zone if it has those in ISO 8601."""
        if text and _ISO.fullmatch(text):
            try:
                moment = datetime.fromisoformat(text.replace(" ", "T", 1).replace(" ", ""))
            except ValueError:
                return None
            if moment.year < 1000 or moment.date() == date(1970, 1, 1):
                return None  # what programs write for no date
            return moment.isoformat(timespec="seconds") if len(text) > 10 else text
        return self.first(text)

    def first(self, text: str | None, *, with_time: bool = False) -> str | None:
        found = next(self.all_in(text or ""), None)
        if found and with_time and (time := _TIME.match(text or "", found.stop)):
            hour, minute, half = int(time[1]), int(time[2] or 0), (time[3] or "").lower()
            hour = hour % 12 + 12 * (half == "p") if half else hour
            if hour < 24 and minute < 60:
                return f"{found.day}T{hour:02}:{minute:02}:00"
        return found.day if found else None

    def all_in(self, text: str) -> Iterator[Found]:
        for match in _DATE.finditer(text[:500]):
            if day := self._day(match):
                yield Found(day, *match.span())

    def _day(self, match: re.Match[str]) -> str | None:
        if match["words"]:
            return _in_words(match["words"], self._languages)
        if match["y"]:
            return _valid(int(match["y"]), int(match["m"]), int(match["d"]))
        year, one, two = int(match["year"]), int(match["one"]), int(match["two"])
        readings = _valid(year, two, one), _valid(year, one, two)
        if None in readings or one == two or "." in match["mark"]:
            return readings[0] or readings[1]
        return None if self._is_day_first is None else readings[not self._is_day_first]

    @cached_property
    def _is_day_first(self) -> bool | None:
        """Say how the page writes 3/4/2020, or return None if nothing tells."""
        for match in re.finditer(rf"\b(\d\d?)[-/](\d\d?)[-/]{_YEAR}", self._subject.document.text):
            if (int(match[1]) > 12) != (int(match[2]) > 12):
                return int(match[1]) > 12
        if self._subject.country:
            return self._subject.country not in ("US", "PH")
        return None if self._subject.document.language in ("", "en") else True


def _valid(year: int, month: int, day: int) -> str | None:
    try:
        return date(year, month, day).isoformat()
    except ValueError:
        return None


@lru_cache(maxsize=2000)
def _in_words(text: str, languages: tuple[str, ...]) -> str | None:
    from dateparser import parse  # late: it is slow to load
    from dateparser.data import language_order

    # Only whole dates, so that the answer does not depend on the day on which it is asked for.
    settings = {"STRICT_PARSING": True, "PARSERS": ["absolute-time"]}
    known = [each for each in languages if each in language_order]
    moment = parse(text, languages=known, settings=settings)
    return moment.date().isoformat() if moment else None
