"""The fields that a user has asked for. It loads no reader, so that a spec can have it."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

MAX_RECORDS = 10_000
MAX_CHARACTERS = 10_000_000
"""The most characters in all the records of one page."""

Kind = Literal["product", "article", "job", "event", "recipe", "contact", "facts"]
Fields = dict[str, str | list[str] | None]

_NAMES: dict[Kind, str] = {
    "product": "name price currency sku availability",
    "article": "headline author published modified description",
    "job": "name company location employment_type salary_min salary_max currency salary_period "
    "posted valid_until",
    "event": "name start end location organizer price currency",
    "recipe": "name author servings prep_time cook_time total_time ingredients steps",
    "contact": "email phone",
    "facts": "",
}
FIELDS_OF_KIND = {kind: tuple(names.split()) for kind, names in _NAMES.items()}


class SamplePage(NamedTuple):
    """A page, and the values that a user has seen on it."""

    url: str
    html: str
    values: Mapping[str, str]


class Asked(NamedTuple):
    """The ways in which fields are read. Where two give one name, the later way wins."""

    kind: Kind | None = None
    samples: Sequence[SamplePage] = ()
    selectors: Mapping[str, str | list[str]] = {}
    each: str | None = None

    @property
    def names(self) -> list[str]:
        """Return the names that each record has. Those of `facts` are the page's own."""
        by_kind = FIELDS_OF_KIND[self.kind] if self.kind else ()
        by_sample = (name for sample in self.samples for name in sample.values)
        return list(dict.fromkeys([*by_kind, *by_sample, *self.selectors]))

    @property
    def tells_pages(self) -> bool:
        """Say whether a page can be told to have a record or not. Selectors alone cannot."""
        return bool(self.kind or self.samples or self.each)

    def __bool__(self) -> bool:
        return self.tells_pages or bool(self.selectors)


class Rows(NamedTuple):
    """What has been read from one page."""

    fields: Fields
    records: list[Fields] | None = None
    """The records of a page that lists several, whose `fields` are then empty."""
    score: float = 1.0
    """How sure it is, from 0 to 1, that the page has such a record. That takes 0.5."""
    reason: str = ""
    notes: Sequence[str] = ()
    """What a limit has cut."""


def size_of(record: Fields) -> int:
    values = filter(None, record.values())
    return sum(len(each) if isinstance(each, str) else sum(map(len, each)) for each in values)
