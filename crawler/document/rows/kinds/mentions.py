"""What the finders of e-mail addresses and of phone numbers have in common."""

import re
from collections.abc import Iterator
from typing import NamedTuple
from urllib.parse import unquote

from crawler.document.rows.kinds.subject import Subject
from crawler.text.plain import clean

DECLARED, LINKED, WRITTEN = 2.0, 1.0, 0.5
"""The worth of a mention by how it is made."""

_IS_OWNER = re.compile(
    r"\w*(Organization|Business|Store|Service|Shop)|Corporation|Restaurant|Hotel|Dentist|NGO|Person"
).fullmatch


class Mention(NamedTuple):
    """An address or a number on a page."""

    value: str
    at: int | None
    """The number of its text, or None if it is only declared."""
    worth: float
    before: str = ""
    """The words before it, where it stands in the same text."""


def declared(subject: Subject, name: str) -> Iterator[str]:
    """Yield a property of the organisations that the page declares, and of their contacts."""
    for owner in subject.things(_IS_OWNER):
        for thing in (owner, *owner.things("contactpoint", "address")):
            yield from thing.texts(name)


def linked(subject: Subject, scheme: str) -> Iterator[tuple[str, int]]:
    """Yield what each link of this scheme leads to, with the number of its text."""
    page = subject.page
    for box in page.boxes if page.texts else ():
        target = (box.node.attr("href") or "").strip() if box.tag == "a" else ""
        if target[: len(scheme)].lower() == scheme:
            value = unquote(target[len(scheme) : 500].partition("?")[0])
            yield clean(value), box.start if box.stop > box.start else max(box.start - 1, 0)
