"""A crawl's goals as one table, with a row for each record and a column for each name."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from itertools import takewhile
from typing import NamedTuple

from crawler.document.rows.asked import Fields
from crawler.records import Goal, Page, PageContent
from crawler.spec import CrawlSpec
from crawler.store.exports.source import ExportSource

MAX_FACTS = 1000
"""The most columns that the pages' own labels get."""
MORE_FACTS = "more facts"

Row = Mapping[str, object]


class Sheet(NamedTuple):
    """A table whose rows can be read more than once."""

    columns: list[str]
    rows: Callable[[], Iterable[Row]]
    fields: Mapping[str, str] = {}
    """The name of the field that each such column holds. The others are Forager's own."""


class FieldColumns:
    """The columns of a crawl's fields, beside some that are there already."""

    def __init__(self, spec: CrawlSpec, taken: Collection[str], records: Iterable[Fields]) -> None:
        """Take the names from the spec. Only for `facts` are the `records` read, for theirs."""
        names, self._has_more = dict.fromkeys(spec.asked.names), False
        for name in (name for each in records for name in each) if spec.record == "facts" else ():
            if len(names) < MAX_FACTS:
                names[name] = None
            self._has_more |= name not in names
        if self._has_more:
            names[MORE_FACTS] = None
        # A field may well be called `title`, and two columns of one name would lose one of them.
        self.by_name = {name: f"fields.{name}" if name in taken else name for name in names}

    def cells(self, record: Fields) -> dict[str, object]:
        cells = {name: "\n".join(v) if isinstance(v, list) else v for name, v in record.items()}
        if self._has_more:
            more = (f"{name}: {value}" for name, value in cells.items() if name not in self.by_name)
            cells[MORE_FACTS] = "\n".join(more)
        return {column: cells.get(name) for name, column in self.by_name.items()}


def sheet_of(source: ExportSource) -> Sheet:
    if source.all_pages:
        columns = list(Page.model_fields)
        return Sheet(columns, lambda: (page.model_dump(mode="json") for page in source.pages()))
    results, spec = source.results, source.results.crawl.spec
    left_out = {*PageContent.model_fields, "note"}
    if not results.crawl.refresh:
        left_out.add("change")
    own = [name for name in Goal.model_fields if name not in left_out] + spec.content

    def goals() -> Iterator[Goal]:
        # Of a crawl that is under way, each reading must end at the same goal.
        last = results.crawl.last_page_number
        return takewhile(lambda goal: goal.page_number <= last, results.goals())

    picked = FieldColumns(spec, own, (record for goal in goals() for record in records_of(goal)))
    note = "page.note" if "note" in picked.by_name else "note"

    def rows() -> Iterator[Row]:
        for goal in goals():
            of_page = goal.model_dump(mode="json", include=set(own))
            of_page |= {"path": " ".join(goal.path), note: goal.note}
            yield from (of_page | picked.cells(record) for record in records_of(goal))

    columns = [*own, *picked.by_name.values()]
    # A crawl that is under way may gain a note while its rows are being written.
    if not results.crawl.state.is_ending or results.has_notes():
        columns.append(note)
    return Sheet(columns, rows, {column: name for name, column in picked.by_name.items()})


def records_of(goal: Goal) -> list[Fields]:
    return [goal.fields] if goal.records is None else goal.records
