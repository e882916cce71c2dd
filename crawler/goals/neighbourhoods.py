"""The pages that are really like some marked pages. Marks move the verdict on no others."""

import math

from pydantic import BaseModel

from crawler.goals.traits import Traits

ASPECTS = {"content": ["words"], "form": ["url", "structure"]}
"""The kinds of trait in each way in which pages can be alike.

Titles are left out. They follow a template, and are too short to show more than that.
"""

Vector = dict[str, float]


class VectorSpace(BaseModel):
    """A way to turn a page into a vector for each aspect."""

    scales: dict[str, Vector]
    """The inverse document frequency of each trait that pages share, by its kind."""
    rare: float
    """The scale of a trait that no pages share, which only makes a page less like all others."""

    def vectors(self, traits: Traits) -> dict[str, Vector]:
        return {aspect: self._vector(traits, kinds) for aspect, kinds in ASPECTS.items()}

    def _vector(self, traits: Traits, kinds: list[str]) -> Vector:
        vector: Vector = {}
        for kind in kinds:
            scales = self.scales[kind]
            values = {
                trait: (1 + math.log(count)) * scales.get(trait, self.rare)
                for trait, count in traits[kind].items()
            }
            length = math.hypot(*values.values()) * math.sqrt(len(kinds))
            vector |= {f"{kind} {t}": value / length for t, value in values.items() if t in scales}
        return vector


class Bound(BaseModel):
    """How like a marked page another must be in one aspect."""

    vector: Vector
    least: float
    """The lowest product of a page with `vector`, less its product with the mean page."""


class Neighbourhoods(BaseModel):
    """The pages around the marks of one side."""

    space: VectorSpace
    mean: dict[str, Vector]
    """The mean of the pages from which the marked ones stand out, by aspect."""
    bounds: list[dict[str, Bound]]
    """The bounds of each marked page, one for each aspect in which it stands out."""

    def includes(self, traits: Traits) -> bool:
        page = self.space.vectors(traits)
        usual = {aspect: _dot(page[aspect], mean) for aspect, mean in self.mean.items()}
        return any(
            all(
                _dot(page[aspect], bound.vector) - usual[aspect] >= bound.least
                for aspect, bound in around_a_mark.items()
            )
            for around_a_mark in self.bounds
        )


def _dot(page: Vector, other: Vector) -> float:
    return sum(page[trait] * other[trait] for trait in page.keys() & other.keys())
