"""From example pages to a classifier, and a measure of how far it can be trusted."""

import statistics
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from sklearn.feature_extraction import DictVectorizer
from sklearn.feature_extraction.text import ENGLISH_STOP_WORDS
from sklearn.linear_model import LogisticRegression

from crawler.goals.classifier import (
    ON_SAME_SITE,
    Centroid,
    Classifier,
    Contrast,
    Resemblance,
    cosine,
    coverage,
    unit,
    wording,
)
from crawler.goals.traits import Traits
from crawler.records import Quality
from crawler.text.plain import stem
from crawler.text.words import FUNCTION_WORDS
from crawler.url import urls

ENOUGH_POSITIVES = 5
ENOUGH_NEGATIVES = 10
"""The fewest negatives that stand for all other pages.

With fewer, a page must also resemble the positives.
"""
CENTROID_WORDS = 5000
FOLDS = 5
POOR = 0.7

_EMPTY_WORDS = frozenset(map(stem, ENGLISH_STOP_WORDS | FUNCTION_WORDS))


class Sample(NamedTuple):
    """An example page, as training sees it."""

    url: str
    """The page's URL, which is empty for HTML that came without one."""
    traits: Traits


def train(positives: Sequence[Sample], negatives: Sequence[Sample]) -> Classifier:
    samples = [*positives, *negatives]
    # Otherwise having a URL at all would be what tells the two sides apart.
    kinds = [kind for kind in ON_SAME_SITE if kind != "url" or all(each.url for each in samples)]
    sides = [(k, [p.traits[k] for p in positives], [n.traits[k] for n in negatives]) for k in kinds]
    panels: list[list[Contrast] | list[Resemblance]] = []
    if negatives:
        panels.append([expert for side in sides for expert in _contrast(*side)])
    centroid = None
    # The crawl's own pages do not stand in for negatives, or a verdict would depend on its order.
    if len(negatives) < ENOUGH_NEGATIVES:
        centroid = _centroid(positives)
        panels.append([expert for kind, good, _ in sides for expert in _resemblance(kind, good)])
    sites = sorted({urls.site(sample.url) for sample in samples if sample.url})
    return Classifier(panels=panels, centroid=centroid, sites=sites, template=_template(samples))


def assess(positives: Sequence[Sample], negatives: Sequence[Sample]) -> Quality:
    """Cross-validate the examples: judge each by a classifier that has not seen it."""
    accepted = [0, 0]
    folds = FOLDS if len(positives) > 1 else 0
    for fold in range(folds):
        sides = (positives, negatives)
        classifier = train(
            *([s for n, s in enumerate(side) if n % folds != fold] for side in sides)
        )
        for number, side in enumerate(sides):
            margins = (classifier.margins(*sample) for sample in side[fold::folds])
            accepted[number] += sum(sum(margin.values()) > 0 for margin in margins)
    right, wrong = accepted
    recall = right / len(positives) if folds else None
    is_tested = bool(folds and negatives)
    warnings = []
    if len(positives) < ENOUGH_POSITIVES:
        warnings.append(f"give at least {ENOUGH_POSITIVES} positive examples")
    if is_tested and (right / len(positives) + 1 - wrong / len(negatives)) / 2 < POOR:
        warnings.append("the positive and negative examples cannot be told apart")
    elif recall is not None and recall < 0.5:
        warnings.append("the positive examples have little in common")
    return Quality(
        positives=len(positives),
        negatives=len(negatives),
        recall=recall,
        precision=right / max(right + wrong, 1) if is_tested else None,
        f1=2 * right / (right + wrong + len(positives)) if is_tested else None,
        warnings=warnings,
    )


def _contrast(kind: str, good: list[Counter[str]], bad: list[Counter[str]]) -> Iterator[Contrast]:
    """Yield the expert that tells the two sides apart by one kind of trait, if any can."""
    # Traits are scaled by how unevenly the sides have them, which beats IDF on so few pages.
    vectorizer = DictVectorizer()
    if not any(good + bad):
        return
    counts = vectorizer.fit_transform(good + bad).tocsr()
    labels = np.arange(len(good) + len(bad)) < len(good)
    for_it, against = (counts[side].getnnz(axis=0) for side in (labels, ~labels))
    scales = abs(np.log((for_it / len(good) + 0.05) / (against / len(bad) + 0.05)))
    used = np.flatnonzero(scales * (for_it + against >= min(2, len(good), len(bad))))
    if not len(used):
        return
    counts.data = 1 + np.log(counts.data)
    scaled = counts[:, used].multiply(scales[used]).tocsr()
    lengths = np.sqrt(np.asarray(scaled.power(2).sum(axis=1)))
    softness = 0.3 * float(np.median(lengths[lengths > 0]))
    rows = scaled.multiply(1 / np.hypot(lengths, softness)).tocsr()
    # No intercept, so that a page with no known trait is left undecided.
    model = LogisticRegression(C=10, class_weight="balanced", fit_intercept=False).fit(rows, labels)
    margins, names = model.decision_function(rows), vectorizer.feature_names_
    yield Contrast(
        kind=kind,
        at_home=0.55 * margins[labels].mean() + 0.45 * margins[~labels].mean(),
        elsewhere=0,
        softness=softness,
        weights={
            names[column]: (round(scales[column], 4), round(weight, 4))
            for column, weight in zip(used, model.coef_[0], strict=True)
        },
    )


def _resemblance(kind: str, pages: list[Counter[str]]) -> Iterator[Resemblance]:
    """Yield the expert for what the positives share of one kind of trait, if they share any."""
    # What is usual is measured by leaving each page out in turn.
    ignored = () if kind in ("url", "structure") else _EMPTY_WORDS
    uses = Counter(trait for page in pages for trait in page if trait not in ignored)
    shared = _shared(uses, len(pages))
    if len(pages) > 1:
        common = Counter({trait: uses[trait] for trait in (uses if len(pages) == 2 else shared)})
        rests = ((common - Counter(page.keys()), page) for page in pages[:50])
        shares = [coverage(_shared(rest, len(pages) - 1), page) for rest, page in rests]
    else:
        shares = [coverage(shared, pages[0]) * guess for guess in (0.3, 0.7)]
    if shared and (usual := statistics.fmean(shares)):
        deviation = float(np.hypot(statistics.pstdev(shares), 0.07 * usual))
        yield Resemblance(
            kind=kind, at_home=-0.7, elsewhere=-1.2, shared=shared, usual=usual, deviation=deviation
        )


def _centroid(positives: Sequence[Sample]) -> Centroid | None:
    vectors = [wording(sample.traits) for sample in positives]
    total = Counter[str]()
    for vector in vectors:
        total.update(vector)
    rests = (({w: x - v.get(w, 0) for w, x in total.items()}, v) for v in vectors[:20])
    alike = [cosine(unit({w: x for w, x in rest.items() if x > 1e-9}), v) for rest, v in rests]
    if not (usual := statistics.fmean(alike)):
        return None
    return Centroid(mean=unit(dict(total.most_common(CENTROID_WORDS))), usual=usual)


def _shared(uses: Counter[str], pages: int) -> dict[str, float]:
    """Weigh the traits: one of all pages weighs 1, and one of a single page in several nothing."""
    if pages == 1:
        return dict.fromkeys(uses, 1.0)
    return {trait: ((n - 1) / (pages - 1)) ** 2 for trait, n in uses.items() if n > 1}


def _template(samples: Sequence[Sample]) -> list[str]:
    """Return the markup that nearly all examples have, unless any hand-written page has it too."""
    pages = [sample.traits["structure"] for sample in samples]
    uses = Counter(trait for page in pages for trait in page)
    common = sorted(trait for trait, n in uses.items() if n >= 0.9 * len(pages))
    named = [trait for trait in common if ">" not in trait]
    if len(named) >= 3:
        return named
    return common if len(common) >= 0.4 * statistics.median(map(len, pages)) else []
