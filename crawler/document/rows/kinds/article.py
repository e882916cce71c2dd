"""The article that a page is."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from crawler.document.rows.asked import Fields, Rows
from crawler.document.rows.kinds.dates import Dates
from crawler.document.rows.kinds.subject import Subject, first_text
from crawler.document.rows.page import Box

LEAST_PROSE = 200
LEAST_WORTH = -2.0
MAX_DATES = 30

_IS_ARTICLE = re.compile(r"\w*Article|(Live)?BlogPosting|Report").fullmatch
_PUBLISHED = (
    "article:published_time og:article:published_time citation_publication_date citation_date "
    "dcterms.issued dc.date.issued dcterms.created dc.date pubdate publishdate"
)
_HAS_YEAR = re.compile(r"(?:19|20)\d\d")
_NAMED_DATE = re.compile(r"(?i)date|time|publish|posted|byline|meta|submitted|datum|fecha")
_SAYS_PUBLISHED = re.compile(r"(?i)publi|posted|veröffentlicht|发布|公開|投稿")
_SAYS_MODIFIED = re.compile(
    r"(?i)updat|modifi|revis|review|edited|aktualisiert|geändert|mis à jour|actualiz|aggiorn|更新"
)
_NAMED_AUTHOR = re.compile(r"(?i)author|byline|autor|auteur")
_BYLINE = re.compile(
    r"(?:^|(?i:posted|written|published|submitted) |[|\u00b7,\d] )(?i:by|von|par|por):? "
    r"(\w[\w.'\u2019-]*(?: (?:and |& |van |von |de |der )?[A-ZÀ-Ý][\w.'\u2019-]*){0,5})"
)


class ShownDate(NamedTuple):
    """A date on the page, with how likely it is to be the page's own."""

    day: str
    is_modified: bool
    worth: float
    box: Box


def read(subject: Subject) -> Rows:
    things, dates = subject.own(_IS_ARTICLE), Dates(subject)
    pages = [*things, *subject.things(lambda kind: kind == "WebPage")]
    published = dates.declared(first_text(things, "datepublished", "datecreated"))
    published = published or dates.declared(subject.meta(*_PUBLISHED.split()))
    modified = first_text(pages, "datemodified") or subject.meta("article:modified_time")
    is_declared = bool(things) or (subject.meta("og:type") == "article" and bool(published))
    published = published or dates.declared(first_text(pages, "datepublished"))
    shown = [] if is_declared and published else shown_dates(subject, dates)
    authors = next(filter(None, (thing.texts("author") for thing in things)), [])
    names = authors or [subject.meta("author", "article:author") or ""]
    fields: Fields = {
        "headline": subject.name_of(things),
        "author": ", ".join(n for n in names if not n.startswith("http")) or _byline(subject),
        "published": published or best_date(shown, is_modified=False),
        "modified": dates.declared(modified) or best_date(shown, is_modified=True),
        "description": first_text(things, "description")
        or subject.meta("description", "og:description"),
    }
    if is_declared:
        return Rows(fields, reason="it declares an article")
    if _looks_like_one(subject, shown):
        return Rows(fields, score=0.8, reason="it shows a headline, a date and a text")
    return Rows(fields, score=0.0, reason="it declares no article of its own, and shows none")


def shown_dates(subject: Subject, dates: Dates) -> list[ShownDate]:
    """Return the dates that could be the page's own, the likeliest first."""
    found = islice(_dates(subject, dates), MAX_DATES)
    return sorted(found, key=lambda each: -each.worth)


def best_date(shown: list[ShownDate], *, is_modified: bool) -> str | None:
    likely = (each for each in shown if each.worth >= LEAST_WORTH)
    return next((each.day for each in likely if each.is_modified == is_modified), None)


def _dates(subject: Subject, dates: Dates) -> Iterator[ShownDate]:
    page = subject.page
    times = {box.start: box for box in page.boxes if box.tag == "time"}
    timed = (page.line(at) for at in islice(times, MAX_DATES) if at < len(page.texts))
    for line in sorted(
        dict.fromkeys([*page.lines_with_digits, *timed]),
        key=lambda line: abs(line.start - subject.anchor),
    ):
        box = page.holders[line.start]
        if subject.is_aside(box) or box.tag == "title":
            continue
        text, distance = page.text(line.start, line.stop), line.start - subject.anchor
        worth = -(0.8 if distance >= 0 else 1.0) * math.log(1 + abs(distance) / 3)
        worth -= 1.2 * math.log(1 + max(len(text) - 60, 0) / 20) + 1.5 * subject.leads_away(box)
        for at in filter(times.__contains__, line):
            if day := dates.declared(times[at].node.attr("datetime")):
                said = page.texts[at - 1][-25:] if at > line.start else ""
                yield _dated(day, f"{said} {page.texts[at][:12]}", times[at], worth + 0.6)
        end = 0
        for found in dates.all_in(text) if len(text) < 300 and _HAS_YEAR.search(text) else ():
            label = page.texts[line.start - 1] if line.start and not found.start else ""
            said = text[end : found.start][-25:] or (label if len(label) < 20 else "")
            holder = next((at for at in line if _HAS_YEAR.search(page.texts[at])), line.start)
            yield _dated(found.day, said, page.holders[holder], worth)
            end = found.stop


def _dated(day: str, said: str, box: Box, worth: float) -> ShownDate:
    """Weigh a date by the words before it, and by the names of its element."""
    is_published = bool(_SAYS_PUBLISHED.search(f"{said} {box.step}"))
    is_modified = bool(
        _SAYS_MODIFIED.search(said) or (_SAYS_MODIFIED.search(box.step) and not is_published)
    )
    worth += 1.5 * (is_published or is_modified) + bool(_NAMED_DATE.search(" ".join(box.path[-2:])))
    return ShownDate(day, is_modified, worth, box)


def _byline(subject: Subject) -> str | None:
    page = subject.page
    near = (line for line in page.lines if -6 <= line.start - subject.anchor <= 15)
    for line in near:
        if subject.is_aside(page.holders[line.start]) or line.start == subject.anchor:
            continue
        text = page.text(line.start, line.stop)
        found = _BYLINE.search(text) if len(text) < 150 else None
        for at in line:
            box, words = page.holders[at], page.texts[at]
            is_named = _NAMED_AUTHOR.search(box.step) or box.node.attr("rel") == "author"
            is_whole_name = found and at > line.start and found[1].startswith(words.split()[0])
            is_name = 2 < len(words) < 60 and not re.search(r"(?i)\bby\b|[\d:]", words)
            if is_name and (is_named or (is_whole_name and " and " not in text)):
                return words
        if found:
            return found[1]
    return None


def _looks_like_one(subject: Subject, shown: list[ShownDate]) -> bool:
    page, headline = subject.page, subject.headline
    if headline is None or not shown or shown[0].worth < LEAST_WORTH + 1:
        return False
    kinds = Counter(
        (len(each.box.path), each.box.path[-3:]) for each in {e.day: e for e in shown}.values()
    )
    if kinds[len(shown[0].box.path), shown[0].box.path[-3:]] > 2:
        return False  # a list of articles
    own = (
        at for at in range(headline.stop, len(page.texts)) if not subject.is_aside(page.holders[at])
    )
    return sum(size for at in own if (size := len(page.texts[at])) > 50) >= LEAST_PROSE
