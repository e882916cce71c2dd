"""Marginal utility induced from a node's features."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crawler.search.counters import Floats

Features = NDArray[np.int64]
"""The ids of the features that a node has. An id that is repeated has a higher term frequency."""

MIN_LEAF = 4


class RegressionTree:
    """A regression tree from TF-IDF features to marginal utility (section 5.2 of the paper)."""

    def __init__(self, random_seed: int) -> None:
        self._random_seed = random_seed
        self._vocabulary: Features = np.zeros(0, np.int64)
        self._model: Any = None

    def fit(self, examples: Sequence[Features], utilities: Floats) -> None:
        self._model = None
        if len(examples) < 2 * MIN_LEAF or np.ptp(utilities) == 0:
            return
        # Imported late: it takes a second, which the first requests need not wait for.
        from sklearn.feature_extraction.text import TfidfTransformer
        from sklearn.pipeline import make_pipeline
        from sklearn.tree import DecisionTreeRegressor

        ids, counts = np.unique(np.concatenate(examples), return_counts=True)
        # A rarer feature cannot fill a leaf, so the tree could never split on it.
        self._vocabulary = ids[counts >= MIN_LEAF]
        if len(self._vocabulary):
            self._model = make_pipeline(
                TfidfTransformer(sublinear_tf=True, norm=None),
                DecisionTreeRegressor(min_samples_leaf=MIN_LEAF, random_state=self._random_seed),
            ).fit(self._term_counts(examples), utilities)

    def predict(self, nodes: Sequence[Features]) -> Floats:
        """Each node's utility; 0 for all while the examples show no difference to learn."""
        if self._model is None or not nodes:
            return np.zeros(len(nodes))
        return np.asarray(self._model.predict(self._term_counts(nodes)), np.float64)

    def _term_counts(self, nodes: Sequence[Features]) -> Any:
        from scipy.sparse import csr_matrix

        ids = np.concatenate(nodes)
        rows = np.repeat(np.arange(len(nodes)), [len(features) for features in nodes])
        columns = np.searchsorted(self._vocabulary, ids) % len(self._vocabulary)
        known = self._vocabulary[columns] == ids
        return csr_matrix(
            (np.ones(known.sum(), np.float32), (rows[known], columns[known])),
            shape=(len(nodes), len(self._vocabulary)),
        )
