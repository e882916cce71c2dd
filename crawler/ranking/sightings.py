"""How the links to each URL looked on the pages that showed them."""

from array import array
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from crawler.ranking.numbering import Texts
from crawler.search.arrays import Numbers, take

MAX_SIGHTINGS = 3
"""The distinct sightings that a URL keeps. What any other says of the goal fits in its matches."""


class Sighting(NamedTuple):
    """How a link looked on the page whose node is `source`."""

    source: int
    anchor: str
    context: str
    dom_path: str


class Sightings:
    """The first few distinct sightings of each node. A text that recurs is stored once."""

    def __init__(self) -> None:
        self.texts = Texts()
        self.counts = array("B")
        """The number of sightings that each node has."""
        self._firsts = array("I")
        # A record is a source, three texts' numbers, and where the node's next record starts.
        # The one at 0 stands for no sighting.
        self._records = array("i", [-1, 0, 0, 0, 0])

    def __getitem__(self, node: int) -> list[Sighting]:
        texts, found, start = self.texts, [], self._firsts[node]
        while start:
            source, anchor, context, dom_path, start = self._records[start : start + 5]
            found.append(Sighting(source, texts[anchor], texts[context], texts[dom_path]))
        return found

    def add_node(self) -> None:
        """Make room for a new node."""
        self.counts.append(0)
        self._firsts.append(0)

    def add(self, node: int, sighting: Sighting) -> bool:
        """Keep a sighting unless the node has enough, or one like it. Say whether it was kept."""
        if self.counts[node] == MAX_SIGHTINGS:
            return False
        records, texts = self._records, self.texts
        anchor = context = texts.add(sighting.anchor)
        if sighting.context != sighting.anchor:
            context = texts.add(sighting.context)
        last, start = 0, self._firsts[node]
        while start:
            # Most links are a menu seen before, and one more copy of a menu tells nothing.
            if records[start + 1] == anchor and records[start + 2] == context:
                return False
            last, start = start, records[start + 4]
        if last:
            records[last + 4] = len(records)
        else:
            self._firsts[node] = len(records)
        records.fromlist([sighting.source, anchor, context, texts.add(sighting.dom_path), 0])
        self.counts[node] += 1
        return True

    def numbered(self, nodes: Numbers) -> tuple[Numbers, dict[str, Numbers]]:
        """Return all sightings of these nodes: whose each is, and the numbers in each field.

        The first are positions in `nodes`. The number of a text is its number in `texts`.
        """
        levels = [take(self._firsts, nodes)]
        for _ in range(MAX_SIGHTINGS - 1):
            levels.append(take(self._records, levels[-1] + 4))
        starts = np.array(levels)
        owners, starts = starts.nonzero()[1], starts[starts > 0]
        fields = enumerate(Sighting._fields)
        return owners, {name: take(self._records, starts + offset) for offset, name in fields}

    def first_seen_on(self, page: int, links: Iterable[int]) -> dict[int, str]:
        """Return the anchors of those links whose first sighting was on this page."""
        records, firsts = self._records, self._firsts
        return {
            link: self.texts[records[firsts[link] + 1]]
            for link in links
            if records[firsts[link]] == page
        }

    def first_seen_as(self, anchor: str, links: Iterable[int]) -> dict[int, int]:
        """Return the first sources of those links whose first sighting had this anchor."""
        records, firsts, number = self._records, self._firsts, self.texts.find(anchor)
        return {
            link: records[firsts[link]]
            for link in links
            if firsts[link] and records[firsts[link] + 1] == number
        }
