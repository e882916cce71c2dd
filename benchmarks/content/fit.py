"""Fit the model of main content to four fifths of WCXB's `dev` split, and write its file."""

import argparse
from collections import Counter, defaultdict
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import sparse
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.feature_extraction.text import CountVectorizer
from sklearn.linear_model import LogisticRegression

from benchmarks.content import wcxb
from benchmarks.harvest.options import CACHE
from crawler.document.extract.main import model
from crawler.document.extract.main.page import Page, page_of
from crawler.document.extract.main.signs import Signs
from crawler.document.parsers import parse
from crawler.interpreter import tune

LEAST_SITES = 12
"""The number of sites that must use a name, so that the model knows no one site's."""
NAMELESS = 0.15
"""The share of pages that are shown without their names, as many sites have none that tell."""
TREES = 100
GRAM = 3


class Example(NamedTuple):
    """A page, with which of its runs are content and how much each matters."""

    sample: wcxb.Sample
    page: Page
    signs: Signs
    is_content: np.ndarray
    weights: np.ndarray


def examples(samples: list[wcxb.Sample]) -> list[Example]:
    made = []
    for sample in samples:
        page = page_of(parse(sample.url, "text/html; charset=utf-8", sample.body).html)
        page.measure()
        if not page.runs:
            continue
        labels = _labels(page, sample.truth)
        text = " ".join(run.text for run, label in zip(page.runs, labels, strict=True) if label)
        if not text or wcxb.f1(text, sample.truth) < 0.7:  # the label is not of this markup
            continue
        # As in the measure, each page counts alike, unless hardly any of it is content.
        sizes = page.size**0.9
        whole = max(sizes[labels].sum(), 0.15 * sizes.sum())
        made.append(Example(sample, page, Signs(page), labels, 30 * sizes / whole))
    return made


def _labels(page: Page, truth: str) -> np.ndarray:
    """Say which runs are in the truth. Of two copies, it is the one in the longer match."""
    by_run = [wcxb.words(run.text) for run in page.runs]
    grams, left = (
        _grams([word for run in by_run for word in run]),
        Counter(_grams(wcxb.words(truth))),
    )
    stretches = groupby(range(len(grams)), lambda place: grams[place] in left)
    covered = np.zeros(len(grams) + GRAM)
    for stretch in sorted((list(each) for hit, each in stretches if hit), key=len, reverse=True):
        for place in stretch:
            left[grams[place]] -= 1
            covered[place : place + GRAM] += left[grams[place]] >= 0
    parts = np.split(covered > 0, np.cumsum([len(run) for run in by_run]))
    labels = np.array([2 * part.sum() > len(part) for part in parts[:-1]])
    lines = Counter(tuple(wcxb.words(line)) for line in truth.split("\n"))
    lines.subtract(tuple(run) for run, label in zip(by_run, labels, strict=True) if label)
    for place, run in enumerate(by_run):
        if not labels[place] and not page.linked[place] and lines[tuple(run)] > 0:
            lines[tuple(run)] -= 1
            labels[place] = True
    return labels


def _grams(words: list[str]) -> list[tuple[str, ...]]:
    return [tuple(words[start : start + GRAM]) for start in range(len(words) - GRAM + 1)]


def fit(made: list[Example]) -> dict[str, np.ndarray]:
    """Return the arrays of the model's file.

    Each step learns from what the step before says of sites that it has not seen.
    """
    names = _common_names(made)
    weights, named = _fit_names(made, names)
    rows = [np.hstack([each.signs.plain(), more]) for each, more in zip(made, named, strict=True)]
    opinions = _opinions(made, rows)
    wider = [
        np.hstack([own, each.signs.context(opinion)])
        for each, own, opinion in zip(made, rows, opinions, strict=True)
    ]
    stages = {"first": _boosted(made, rows), "second": _boosted(made, wider)}
    arrays = {"names": np.array(names), "weights": weights.astype(np.float32)}
    for stage, trees in stages.items():
        arrays |= {f"{stage}_{part}": array for part, array in trees._asdict().items()}
    return arrays


def _common_names(made: list[Example]) -> list[str]:
    sites = defaultdict(set)
    for each in made:
        used = {*model.telling_names(each.page), *(run.names for run in each.page.runs)}
        for token in model.tokens(" ".join(used)):
            sites[token].add(each.sample.site)
    return sorted(token for token, users in sites.items() if len(users) >= LEAST_SITES)


def _fit_names(made: list[Example], names: list[str]) -> tuple[np.ndarray, list[np.ndarray]]:
    """Return the weight of each name, and each page's rows by the weights of other sites."""
    counter = CountVectorizer(analyzer=model.tokens, vocabulary=names, dtype=float)
    own = [counter.transform([run.names for run in each.page.runs]) for each in made]
    blocks = [counter.transform(model.telling_names(each.page)) for each in made]
    paths = [own[n] + _around(each.page) @ blocks[n] for n, each in enumerate(made)]

    def weights_from(chosen: list[int]) -> np.ndarray:
        rows = sparse.vstack([paths[n] for n in chosen])
        regression = LogisticRegression(C=0.01, max_iter=300)
        return regression.fit(rows, *_targets([made[n] for n in chosen])).coef_[0]

    without = {fifth: weights_from(_others(made, fifth)) for fifth in _fifths(made)}
    is_tag, chance = np.char.startswith(names, "<"), np.random.default_rng(0)
    rows = []
    for n, each in enumerate(made):
        weights = without[each.sample.fifth] * (is_tag | (chance.random() > NAMELESS))
        rows.append(each.signs.named(own[n] @ weights, blocks[n] @ weights))
    return weights_from(list(range(len(made)))), rows


def _around(page: Page) -> sparse.csr_array:
    """Return a row for each run, with a one for each block that it lies in."""
    runs = np.concatenate([np.arange(block.start, block.stop) for block in page.blocks])
    blocks = np.repeat(np.arange(len(page.blocks)), page.stop - page.start)
    return sparse.csr_array(
        (np.ones(len(runs)), (runs, blocks)), (len(page.runs), len(page.blocks))
    )


def _opinions(made: list[Example], rows: list[np.ndarray]) -> list[np.ndarray]:
    """Return each page's chances, by trees that have not seen its site."""
    without = {}
    for fifth in _fifths(made):
        others = _others(made, fifth)
        without[fifth] = _boosted([made[n] for n in others], [rows[n] for n in others])
    return [without[each.sample.fifth].chances(own) for each, own in zip(made, rows, strict=True)]


def _fifths(made: list[Example]) -> set[int]:
    return {each.sample.fifth for each in made}


def _others(made: list[Example], fifth: int) -> list[int]:
    return [n for n, each in enumerate(made) if each.sample.fifth != fifth]


def _targets(made: list[Example]) -> tuple[np.ndarray, np.ndarray]:
    return np.hstack([each.is_content for each in made]), np.hstack([each.weights for each in made])


def _boosted(made: list[Example], rows: list[np.ndarray]) -> model.Trees:
    booster = HistGradientBoostingClassifier(
        learning_rate=0.08,
        max_iter=TREES,
        max_depth=model.DEPTH,
        max_leaf_nodes=40,
        min_samples_leaf=100,
        l2_regularization=30,
        max_features=0.25,
        max_bins=63,
        early_stopping=False,
        random_state=0,
    ).fit(np.vstack(rows), *_targets(made))
    inner = 2**model.DEPTH - 1
    full = model.Trees(
        np.zeros((TREES, inner), np.int32),
        np.zeros((TREES, inner), np.float32),
        np.zeros((TREES, inner + 1), np.float32),
    )
    for number, (tree,) in enumerate(booster._predictors):
        level = tree.nodes[:1]
        for depth in range(model.DEPTH):
            places = slice(2**depth - 1, 2 ** (depth + 1) - 1)
            full.columns[number, places] = level["feature_idx"]
            full.limits[number, places] = level["num_threshold"]
            # A leaf above the last level stands for both of its children.
            children = tree.nodes[np.column_stack([level["left"], level["right"]]).ravel()]
            level = np.where(np.repeat(level["is_leaf"], 2), np.repeat(level, 2), children)
        full.leaves[number] = level["value"]
    full.leaves[0] += booster._baseline_prediction.item()
    return full


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.content.fit", description=__doc__)
    parser.add_argument("--cache", type=Path, default=CACHE)
    tune()
    tuning = [sample for sample in wcxb.samples(parser.parse_args().cache) if sample.fifth]
    np.savez_compressed(model.FILE, **fit(examples(tuning)))


if __name__ == "__main__":
    main()
