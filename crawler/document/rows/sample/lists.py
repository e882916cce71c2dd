"""A sample whose values are those of one item in a list."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import islice, takewhile
from operator import itemgetter
from typing import NamedTuple

from crawler.document.extract.blocks import HEADINGS
from crawler.document.rows.asked import Fields, Rows
from crawler.document.rows.page import Page, Path
from crawler.document.rows.sample import choosing, items, shapes
from crawler.document.rows.sample.choosing import Choice, Options
from crawler.document.rows.sample.field import Field
from crawler.document.rows.sample.items import Item, Items
from crawler.document.rows.sample.locating import folded
from crawler.document.rows.sample.scope import Scope, Spot
from crawler.document.rows.sample.tables import Tables
from crawler.document.rows.sample.template import fields_at
from crawler.errors import count

TRIED_ITEMS = 30
"""The number of a sample's items that are read to tell whether they make a list."""

Values = dict[str, str | None]


class _Place(NamedTuple):
    """What tells one list of a site from another."""

    path: Path
    heading: str
    """The heading of the first column, if it is a table."""

    @classmethod
    def of(cls, item: Scope) -> "_Place":
        first = item.item[0]
        column = item.tables.column(first.children[0]) if first.tag == "tr" else None
        return cls(first.path[:-1], column.heading if column else "")


class ManyPerPage:
    """The template of pages that each list several records."""

    def __init__(self, scope: Scope, kind: Items, item: Item, choice: Choice) -> None:
        self._kind, self._scope = kind, scope
        inner = Scope(scope.page, scope.tables, item)
        own, self._place = set(inner.boxes), _Place.of(inner)
        inside = {name: place for name, place in choice.items() if place.spot.box in own}
        self._names = list(choice)
        self.inner = fields_at(inner, inside)
        self.outer = fields_at(scope, {n: place for n, place in choice.items() if n not in inside})
        """The fields that all the items of a page, or of one part of it, have in common."""
        self.fields = sorted(self.inner + self.outer, key=lambda f: self._names.index(f.name))
        self._grouped = {
            field
            for field in self.outer
            if len(_headings_like(scope, field.place.spot)) > 1 and not field.is_in_title
        }

    def is_meant(self, is_first: bool, items: int) -> bool:
        """Say whether values outside the sample's item still leave it one item among others."""
        groups = [len(_headings_like(self._scope, each.place.spot)) for each in self._grouped]
        if any(each >= items for each in groups):
            return False  # each item has such a heading, which is then a part of it
        # A page's heading with its first post, say, is more likely the page's own record.
        is_under_headings = len(groups) == len(self.outer)
        return is_under_headings or (not is_first and len(self.inner) > len(self.outer))

    def describe(self) -> dict[str, str]:
        item = self._kind.first.selector
        where = dict.fromkeys(self.inner, "in") | dict.fromkeys(self.outer, "above")
        return {each.name: f"{each.describe()}, {where[each]} each {item}" for each in self.fields}

    def read(self, page: Page, most: int) -> Rows:
        records: list[Fields] = [dict(each) for each in self.records(page, most)]
        reason = f"it has {count(len(records), 'item')} like the sample's"
        return Rows({}, records, float(bool(records)), reason)

    def records(self, page: Page, most: int) -> list[Values]:
        """Return a record for each item, or none if the page lists something else."""
        found = list(islice(self._records(page), most))
        lists = defaultdict(list)
        for place, record in found:
            lists[place].append(record)
        own = {each for each in lists if each == self._place or self._looks_right(lists[each])}
        records = [record for place, record in found if place in own]
        filled = sum(any(record[field.name] for record in records) for field in self.inner)
        if len(records) == 1 and any(_names(page, records[0][f.name]) for f in self.inner[:1]):
            return []  # the item's own page
        return records if 2 * filled >= len(self.inner) else []

    def _looks_right(self, records: list[Values]) -> bool:
        """Say whether a list in another place than the sample's has the same sort of values."""
        for field in self.inner:
            values = [value for each in records[:TRIED_ITEMS] if (value := each[field.name])]
            is_figure = shapes.is_figure(field.place.value)
            if is_figure and values and not any(map(shapes.has_digit, values)):
                return False
        has = sum(bool(each[field.name]) for each in records for field in self.inner)
        return bool(self._kind.first.names) or 2 * has > len(records) * len(self.inner)

    def _records(self, page: Page) -> Iterator[tuple[_Place, Values]]:
        """Yield each item's record, with the place of its list."""
        tables = Tables(page)
        whole = Scope(page, tables)
        above = {field: self._above(field, whole) for field in self.outer}
        for item in self._kind.on(page, tables):
            scope = Scope(page, tables, item)
            found = {field.name: field.find(scope) for field in self.inner}
            has = sum(map(bool, found.values()))
            # An item that has little is believed only if its class, or its place, says it is one.
            is_marked = bool(item[0].names) or item[0].tag in ("li", "article")
            if has and (is_marked or 2 * has >= len(found)):
                values = {name: each[0] for name, each in found.items() if each}
                for field, found_above in above.items():
                    if last := bisect_right(found_above, scope.start, key=itemgetter(0)):
                        values[field.name] = found_above[last - 1][1]
                yield _Place.of(scope), {name: values.get(name) for name in self._names}

    def _above(self, field: Field, whole: Scope) -> list[tuple[int, str]]:
        """Return the values that stand outside the items, each with where it begins to hold."""
        if (found := field.find(whole)) is None:
            return []
        if field not in self._grouped or not _headings_like(whole, found[1]):
            return [(0, found[0])]
        texts = ((s.stop, field.text_at(whole.page, s)) for s in _headings_like(whole, found[1]))
        return [each for each in texts if each[1]]


def as_list(scope: Scope, options: Options) -> ManyPerPage | None:
    """Return the template of the list whose item has the values, if there is such a list."""
    page = scope.page
    choice = choosing.closest(page, options)
    for inside in _groups(scope, choice):
        spots = [choice[name].spot for name in inside]
        first = min(min(spot.start for spot in spots), len(page.texts) - 1)
        last = max(first, *(spot.stop - 1 for spot in spots))
        for kind in items.guesses(page, first, last, len(spots)) if page.texts else ():
            every = kind.on(page, scope.tables)
            own = next((item for item in every if item[0].start <= last < item[-1].stop), None)
            if own is None:
                continue
            template = ManyPerPage(scope, kind, own, choice)
            is_meant = template.is_meant(own is every[0], len(every))
            if is_meant and len(template.inner) >= len(inside) and _is_list(template, scope):
                return template
    return None


def _groups(scope: Scope, choice: Choice) -> Iterator[list[str]]:
    """Yield the values that could be one item's, since the first ones may stand above the list."""
    names = sorted(choice, key=lambda name: choice[name].spot.start)
    headings = list(takewhile(lambda name: _headings_like(scope, choice[name].spot), names[:-1]))
    yield from (names[outside:] for outside in range(len(headings), 0, -1))
    yield from (names[outside:] for outside in range((len(names) + 1) // 2))


def _is_list(template: ManyPerPage, scope: Scope) -> bool:
    """Say whether the sample's other items have the fields too, and it is not about this one."""
    page, fields = scope.page, template.inner
    unsure = [field for field in fields if field.around.label and not field.around.label.is_sure]
    if len(unsure) < len(fields):  # or they are the rows of a table of facts
        for field in unsure:
            # What stands out before a value is its label only if the other items repeat it.
            if len(scope.by_key[scope.key_before(field.place.spot)]) == 1:
                field.around.label = None
    records = template.records(page, TRIED_ITEMS)
    rows = [tuple(record[field.name] for field in fields) for record in records]
    full = {row for row in rows if row.count(None) <= len(fields) // 3}
    if len(fields) == 1:  # such a list may as well be one of a thing's different properties
        full = {row for row in full if shapes.likeness(fields[0].place.value, row[0] or "") > 0.55}
        if all(shapes.own_label(row[0] or "") for row in full):
            return False
    if len(full) < (2 if len(fields) > 1 else 3):
        return False
    for at, field in enumerate(fields):
        value, column = field.place.value, Counter(row[at] for row in rows)
        named = [each for each in column if _names(page, each)]
        if named == [value] and column[value] == 1:
            return False
    return True


def _names(page: Page, value: str | None) -> bool:
    """Say whether a value makes up much of a page's title or of its only headline."""
    if value is None or len(value) <= 3 or not any(map(str.isalpha, value)):
        return False
    headlines = [page.text_of(box) for box in page.boxes if box.tag == "h1"]
    names = [page.title, *headlines] if len(headlines) == 1 else [page.title]
    return any(5 * len(value) > len(name) and folded(value) in folded(name) for name in names)


def _headings_like(scope: Scope, spot: Spot) -> list[Spot]:
    """Return the headings of which a spot is one, such as the days of a schedule."""
    tags = {box.tag for box in islice(spot.box.upwards(), 2)}
    is_heading = not tags.isdisjoint((*HEADINGS[1:], "caption", "summary"))
    return scope.nearly_alike(spot, 0.6) if is_heading else []
