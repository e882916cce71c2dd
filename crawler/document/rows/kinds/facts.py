"""A page's own labels and values, as in a table of specifications."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice, takewhile

from crawler.document.extract.blocks import HEADINGS
from crawler.document.rows.asked import Rows
from crawler.document.rows.kinds.subject import Subject
from crawler.document.rows.labels import COLONS, Label, label_before
from crawler.document.rows.page import BLOCK_TAGS, Box, Page
from crawler.errors import count
from crawler.text.plain import letters

MAX_FACTS = 200
MAX_VALUE = 2000
MAX_IN_PROSE = 120
"""The longest value outside a table. More is a paragraph that begins with a colon."""

_LABEL = re.compile(r"[^\W_][^\s!?]*( [^\s!?]+){0,5}(?<![,;])")
_IN_ONE_TEXT = re.compile(r"([^\W\d_][^:\uff1a,;!?\"]{0,39}?) ?(?::\s|\uff1a)\s*(\S.*)")


class Facts:
    """The labelled values outside a page's menus, in their order."""

    def __init__(self, subject: Subject) -> None:
        pairs = list(islice(_pairs(subject), 10 * MAX_FACTS))
        # A label that comes again and again is that of the items of a list.
        times = Counter(label for label, _ in dict.fromkeys(pairs))
        self.by_label: dict[str, str] = {}
        for label, value in pairs:
            if times[label] < 3 and len(self.by_label) < MAX_FACTS:
                self.by_label.setdefault(label, value)

    def get(self, pattern: str) -> str | None:
        """Return the first value whose whole label matches a regex, in any case."""
        labels = (each for each in self.by_label if re.fullmatch(rf"(?i)(?:{pattern})\W*", each))
        return self.by_label.get(next(labels, ""))


def read(subject: Subject) -> Rows:
    facts = Facts(subject).by_label
    reason = f"it has {count(len(facts), 'labelled value')}, and two are needed"
    return Rows(dict(facts), score=float(len(facts) >= 2), reason=reason)


def _pairs(subject: Subject) -> Iterator[tuple[str, str]]:
    page, at = subject.page, 0
    while at < len(page.texts):
        box, stop = page.holders[at], at + 1
        # A table of facts may well stand beside the text, but no menu or footer holds any.
        is_own = not subject.is_aside(box) or _is_panel(box)
        if is_own and not box.is_struck and (pair := _pair_at(page, at)):
            label, value, stop = pair
            label = label.strip(" :\uff1a")
            is_tabled = any(each.tag in ("td", "dd") for each in islice(box.upwards(), 4))
            is_short = len(value) <= (MAX_VALUE if is_tabled else MAX_IN_PROSE)
            if letters(value) and is_short and _LABEL.fullmatch(label):
                yield label, value
        at = stop


def _is_panel(box: Box) -> bool:
    aside = box.aside
    is_in_table = any(each.tag in ("dl", "table") for each in islice(box.upwards(), 5))
    return (
        aside is not None and aside.tag == "aside" and is_in_table and "related" not in aside.step
    )


def _pair_at(page: Page, at: int) -> tuple[str, str, int] | None:
    """Return the label and the value of which this text is the start, and where they end."""
    box, text = page.holders[at], page.texts[at]
    if (label := _label_of(page, at)) and text not in COLONS:
        frame = page.around(label.at, at)
        stop = _end_of_value(page, frame, at)
        named = page.child_holding(frame, label.at)
        words = page.text(named.start if named else label.at, label.at + 1)
        return words, _value(page, at, stop).lstrip(" :\uff1a"), stop
    is_line = page.gaps[at] == "\n" or page.texts[at - 1] in ("|", "\u00b7")
    is_heading = any(
        each.tag in (*HEADINGS, "title", "a", "pre") for each in islice(box.upwards(), 2)
    )
    if is_line and not is_heading and (found := _IN_ONE_TEXT.fullmatch(text[:MAX_VALUE])):
        stop = page.line(at).stop
        value = page.text(at, stop)[found.start(2) :]
        if len(found[1].split()) <= 4:
            return found[1], value, stop
    return None


def _label_of(page: Page, at: int) -> Label | None:
    label = label_before(page, at)
    if label is None:
        return None
    frame = page.around(label.at, at)
    ours, theirs = (
        {box.tag for box in takewhile(lambda box: box is not frame, page.holders[each].upwards())}
        for each in (at, label.at)
    )
    has_colon = page.texts[label.at].endswith(COLONS) or page.texts[label.at + 1].startswith(COLONS)
    # Without a colon, these are a form's fields, a text's sections, or its stressed words.
    is_prose = not label.is_sure and (not ours or not theirs.isdisjoint((*HEADINGS, "a", "p")))
    if not has_colon and (
        is_prose or "label" in theirs or any(map(str.isdigit, page.texts[label.at][:1]))
    ):
        return None
    is_next_row = not theirs.isdisjoint(("tr", "li", "dd")) or not ours.isdisjoint(("dt", "th"))
    is_form = not ours.isdisjoint(("label", "select", "button", "legend"))
    is_label = page.texts[at].endswith(COLONS) and len(page.texts[at]) > 1
    return None if is_next_row or is_form or is_label or "title" in theirs else label


def _end_of_value(page: Page, frame: Box, at: int) -> int:
    top = page.child_holding(frame, at)
    if top and top.tag == "dd":
        later = frame.children[frame.children.index(top) :]
        return list(takewhile(lambda box: box.tag == "dd", later))[-1].stop
    if top and top.tag in BLOCK_TAGS:
        return top.stop
    end = min(page.line(at).stop, frame.stop)
    labels = (label_before(page, each) for each in range(at + 2, end))
    return next((each.at for each in labels if each and each.at > at), end)


def _value(page: Page, start: int, stop: int) -> str:
    """Join a value's texts, with a comma between the items of a list, and less a former price."""
    value = ""
    for at in range(start, stop):
        box = page.holders[at]
        if not box.is_struck:
            is_item = page.gaps[at] == "\n" and not value.endswith((",", ";", "."))
            are_links = not page.gaps[at] and box.tag == page.holders[at - 1].tag == "a"
            if value:
                value += ", " if is_item or are_links else page.gaps[at] and " "
            value += page.texts[at]
    return value.strip(" |\u00b7,;")
