"""One value of the sample, and the search for its counterpart on another page or in another item.

No selector is learned, since one sample cannot tell which of its classes and positions will hold.
Each spot is scored against the sample's by all that is known of both. The best one must then be
more like the sample's value than like any of that value's neighbours, or the field is null.
"""

from collections.abc import Collection, Iterator
from functools import cached_property
from heapq import nlargest
from operator import attrgetter
from typing import NamedTuple

from crawler.document.rows.labels import COLONS, key_of
from crawler.document.rows.page import Page
from crawler.document.rows.sample import paths, shapes
from crawler.document.rows.sample.cutting import Cutter
from crawler.document.rows.sample.extent import Extent
from crawler.document.rows.sample.locating import Place, attribute_of
from crawler.document.rows.sample.scope import MAX_SPOTS, Scope, Spot
from crawler.document.rows.sample.signs import Signs
from crawler.document.rows.sample.surroundings import Surroundings
from crawler.errors import quoted

LEAST_LIKENESS, LEAST_WITH_LABEL = 0.5, 0.2
"""How alike the paths must be, without the label and with it."""
SHORTLIST = 5

_score = attrgetter("score")


class _Match(NamedTuple):
    score: float
    spot: Spot
    signs: Signs
    has_label: bool
    value: str = ""


class Field:
    """A named value, with all that the sample says of it."""

    def __init__(self, name: str, scope: Scope, place: Place, given: Collection[str]) -> None:
        """Learn a place. `given` are all the values of the sample."""
        self.name, self.place, self._scope = name, place, scope
        self.around = Surroundings(name, scope, place, given)
        self.path = self.around.path
        self.is_in_title = not scope.item and scope.page.is_named(place.value)
        self._extent = None if place.attribute else Extent(scope.page, place.spot)
        self._cutter = None if place.is_whole else Cutter(place.before, place.value, place.after)
        self._needs_marks = not self.around.is_alone
        """Whether the words beside a value that is cut from a text must be the sample's."""

    @property
    def is_labelled(self) -> bool:
        return bool(self.around.label or (self._cutter and self._cutter.label))

    def describe(self) -> str:
        """Say in words how the value is found."""
        place, around = self.place, self.around
        words = f"the {place.attribute or 'text'} of {place.spot.box.selector}"
        if self._cutter:
            sides = {"after": self._cutter.before[-30:], "before": self._cutter.after[:30]}
            cuts = [f"{side} {quoted(text)}" for side, text in sides.items() if text]
            words += f", {' and '.join(cuts)}"
        if around.label:
            return f"{words}, labelled {quoted(around.label_text)}"
        if around.column and around.column.heading:
            return f"{words}, in the column {quoted(around.column.heading)}"
        return words

    def find(self, scope: Scope) -> tuple[str, Spot] | None:
        """Return this field's value in another scope, and where it stands."""
        found = self._search(scope)
        if found is None and self._as_plain_text and self.path not in scope.elements:
            return self._as_plain_text._search(scope)
        return found

    def text_at(self, page: Page, spot: Spot) -> str:
        """Return the value that a spot would give."""
        if self._extent is None:
            return attribute_of(page, spot.box, self.place.attribute or "")
        text = self._extent.text(page, spot)
        return self._cutter.cut(text).value if self._cutter else text

    @cached_property
    def _as_plain_text(self) -> "Field | None":
        """Return the field as a part of its line, for pages on which it is no link."""
        place, page = self.place, self._scope.page
        line, spot = place.spot.box.parent, place.spot
        if spot.is_loose or place.attribute or spot.box.step not in paths.FORMATTING:
            return None
        if line is None or line not in self._scope.boxes or line.stop - line.start > 5:
            return None
        before = f"{page.text(line.start, spot.start)} {place.before}"
        after = f"{place.after} {page.text(spot.stop, line.stop)}"
        if not key_of(before):
            return None
        plain = Field(self.name, self._scope, Place(Spot.of(line), place.value, before, after), ())
        plain._needs_marks = True
        return plain

    def _search(self, scope: Scope) -> tuple[str, Spot] | None:
        shared = self._scope.single_keys & scope.single_keys
        ours = Signs.of(self._scope, self.place.spot, shared)
        rough = [self._scored(scope, ours, shared, *each) for each in self._candidates(scope)]
        if not rough and (named := self.around.by_names_alone(scope)):  # another layout
            rough = [self._scored(scope, ours, shared, named, has_label=False)]
        read = (self._read(scope, each) for each in nlargest(SHORTLIST, rough, key=_score))
        has_met_rival = False
        for match in sorted(filter(None, read), key=_score, reverse=True):
            if self._is_ruled_out(scope, match):
                continue
            if not match.has_label and self._has_rival(ours, match, shared):
                has_met_rival = True
                continue
            # Where a neighbour has the value's place, a second choice must speak for itself.
            looks_right = shapes.likeness(self.place.value, match.value) >= 0.75
            is_sound = match.has_label or looks_right or ours.shares_a_neighbour(match.signs)
            is_found = match.value and (is_sound or not has_met_rival)
            return (match.value, match.spot) if is_found else None
        return None

    def _candidates(self, scope: Scope) -> Iterator[tuple[Spot, bool]]:
        """Yield the spots that could be the value, each with whether it follows the label."""
        if labelled := list(self.around.after_label(scope)):
            for spot in labelled:
                if paths.likeness(self.path, scope.path(spot.box)) >= LEAST_WITH_LABEL:
                    yield spot, True
            return
        own = self.place.spot
        skips_parent = not own.is_loose and (self._is_beside_others or self.path in scope.elements)
        for path, spots in (scope.texts if own.is_loose else scope.elements).items():
            if not paths.end_alike(self.path, path) or (skips_parent and path == self.path[:-1]):
                continue
            if paths.likeness(self.path, path) >= LEAST_LIKENESS:
                yield from ((spot, False) for spot in spots[:MAX_SPOTS])

    @cached_property
    def _is_beside_others(self) -> bool:
        """Say whether the element around the value's has its label, or other values, as well."""
        own, parent = self.place.spot, self.place.spot.box.parent or self.place.spot.box
        beside = (*range(parent.start, own.start), *range(own.stop, parent.stop))
        return not all(self._scope.page.holders[at].is_struck for at in beside)

    def _scored(
        self, scope: Scope, ours: Signs, shared: set[str], spot: Spot, has_label: bool
    ) -> _Match:
        signs, own = Signs.of(scope, spot, shared), self.place.spot.box
        score = (
            ours.score(signs)
            + 1.5 * (self.around.is_first_of_its_kind and scope.alike(spot)[:1] == [spot])
            + (self._cutter.clues_in(signs.text) if self._cutter else 0)
            - 3 * (spot.box.is_struck != own.is_struck)
            - 1 * (spot.box.is_hidden > own.is_hidden)
            - 10 * (not self.around.is_in_column(scope, spot))
        )
        return _Match(score, spot, signs, has_label)

    def _read(self, scope: Scope, match: _Match) -> _Match | None:
        """Return a match with its value, or None if its text cannot hold one."""
        if self._extent is None:
            return match._replace(value=self.text_at(scope.page, match.spot))
        read: _Match | None = match._replace(value=self._extent.text(scope.page, match.spot))
        if read and self._cutter:
            read = self._cut(self._cutter, read)
        if read and self.is_in_title and scope.page.is_named(read.value):
            return read._replace(score=read.score + 1.5)
        return read

    def _cut(self, cutter: Cutter, match: _Match) -> _Match | None:
        text = match.value
        if cutter.label and not cutter.has_label(text):
            is_bare = cutter.is_label_and_value and not any(map(text.count, COLONS))
            is_own = self.around.names and not self._needs_marks and match.signs.path == self.path
            return match if is_bare and is_own else None
        part = cutter.cut(text)
        is_figure = shapes.is_figure(self.place.value)
        is_alike = shapes.likeness(self.place.value, part.value) > 0.6
        is_plain = is_alike and not self._needs_marks and (is_figure or part.value == text)
        if not (part.is_marked or match.has_label or is_plain):
            return None
        is_lost = is_figure and not shapes.has_digit(part.value)
        return match._replace(
            score=match.score + 3 * part.fit,
            has_label=match.has_label or bool(cutter.label),
            value="" if is_lost else part.value,
        )

    def _is_ruled_out(self, scope: Scope, match: _Match) -> bool:
        if not self.around.is_in_column(scope, match.spot):
            return True
        if match.has_label:
            return self.around.is_past_empty_value(scope, match.spot)
        if match.value and not key_of(match.value) and key_of(self.place.value):
            return match.signs.path != self.path  # an arrow or a bullet, unless in its very place
        return self.around.rules_out(scope, match.spot, match.value)

    def _has_rival(self, ours: Signs, match: _Match, shared: set[str]) -> bool:
        """Say whether a spot is more like something else on the sample than like the value."""
        if self.around.has_no_rivals and match.signs.path == self.path:
            return False
        own, to_beat = self.place.spot, ours.score(match.signs) + 0.3
        alike = self._scope.alike(match.spot, match.signs.path)[:MAX_SPOTS]
        others = (spot for spot in alike if spot.stop <= own.start or spot.start >= own.stop)
        return any(Signs.of(self._scope, s, shared).score(match.signs) > to_beat for s in others)
