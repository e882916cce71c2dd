"""What sets a sample's value apart from its neighbours, and so rules out their counterparts."""

import re
from collections.abc import Collection, Iterator
from functools import cached_property
from itertools import filterfalse, islice, takewhile

from crawler.document.rows.labels import are_one_label, key_of, word_before
from crawler.document.rows.page import Box, Page
from crawler.document.rows.sample import paths, shapes
from crawler.document.rows.sample.locating import Place
from crawler.document.rows.sample.scope import MAX_SPOTS, Scope, Spot
from crawler.text.plain import terms

SAME_PATH = 0.85
"""The likeness from which two paths differ only by a class or a link."""

# A build tool's class stands for a style, and changes with it.
_IS_GENERATED = re.compile(r"(?i)(css|sc|jsx)-.*|.*\d[a-z]+\d.*").fullmatch


class Surroundings:
    """The label, the column and the classes of one value on the sample."""

    def __init__(self, name: str, scope: Scope, place: Place, given: Collection[str]) -> None:
        """Look around a place. A text that has one of the `given` values is no label."""
        self._name, self._scope, self._place = name, scope, place
        self._spot = spot = place.spot
        self.path = scope.path(spot.box)
        self.is_alone = len(scope.alike(spot)) <= (spot.stop - spot.start if spot.is_loose else 1)
        """Whether nothing else has its path."""
        self.column = scope.tables.column(spot.box)
        label = None if key_of(place.before) or place.attribute else scope.label(spot)
        is_headed = self.column is not None and bool(self.column.heading)
        is_label = label and (label.is_sure or not is_headed)
        text = scope.page.texts[label.at] if label else ""
        is_given = any(each == text or (len(each) > 5 and each in text) for each in given)
        self.label = label if is_label and not is_given else None

    @property
    def label_text(self) -> str:
        return self._scope.page.texts[self.label.at] if self.label else ""

    def after_label(self, scope: Scope) -> Iterator[Spot]:
        """Yield the spots of the value's sort that follow its label in another scope."""
        if self.label is None:
            return
        key, page = key_of(self.label_text), scope.page
        keys = (each for each in scope.by_key if each[:2] == key[:2] and are_one_label(key, each))
        begins_with_sign = not key_of(self._scope.page.texts[self._spot.start])
        for at in islice((at for each in keys for at in scope.by_key[each]), MAX_SPOTS):
            for start in range(at + 1, min(at + 6, scope.stop)):
                text = Spot(page.holders[start], start, start + 1, is_loose=True)
                has_words = bool(key_of(page.texts[start]))
                if has_words or begins_with_sign:
                    yield from self._spots_from(text)
                if has_words and not text.box.is_struck:
                    break

    def _spots_from(self, text: Spot) -> list[Spot]:
        boxes = takewhile(lambda box: box.start == text.start, text.box.upwards())
        return [text] if self._spot.is_loose else list(map(Spot.of, boxes)) or [text]

    def is_in_column(self, scope: Scope, spot: Spot) -> bool:
        """Say whether a spot lies in the value's column, where columns mean something."""
        ours = self.column
        if ours is None or not self._has_column:
            return True
        theirs = scope.tables.column(spot.box)
        if theirs and ours.heading and theirs.heading:
            return are_one_label(ours.heading, theirs.heading)
        return theirs is not None and ours.number == theirs.number

    def is_past_empty_value(self, scope: Scope, spot: Spot) -> bool:
        """Say whether the text after the label belongs to the next row, as its own is empty."""
        if self.label is None:
            return False
        page, label = scope.page, word_before(scope.page, spot.start) or 0
        ours = _levels_to_row(self._scope.page, self.label.at, self._spot.start)
        if _levels_to_row(page, label, spot.start) > ours:
            return True
        # In a row of siblings, the next label is built like this one, and the value is not.
        is_built_as_label = page.holders[spot.start].step == page.holders[label].step
        own_holders = self._scope.page.holders
        if own_holders[self.label.at].step != own_holders[self._spot.start].step:
            return is_built_as_label and page.holders[spot.start] is not page.holders[label]
        if spot.stop >= scope.stop:
            return False
        following = scope.label(Spot(page.holders[spot.stop], spot.stop, spot.stop + 1))
        is_label = following is not None and following.at >= spot.start
        return is_label and is_built_as_label

    def rules_out(self, scope: Scope, spot: Spot, value: str) -> bool:
        """Say whether a spot without the value's label is something else, however it has scored."""
        own, alike = self._spot.box, len(scope.alike(spot))
        is_same_path = paths.likeness(self.path, scope.path(spot.box)) >= SAME_PATH
        around = {n for b in islice(spot.box.upwards(), len(self._wrappers) + 1) for n in b.names}
        is_named_so = not self._telling_words.isdisjoint(terms(" ".join(around)))
        has_names = is_named_so or not self.names.isdisjoint(around)
        is_in_other_list = self.is_alone and alike > 2 and not is_same_path
        if spot.box.is_struck > own.is_struck or is_in_other_list or (self.names and not has_names):
            return True
        if is_named_so and not (self.label and self.names.isdisjoint(around) and scope.label(spot)):
            return False
        theirs, is_only = scope.label(spot), self.is_alone and alike == 1
        if self.label:
            return not (is_only and is_same_path and theirs is None)
        is_marked = has_names or (self.is_first_of_its_kind and own.names and is_same_path)
        if is_marked or self._has_column or is_only:
            return False
        if theirs and theirs.is_sure and not self._scope.label(self._spot):
            return True
        return shapes.is_figure(self._place.value) and not shapes.has_digit(value)

    @property
    def has_no_rivals(self) -> bool:
        """Say whether a spot with the value's very path cannot be taken for a neighbour."""
        return self.is_first_of_its_kind or (self._has_column and self._is_alone_in_cell)

    @cached_property
    def is_first_of_its_kind(self) -> bool:
        """Say whether any spots with its path are more of the same, as further authors are."""
        scope, own = self._scope, self._spot
        first, *others = scope.alike(own)[:MAX_SPOTS] or [own]
        if first.start != own.start or own.is_loose or self.column:
            return False
        is_figure = shapes.is_figure(scope.page.text_of(own.box))
        neighbours = [spot.box for spot in others if spot.box.parent is own.box.parent]
        if any(shapes.is_figure(scope.page.text_of(box)) != is_figure for box in neighbours):
            return False
        if any(scope.key_before(s) != scope.key_before(own) and scope.label(s) for s in others):
            return False
        return own.box.tag == "a" or (bool(own.box.names) and not neighbours)

    @cached_property
    def names(self) -> set[str]:
        """Return the classes around the value that its neighbours do not have."""
        scope, spot = self._scope, self._spot
        names = {name for box in self._wrappers for name in box.names}
        names = set(filterfalse(_IS_GENERATED, names))
        *_, near = islice(spot.box.upwards(), 4)
        for box in scope.boxes if scope.item else near.downwards():
            if box.stop <= spot.start or box.start >= spot.stop:
                names.difference_update(box.names)
        return names

    @cached_property
    def _wrappers(self) -> list[Box]:
        """Return the value's element, and those around it that hold at most one more text."""
        item, spot = self._scope.item, self._spot
        size, top = spot.stop - spot.start, item[0].depth if len(item) == 1 else 0
        boxes = takewhile(lambda box: box.depth > top, islice(spot.box.upwards(), 4))
        return [box for box in boxes if box is spot.box or box.stop - box.start <= size + 1]

    @cached_property
    def _telling_words(self) -> set[str]:
        """Return the words by which the markup calls the value what the user or its label does."""
        said = terms(f"{self._name} {self.label_text}")
        return set(said).intersection(terms(" ".join(self.names)))

    def by_names_alone(self, scope: Scope) -> Spot | None:
        """Return the only spot whose path ends in what the value's alone ends in on the sample."""
        named = (n for n in (1, 2, 3) if " " in self.path[-n:][0] or self.path[-n:][0] == "h1")
        if scope.item or (length := next(named, None)) is None:
            return None
        ours, theirs = (each.ending_in(self._spot, length) for each in (self._scope, scope))
        if len(ours) != 1 or len(theirs) != 1:
            return None
        return theirs[0] if bool(theirs[0].box.aside) == bool(self._spot.box.aside) else None

    @property
    def _has_column(self) -> bool:
        """Say whether the value is in a cell under a heading, or in a list of a table's rows."""
        item = self._scope.item
        is_in_row = len(item) == 1 and item[0].tag == "tr"
        return self.column is not None and (is_in_row or bool(self.column.heading))

    @cached_property
    def _is_alone_in_cell(self) -> bool:
        columns = (self._scope.tables.column(each.box) for each in self._scope.alike(self._spot))
        return sum(column == self.column for column in columns) == 1


def _levels_to_row(page: Page, label: int, value: int) -> int:
    """Count the elements around a label that do not hold its value, less those that only format."""
    own = takewhile(lambda box: not box.holds(value), page.holders[label].upwards())
    return sum(box.step not in paths.FORMATTING for box in own)
