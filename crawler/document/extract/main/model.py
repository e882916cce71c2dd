"""The chance that each run of a page is content, by a small model that was fitted beforehand.

The names in the markup have a weight each. Boosted trees give a first opinion of each run, and
further trees revise it by the opinions around it. `benchmarks.content.fit` makes the file, from
the labels of Murrough Foley's Web Content Extraction Benchmark (CC BY 4.0).
"""

import re
from collections.abc import Mapping
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from crawler.document.extract.main.page import Numbers, Page, Places
from crawler.document.extract.main.signs import Signs

FILE = Path(__file__).with_name("model.npz")
DEPTH = 6
WRAPPER = 0.7
"""The share of a page's prose from which a block's names say nothing, as in `has-sidebar`."""
BATCH = 256

_TOKEN = re.compile(r"<\w+>|[A-Z][a-z]{2,}|[a-z]{3,}|[A-Z]{3,}(?![a-z])")


class Trees(NamedTuple):
    """Full binary trees of `DEPTH` levels, a row each, with their nodes in breadth-first order."""

    columns: Places
    limits: Numbers
    leaves: Numbers

    def chances(self, rows: Numbers) -> Numbers:
        odds = [self._odds(rows[start : start + BATCH]) for start in range(0, len(rows), BATCH)]
        return np.asarray(1 / (1 + np.exp(-np.concatenate(odds))))

    def _odds(self, rows: Numbers) -> Numbers:
        count, inner = self.columns.shape
        roots = np.arange(count, dtype=np.int32) * inner
        starts = np.arange(len(rows), dtype=np.int32)[:, None] * rows.shape[1]
        at = np.zeros((len(rows), count), np.int32)
        for _ in range(DEPTH):
            node = roots + at
            at = 2 * at + 1 + (rows.take(starts + self.columns.take(node)) > self.limits.take(node))
        leaves = np.arange(count) * (inner + 1) + at - inner
        return np.asarray(self.leaves.take(leaves).sum(axis=1))


class Model:
    """The weights of names, and the trees of the two opinions."""

    def __init__(self, weights: Mapping[str, float], first: Trees, second: Trees) -> None:
        self._first, self._second = first, second
        self._score = lru_cache(20_000)(
            lambda names: sum(weights.get(token, 0.0) for token in tokens(names))
        )

    def chances(self, page: Page) -> Numbers:
        signs = Signs(page)
        own = np.array([self._score(run.names) for run in page.runs], float)
        blocks = np.array([self._score(names) for names in telling_names(page)], float)
        rows = np.hstack([signs.plain(), signs.named(own, blocks)])
        return self._second.chances(np.hstack([rows, signs.context(self._first.chances(rows))]))


def tokens(names: str) -> set[str]:
    """Return the words in some names: `<div> postBody` gives `<div>`, `post` and `body`."""
    return {token.lower() for token in _TOKEN.findall(names)}


def telling_names(page: Page) -> list[str]:
    """Return each block's names, or none where it has no text or wraps the page."""
    prose, sizes = page.held(page.prose), page.stop - page.start
    tells = ((prose < WRAPPER * prose[0]) & (sizes > 0)).tolist()
    return [block.names if told else "" for block, told in zip(page.blocks, tells, strict=True)]


@cache
def fitted() -> Model:
    with np.load(FILE) as arrays:
        first, second = (
            Trees(*(arrays[f"{stage}_{part}"] for part in Trees._fields))
            for stage in ("first", "second")
        )
        weights = dict(zip(arrays["names"].tolist(), arrays["weights"].tolist(), strict=True))
    return Model(weights, first, second)
