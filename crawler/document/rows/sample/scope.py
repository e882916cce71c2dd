"""The part of a page that gives one record, and the spots in it where a value can stand."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from crawler.document.rows.labels import Label, key_of, label_before, word_before
from crawler.document.rows.page import Box, Page, Path
from crawler.document.rows.sample import paths
from crawler.document.rows.sample.tables import Tables

EDGE = "^"
"""The key of what lies before the first text of a scope, and after its last."""
MAX_SPOTS = 200
"""The most spots with one path that are looked at."""
REACH = 30
"""The most texts that may lie between a spot and its landmark."""


class Spot(NamedTuple):
    """An element, or texts that lie loose in one beside others."""

    box: Box
    start: int
    stop: int
    is_loose: bool = False

    @classmethod
    def of(cls, box: Box) -> "Spot":
        return cls(box, box.start, box.stop)


class Scope:
    """A whole page, or one item of a list."""

    def __init__(self, page: Page, tables: Tables, item: Sequence[Box] = ()) -> None:
        """Take the siblings that make up an item, or none for the whole page."""
        self.page, self.tables, self.item = page, tables, item
        self.start, self.stop = (item[0].start, item[-1].stop) if item else (0, len(page.texts))
        self.boxes = page.boxes
        if item:
            spanning = tables.cells_from_above(item[0]) if item[0].tag == "tr" else []
            self.boxes = [box for part in (*spanning, *item) for box in part.downwards()]

    def path(self, box: Box) -> Path:
        """Return a box's path. In a list it begins at the item, whose classes may be its own."""
        if not self.item:
            return box.path
        levels = box.depth - self.item[0].depth
        if len(self.item) > 1:
            return ("item", *box.path[-levels - 1 :])
        return ("item", *box.path[-levels:]) if levels else ("item",)

    @cached_property
    def elements(self) -> dict[Path, list[Spot]]:
        """Return the elements by their paths."""
        spots = defaultdict(list)
        for box in self.boxes:
            spots[self.path(box)].append(Spot(box, box.start, box.stop))
        return spots

    @cached_property
    def texts(self) -> dict[Path, list[Spot]]:
        """Return the single texts by the paths of their elements."""
        spots, holders = defaultdict(list), self.page.holders
        for at in range(self.start, self.stop):
            spots[self.path(holders[at])].append(Spot(holders[at], at, at + 1, True))
        return spots

    def alike(self, spot: Spot, path: Path | None = None) -> list[Spot]:
        """Return the spots of this one's sort that have its path, or else `path`."""
        spots = self.texts if spot.is_loose else self.elements
        return spots.get(path or self.path(spot.box), [])

    def ending_in(self, spot: Spot, steps: int) -> list[Spot]:
        """Return the spots of this one's sort whose paths have its last steps."""
        ending = spot.box.path[-steps:]
        spots = self.texts if spot.is_loose else self.elements
        return [each for path in spots if path[-steps:] == ending for each in spots[path]]

    def nearly_alike(self, spot: Spot, least: float) -> list[Spot]:
        """Return the spots whose paths differ from this one's only by some names above it."""
        own = self.path(spot.box)
        near = (path for path in self.elements if len(path) == len(own) and path[-1] == own[-1])
        alike = (path for path in near if paths.likeness(own, path) >= least)
        spots = (each for path in alike for each in self.alike(spot, path))
        return sorted(spots, key=lambda each: each.start)

    @cached_property
    def keys(self) -> list[str]:
        return list(map(key_of, self.page.texts[self.start : self.stop]))

    @cached_property
    def single_keys(self) -> set[str]:
        return {key for key, count in Counter(self.keys).items() if key and count == 1}

    @cached_property
    def by_key(self) -> dict[str, list[int]]:
        """Return for each key the texts that have it."""
        places = defaultdict(list)
        for at, key in enumerate(self.keys, self.start):
            places[key].append(at)
        return places

    def key_before(self, spot: Spot) -> str:
        at = word_before(self.page, spot.start, self.start)
        return EDGE if at is None else self.keys[at - self.start]

    def key_after(self, spot: Spot) -> str:
        first = max(spot.stop - self.start, 0)
        return next(filter(None, self.keys[first : first + 4]), EDGE)

    def label(self, spot: Spot) -> Label | None:
        is_inside = self.start <= spot.start < self.stop
        return label_before(self.page, spot.start, self.start) if is_inside else None

    def landmarks(self, spot: Spot, shared: set[str]) -> tuple[str | None, str | None]:
        """Return the nearest of the `shared` keys before a spot, and the nearest after it."""
        start, stop = max(spot.start - self.start, 0), max(spot.stop - self.start, 0)
        before, after = self.keys[max(start - REACH, 0) : start], self.keys[stop : stop + REACH]
        return (
            next(filter(shared.__contains__, reversed(before)), None),
            next(filter(shared.__contains__, after), None),
        )

    def places(self, spot: Spot) -> list[int]:
        """Return where a spot stands among its siblings, then where its parent does, and so on."""
        levels = spot.box.depth - self.item[0].depth if self.item else 8
        places = [box.place for box in islice(spot.box.upwards(), levels)]
        if len(self.item) > 1:
            *_, top = islice(spot.box.upwards(), levels + 1)
            places.append(sum(each.tag == top.tag for each in self.item if each.start < top.start))
        if spot.is_loose:
            earlier = self.page.holders[spot.box.start : spot.start]
            places.insert(0, earlier.count(spot.box))
        return places
