"""A sample whose values are those of one item in a list."""

from collections import Counter
from collections.abc import Iterator
from itertools import islice

from crawler.document.extract.blocks import HEADINGS
from crawler.document.rows.asked import Fields, Rows
from crawler.document.rows.page import Page
from crawler.document.rows.sample import choosing, items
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


class ManyPerPage:
    """The template of pages that each list several records."""

    def __init__(self, scope: Scope, kind: Items, item: Item, choice: Choice) -> None:
        self._kind = kind
        inner = Scope(scope.page, scope.tables, item)
        own = set(inner.boxes)
        inside = {name: place for name, place in choice.items() if place.spot.box in own}
        self._names = list(choice)
        self.inner = fields_at(inner, inside)
        self.outer = fields_at(scope, {n: place for n, place in choice.items() if n not in inside})
        """The fields that all the items of a page, or of one part of it, have in common."""
        self.fields = sorted(self.inner + self.outer, key=lambda f: self._names.index(f.name))
        self._grouped = {field for field in self.outer if _heads_a_group(scope, field.place.spot)}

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
        records = list(islice(self._records(page), most))
        filled = sum(any(record[field.name] for record in records) for field in self.inner)
        if len(records) == 1 and any(_names(page, records[0][f.name]) for f in self.inner[:1]):
            return []  # the item's own page
        return records if 2 * filled >= len(self.inner) else []

    def _records(self, page: Page) -> Iterator[Values]:
        tables = Tables(page)
        whole = Scope(page, tables)
        common = {field: field.find(whole) for field in self.outer}
        for item in self._kind.on(page, tables):
            scope = Scope(page, tables, item)
            found = {field.name: field.find(scope) for field in self.inner}
            has = sum(map(bool, found.values()))
            # An item that has little is believed only if its class, or its place, says it is one.
            is_marked = bool(item[0].names) or item[0].tag in ("li", "article")
            if has and (is_marked or 2 * has >= len(found)):
                values = {name: each[0] for name, each in found.items() if each}
                for field, each in common.items():
                    if each and (value := self._above(field, each, whole, scope.start)):
                        values[field.name] = value
                yield {name: values.get(name) for name in self._names}

    def _above(self, field: Field, found: tuple[str, Spot], whole: Scope, start: int) -> str | None:
        """Return a value that stands outside the items. Of headings, that is the last before."""
        if field not in self._grouped:
            return found[0]
        earlier = [spot for spot in whole.alike(found[1]) if spot.stop <= start]
        return field.text_at(whole.page, earlier[-1]) if earlier else None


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
            # A page's heading with its first post, say, is more likely the page's own record.
            is_meant = own is not every[0] or all(
                _heads_a_group(scope, field.place.spot) for field in template.outer
            )
            if is_meant and len(template.inner) >= len(inside) and _is_list(template, scope):
                return template
    return None


def _groups(scope: Scope, choice: Choice) -> Iterator[list[str]]:
    """Yield the values that could be one item's: all, and then those after the first ones."""
    names = sorted(choice, key=lambda name: choice[name].spot.start)
    yield names
    for outside in range(1, len(names) // 2 + 1):
        is_group = all(_heads_a_group(scope, choice[name].spot) for name in names[:outside])
        if len(names) - outside > outside or is_group:
            yield names[outside:]


def _is_list(template: ManyPerPage, scope: Scope) -> bool:
    """Say whether the sample's other items have the fields too, and it is not about this one."""
    page, fields = scope.page, template.inner
    unsure = [field for field in fields if field.around.label and not field.around.label.is_sure]
    if len(fields) > len(unsure) or sum(field.is_labelled for field in fields) < len(fields):
        for field in unsure:
            # What stands out before a value is its label only if the other items repeat it.
            if len(scope.by_key[scope.key_before(field.place.spot)]) == 1:
                field.around.label = None
    records = template.records(page, TRIED_ITEMS)
    rows = [tuple(record[field.name] for field in fields) for record in records]
    full = {row for row in rows if row.count(None) <= len(fields) // 3}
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


def _heads_a_group(scope: Scope, spot: Spot) -> bool:
    """Say whether a spot is one of several headings, such as the days of a schedule."""
    tags = {box.tag for box in islice(spot.box.upwards(), 2)}
    return not tags.isdisjoint((*HEADINGS, "caption", "summary")) and len(scope.alike(spot)) > 1
