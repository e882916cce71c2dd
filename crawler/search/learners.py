"""Regressions on a node's TF-IDF features."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from crawler.search.arrays import Floats
from crawler.search.features import Features, Vocabulary

MIN_LEAF = 4
NEIGHBOURS = 5


class Learner(ABC):
    """A regression from bags of features to numbers.

    scikit-learn is imported late: it takes a second, which a first request need not wait for.
    """

    _vocabulary = Vocabulary()
    _model: Any = None

    def fit(self, examples: Sequence[Features], utilities: Floats) -> None:
        self._model = None
        if len(examples) < 2 * MIN_LEAF or np.ptp(utilities) == 0:
            return
        # A rarer feature cannot fill a leaf, so a tree could never split on it.
        self._vocabulary = Vocabulary(examples, MIN_LEAF)
        if len(self._vocabulary):
            from sklearn.feature_extraction.text import TfidfTransformer
            from sklearn.pipeline import make_pipeline

            model = make_pipeline(TfidfTransformer(sublinear_tf=True, norm=None), self._regressor())
            self._model = model.fit(self._vocabulary.matrix(examples), utilities)

    def predict(self, nodes: Sequence[Features]) -> Floats:
        """Return each node's utility, or 0 while the examples show no difference to learn."""
        if self._model is None or not nodes:
            return np.zeros(len(nodes))
        return np.asarray(self._model.predict(self._vocabulary.matrix(nodes)), np.float64)

    @abstractmethod
    def _regressor(self) -> Any: ...


class RegressionTree(Learner):
    """A regression tree over features weighted by TF-IDF."""

    def __init__(self, random_seed: int) -> None:
        self._random_seed = random_seed

    def _regressor(self) -> Any:
        from sklearn.tree import DecisionTreeRegressor

        return DecisionTreeRegressor(min_samples_leaf=MIN_LEAF, random_state=self._random_seed)


class NearestNeighbours(Learner):
    """The mean utility of the most similar examples, by cosine."""

    def _regressor(self) -> Any:
        from sklearn.neighbors import KNeighborsRegressor

        return KNeighborsRegressor(NEIGHBOURS, metric="cosine")
