"""From a user's marks to a correction of the goal's verdicts.

It is a ridge regression of how far each margin is off. A mark asks for a clear margin on its side.
An unmarked page asks, far more weakly, to be left as it is, so that what all pages share says
nothing. Unless the marks prove able to tell right from wrong, it moves only their neighbourhoods.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from sklearn.feature_extraction import DictVectorizer

from crawler.document.document import Document
from crawler.goals.judge import Judge
from crawler.goals.marks import ROUNDING, Correction, Side, is_open, margin, scaled
from crawler.goals.neighbourhood_training import find_neighbourhoods
from crawler.goals.neighbourhoods import Neighbourhoods
from crawler.goals.traits import Traits, traits_of

MAX_UNMARKED = 200
"""The most goals and near misses against which the marked pages are held."""
KINDS = {"words": 1.0, "title": 0.5, "headings": 0.3, "url": 0.7, "structure": 0.7}
"""The weight of each kind of trait."""
CLEAR = 0.5
MARK_DOUBT = 0.05
UNMARKED_DOUBT = 10.0
"""The ridge on an unmarked page, as `MARK_DOUBT` is that on a marked one."""
# Such a pair says more together than apart.
DOUBT_PER_PAIR = 40.0
"""The rise of `UNMARKED_DOUBT` for each pair of a right and a wrong mark."""
PROVEN = 0.75
"""The share of each side's marks that the other marks must predict, for all pages to be moved."""


class MarkedSample(NamedTuple):
    """A stored page, as the training sees it."""

    traits: Traits
    margin: float
    mark: bool | None


def samples_of(
    documents: Iterable[Document], judge: Judge, marks: Mapping[str, bool]
) -> Iterator[MarkedSample]:
    """Yield the pages that marks could move. `judge` must know no marks."""
    for document in documents:
        if is_open(verdict := judge.verdict(document)) or document.url in marks:
            yield MarkedSample(traits_of(document), margin(verdict), marks.get(document.url))


def train(given: Iterable[MarkedSample]) -> Correction | None:
    """Learn a correction from the marks, or return None if none disagrees with the goal."""
    samples = list(given)
    if all(each.mark in (None, each.margin > 0) for each in samples):
        return None
    scales = {kind: _scales([each.traits[kind] for each in samples]) for kind in KINDS}
    if not any(scales.values()):
        return None
    vectorizer = DictVectorizer()
    rows = vectorizer.fit_transform([dict(_vector(each.traits, scales)) for each in samples])
    mean = np.asarray(rows.mean(axis=0)).ravel()
    centring = np.eye(len(samples)) - 1 / len(samples)
    likeness = centring @ (rows @ rows.T).toarray() @ centring + 1  # the 1 is for the bias
    marks = Counter(each.mark for each in samples)
    unmarked = UNMARKED_DOUBT + DOUBT_PER_PAIR * min(marks[True], marks[False])
    doubt = np.diag([unmarked if each.mark is None else MARK_DOUBT for each in samples])
    inverse = np.linalg.inv(likeness + doubt)
    shares = inverse @ list(map(_error, samples))
    found = rows.T @ (centring @ shares)
    weights: dict[str, dict[str, float]] = {kind: {} for kind in KINDS}
    for (kind, trait), weight in zip(vectorizer.feature_names_, found, strict=True):
        weights[kind][trait] = round(weight * KINDS[kind], ROUNDING)
    # For a ridge regression, this is how far each sample would be off if it were left out.
    is_proven = _is_proven(samples, shares / np.diag(inverse))
    limits = {} if is_proven else _limits(samples)
    return Correction(
        scales=scales, weights=weights, bias=shares.sum() - mean @ found, limits=limits
    )


def _is_proven(samples: list[MarkedSample], left_out_errors: NDArray[Any]) -> bool:
    """Say whether the marks of both sides are predicted, each by all the others."""
    hits: dict[bool, list[bool]] = {True: [], False: []}
    for sample, error in zip(samples, left_out_errors, strict=True):
        if sample.mark is not None:
            predicted = sample.margin + _error(sample) - error
            hits[sample.mark].append((predicted > 0) == sample.mark)
    return all(len(side) > 1 and np.mean(side) >= PROVEN for side in hits.values())


def _limits(samples: list[MarkedSample]) -> dict[Side, Neighbourhoods | None]:
    goals = [each for each in samples if each.margin > 0]
    misses = [each for each in samples if each.margin <= 0]
    # Where the near misses are all of one kind, right marks speak for that kind. The same for
    # wrong marks would drop every goal.
    right = _around(misses, mark=True) or _around(samples, mark=True)
    return {"right": right, "wrong": _around(goals, mark=False)}


def _around(samples: list[MarkedSample], *, mark: bool) -> Neighbourhoods | None:
    """Find the neighbourhoods of the pages whose verdicts this mark contradicts."""
    marked, others = [], []
    for each in samples:
        if each.mark == mark and (each.margin > 0) != mark:
            marked.append(each.traits)
        else:
            others.append(each.traits)
    return find_neighbourhoods(marked, others) if marked else None


def _error(sample: MarkedSample) -> float:
    return 0.0 if sample.mark is None else (CLEAR if sample.mark else -CLEAR) - sample.margin


def _scales(pages: list[Counter[str]]) -> dict[str, float]:
    """Return the inverse document frequency of the traits that some pages share, and not all."""
    uses = Counter(trait for page in pages for trait in page)
    shared = {trait: n for trait, n in uses.items() if 1 < n < len(pages)}
    return {trait: round(math.log((len(pages) + 1) / n), ROUNDING) for trait, n in shared.items()}


def _vector(
    traits: Traits, scales: Mapping[str, Mapping[str, float]]
) -> Iterator[tuple[tuple[str, str], float]]:
    for kind, weight in KINDS.items():
        vector = scaled(traits[kind], scales[kind])
        yield from (((kind, trait), weight * value) for trait, value in vector.items())
