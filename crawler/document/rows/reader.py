"""One page's rows, in all the ways that a user has asked for."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from typing import TYPE_CHECKING

from crawler.document.document import Document
from crawler.document.rows.asked import MAX_CHARACTERS, MAX_RECORDS, Asked, Fields, Rows, size_of
from crawler.errors import count

if TYPE_CHECKING:
    from crawler.document.rows.sample.template import Template


class RowReader:
    """A reader of what is asked for. Each way of reading is loaded when it is first needed."""

    def __init__(self, asked: Asked) -> None:
        self.asked = asked
        self._last: tuple[Document, Rows] | None = None

    def __reduce__(self) -> tuple[object, ...]:
        """Pickle the reader without the page that it has last read."""
        return RowReader, (self.asked,)

    def read(self, document: Document) -> Rows:
        """Return a page's rows. The verdict and the goal both ask, so the last are kept."""
        if not self.asked:
            return Rows({})
        last = self._last
        if last is None or last[0] is not document:
            last = self._last = document, self._merged(list(self._parts(document)))
        return last[1]

    def learned(self) -> dict[str, str]:
        """Say for each of the samples' values how it is found."""
        return {name: how for each in self._templates() for name, how in each.describe().items()}

    def _templates(self) -> "list[Template]":
        if not self.asked.samples:
            return []
        from crawler.document.rows.sample.learning import template_of

        return [template_of(each, may_list=not at) for at, each in enumerate(self.asked.samples)]

    def _parts(self, document: Document) -> Iterator[Rows]:
        asked, base = self.asked, document.base or document.url
        if asked.kind:
            from crawler.document.rows.kinds import read_kind

            yield read_kind(asked.kind, document)
        if asked.samples:
            from crawler.document.rows.page import Page

            with closing(Page(document.tree(), document.url, base)) as page:
                yield from (each.read(page, MAX_RECORDS + 1) for each in self._templates())
        if asked.selectors:
            from crawler.document.rows.selectors import by_selectors

            yield by_selectors(document.tree(), base, asked, MAX_RECORDS + 1)

    def _merged(self, parts: list[Rows]) -> Rows:
        """Join the parts. What stands once on a page goes into each of its records."""
        # The first sample, or `each`, says more about which pages are wanted than a kind does.
        is_outranked = self.asked.kind and (self.asked.samples or self.asked.each)
        judging = parts[1] if is_outranked else parts[0]
        notes = [note for part in parts for note in part.notes]
        blank: Fields = dict.fromkeys(self.asked.names)
        listing = next((part for part in reversed(parts) if part.records is not None), None)

        def whole(record: Fields) -> Fields:
            own = (record if part is listing else part.fields for part in parts)
            return blank | {name: value for fields in own for name, value in fields.items()}

        if listing is None:
            # So a sample that adds a column to a kind loses none of that kind's pages.
            judging = max(judging, parts[0], key=lambda part: part.score)
            return judging._replace(fields=whole({}), notes=notes)
        records = list(_within_limits(map(whole, listing.records or ())))
        if len(records) < len(listing.records or ()):
            notes.append(f"its list is cut after {count(len(records), 'record')}")
        return judging._replace(fields={}, records=records, notes=notes)


def _within_limits(records: Iterable[Fields]) -> Iterator[Fields]:
    room = MAX_CHARACTERS
    for number, record in enumerate(records):
        if number == MAX_RECORDS or room < 0:
            return
        room -= size_of(record)
        yield record
