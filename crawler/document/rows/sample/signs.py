"""How alike two spots are, by their paths, their neighbours, their places and their shapes."""

import math
from typing import NamedTuple, Self

from crawler.document.rows.page import Path
from crawler.document.rows.sample import paths, shapes
from crawler.document.rows.sample.scope import EDGE, Scope, Spot


class Signs(NamedTuple):
    """What is compared of two spots."""

    path: Path
    before: str
    after: str
    landmarks: tuple[str | None, str | None]
    """The nearest texts that both pages have once, which are likely to be their template's."""
    places: list[int]
    text: str

    @classmethod
    def of(cls, scope: Scope, spot: Spot, shared: set[str]) -> Self:
        return cls(
            scope.path(spot.box),
            scope.key_before(spot),
            scope.key_after(spot),
            scope.landmarks(spot, shared),
            scope.places(spot),
            scope.page.text(spot.start, min(spot.stop, spot.start + 20)),
        )

    def score(self, other: "Signs") -> float:
        marks = zip(self.landmarks, other.landmarks, strict=True)
        moves = [abs(a - b) for a, b in zip(self.places, other.places, strict=False)]
        return (
            4 * paths.likeness(self.path, other.path)
            + 1.5 * _agree(self.before, other.before)
            + 0.7 * _agree(self.after, other.after)
            + sum(w for w, (a, b) in zip((0.8, 0.4), marks, strict=True) if a and a == b)
            + 1 / (1 + sum(math.sqrt(move) for move in moves))
            + 2.0
            * (bool(own := shapes.own_label(self.text)) and own == shapes.own_label(other.text))
            + 2.5 * shapes.likeness(self.text, other.text)
        )

    def shares_a_neighbour(self, other: "Signs") -> bool:
        return _agree(self.before, other.before) + _agree(self.after, other.after) >= 1


def _agree(key: str, other: str) -> float:
    """Return 1 for equal neighbours. An edge or a bare number says little."""
    if key != other:
        return 0.0
    return 0.3 if key == EDGE or not key.strip("0 ") else 1.0
