"""From the marks that contradict a goal to the neighbourhoods that they speak for.

Two marked pages that are alike show how alike a third must be. Likeness is a product of vectors
from which the mean page is taken, so that a template or words that all pages share say nothing.
"""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.stats import binom
from sklearn.feature_extraction import DictVectorizer

from crawler.goals.neighbourhoods import ASPECTS, Bound, Neighbourhoods, Vector, VectorSpace
from crawler.goals.traits import Traits

REACH = 0.7
"""The likeness to a marked page that is needed, as a share of the nearest marked page's."""
NOISE = 3.0
"""The least likeness that counts, in standard deviations of that between unrelated pages."""
LEAST_IN_FORM = 0.05
"""The likeness in form from which two marked pages ask the same of a third."""
LEAST_ALONE = 0.4
"""The likeness in content that is needed beside a marked page that is like no other marked one."""
CHANCE = 1 / 3
"""The highest probability that as many marks would lie near a marked page at random."""
MAX_NEIGHBOURHOODS = 100
ROUNDING = 5


class _Aspect:
    """The likeness of some pages to each other in one aspect."""

    def __init__(self, vectors: list[Vector]) -> None:
        vectorizer = DictVectorizer()
        rows = vectorizer.fit_transform(vectors)
        mean = np.asarray(rows.mean(axis=0)).ravel()
        variances = np.asarray(rows.multiply(rows).mean(axis=0)).ravel() - mean**2
        usual = rows @ mean
        self._vectors = vectors
        self._offsets = mean @ mean - usual
        self.mean = _rounded(dict(zip(vectorizer.feature_names_, mean, strict=True)))
        self.likeness: NDArray[Any] = (rows @ rows.T).toarray() - usual + self._offsets[:, None]
        # With independent traits, the product of two pages has the norm of their variances as its
        # deviation. Pages that are all the same have none, and differ only by rounding.
        self.noise = max(NOISE * float(np.linalg.norm(variances)), 0.01)

    def bound(self, page: int, least: float) -> Bound:
        return Bound(vector=_rounded(self._vectors[page]), least=least - self._offsets[page])


def find_neighbourhoods(
    marked: Sequence[Traits], others: Sequence[Traits]
) -> Neighbourhoods | None:
    """Find where the marked pages gather among the others. None if they gather nowhere."""
    pages = [*marked, *others]
    space = _space(pages)
    vectors = [space.vectors(page) for page in pages]
    aspects = {
        name: _Aspect([each[name] for each in vectors])
        for name in ASPECTS
        if any(each[name] for each in vectors)
    }
    if "content" not in aspects:
        return None
    bounds = []
    for page in range(0, len(marked), math.ceil(len(marked) / MAX_NEIGHBOURHOODS)):
        needed = _needed_likeness(aspects, page, len(marked))
        # Its surroundings count too, since a bound that is drawn around marks is rich in them.
        near = np.all(
            [aspects[n].likeness[page] >= least / 2 for n, least in needed.items()], axis=0
        )
        if binom.sf(near[: len(marked)].sum() - 1, len(marked), near.mean()) <= CHANCE:
            bounds.append({name: aspects[name].bound(page, needed[name]) for name in needed})
    mean = {name: aspect.mean for name, aspect in aspects.items()}
    return Neighbourhoods(space=space, mean=mean, bounds=bounds) if bounds else None


def _needed_likeness(aspects: dict[str, _Aspect], page: int, marks: int) -> dict[str, float]:
    """Say how like this marked page another must be. A folder or a template is never enough."""
    content = aspects["content"]
    rest = [other for other in range(marks) if other != page]
    nearest = max(rest, key=content.likeness[page].__getitem__, default=None)
    if nearest is None or content.likeness[page, nearest] < content.noise:
        return {"content": max(LEAST_ALONE, REACH * content.likeness[page, page])}
    return {
        name: REACH * aspect.likeness[page, nearest]
        for name, aspect in aspects.items()
        if aspect.likeness[page, nearest] >= (content.noise if aspect is content else LEAST_IN_FORM)
    }


def _space(pages: list[Traits]) -> VectorSpace:
    def scales(kind: str) -> Vector:
        uses = Counter(trait for page in pages for trait in page[kind])
        return _rounded({t: math.log((len(pages) + 1) / n) for t, n in uses.items() if n > 1})

    kinds = [kind for aspect in ASPECTS.values() for kind in aspect]
    return VectorSpace(scales={kind: scales(kind) for kind in kinds}, rare=math.log(len(pages) + 1))


def _rounded(vector: Vector) -> Vector:
    return {trait: round(float(value), ROUNDING) for trait, value in vector.items()}
