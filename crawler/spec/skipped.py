"""The rows of a user's list that could not be used. A spec keeps them, so that each is answered."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Annotated, TypeVar

from pydantic import AfterValidator

from crawler.errors import masked
from crawler.spec.fields import Count, SpecPart
from crawler.text.plain import without_controls

T = TypeVar("T")
Cell = Annotated[str, AfterValidator(without_controls)]


class SkippedRow(SpecPart):
    """A row of a list that gave no seed or no target."""

    number: Count
    """The row's place among all the list's rows, used or not, from 1."""
    value: Annotated[Cell, AfterValidator(masked)] = ""
    """What stood in place of the URL or the name."""
    columns: dict[Cell, Cell] = {}
    """The row's other cells, under their headings."""
    reason: Cell


def in_list_order(used: Iterable[T], skipped: Sequence[SkippedRow]) -> Iterator[T | SkippedRow]:
    """Yield the rows that were used, with each skipped row back in its place."""
    waiting = sorted(skipped, key=lambda row: row.number, reverse=True)
    place = 1
    for row in used:
        while waiting and waiting[-1].number <= place:
            yield waiting.pop()
            place += 1
        yield row
        place += 1
    yield from reversed(waiting)
