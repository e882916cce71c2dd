"""The steering bits that a crawl has stored, put in the terms of another goal."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

from crawler.document import steering as bit
from crawler.document.steering import Steering
from crawler.store.rows import PageRow, SightingRow

_TEXTS = (0, bit.NEAR_SHIFT, bit.CARD_SHIFT, bit.INDEX_SHIFT)
_OF_ANY_GOAL = 1 << bit.RESULT_BIT | 1 << bit.INDEXED_BIT | 1 << bit.HEADLINE_BIT


class Rematching:
    """A translator of bits. A word of both goals keeps what is known of it.

    A new word is looked for in what was stored: the titles, and each link's first sightings.
    """

    def __init__(self, earlier: Steering, steering: Steering, *, has_same_patterns: bool) -> None:
        self._steering = steering
        self._is_same = has_same_patterns and earlier.words == steering.words
        places = {word: place for place, word in enumerate(steering.words)}
        self._moves = [(old, places[w]) for old, w in enumerate(earlier.words) if w in places]
        if has_same_patterns:
            self._moves.append((bit.PATTERN_BIT, bit.PATTERN_BIT))
        self._of_link = lru_cache(maxsize=20_000)(self._moved)

    def row(self, row: PageRow, sightings: Iterable[SightingRow]) -> PageRow:
        if self._is_same:
            return row
        read = self._steering.text_matches
        seen = {s.url_id: read(s.anchor) | read(s.context) << bit.NEAR_SHIFT for s in sightings}
        matches: Sequence[int] = row.link_matches or [0] * len(row.links)
        return row._replace(
            words=self._moved(row.words) | self._steering.words_in(row.title),
            link_matches=[
                self._of_link(bits) | seen.get(link, 0)
                for link, bits in zip(row.links, matches, strict=True)
            ],
            indexed_matches=list(map(self._of_link, row.indexed_matches)),
        )

    def _moved(self, bits: int) -> int:
        return (bits & _OF_ANY_GOAL) | sum(
            (bits >> shift + old & 1) << shift + new for shift in _TEXTS for old, new in self._moves
        )
