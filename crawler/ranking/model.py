"""A prediction about links that begins as a prior, and is corrected by each crawl's pages."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from crawler.ranking.evidence import COLUMNS, Table, distinct
from crawler.ranking.logistic import corrections
from crawler.search.counters import Floats


@dataclass(frozen=True)
class Prior:
    """The weights that a model starts from: what holds on most sites, in log-odds."""

    base: float
    """Of a link whose cues are all average."""
    cues: Mapping[str, float]
    penalty: float
    """The L2 penalty on each correction, which is the prior's precision."""
    cue_scale: float = 0.7
    """How much more readily a cue's weight is corrected than a feature's. 0 fixes the weights."""


class TrainingSet(NamedTuple):
    """The features of the labelled links, as a sparse matrix without the empty columns."""

    features: Any
    columns: NDArray[Any]

    @classmethod
    def of(cls, table: Table, labelled: int) -> Self:
        from scipy.sparse import csr_array  # late, so that the first requests need not wait

        rows, hashed, values = table.features.where(table.features.rows < labelled)
        used, columns = distinct(hashed, COLUMNS)
        return cls(csr_array((values, (rows, columns)), (labelled, len(used))), used)


class Model:
    """A logistic regression over a link's cues and features, with a Gaussian prior."""

    def __init__(self, prior: Prior) -> None:
        self._prior = prior
        self._base = prior.base
        self._cue_weights: Floats | None = None
        self._feature_weights = np.zeros(COLUMNS, np.float32)
        self._columns = np.zeros(0, np.intp)

    def fit(self, table: Table, examples: TrainingSet, labels: Floats) -> None:
        """The first rows of `table` have these labels. The others only show what is average."""
        cues, prior_weights = self._cues(table)
        average = cues.mean(axis=0)
        cues = np.column_stack([cues[: len(labels)] - average, np.ones(len(labels))])
        prior_weights = np.append(prior_weights, self._prior.base)
        scale = np.append(self._prior.cue_scale * (abs(prior_weights[:-1]) + 0.3) / 1.3, 1.5)

        of_features, of_cues = corrections(
            examples.features, cues * scale, labels, cues @ prior_weights, self._prior.penalty
        )
        self._feature_weights[self._columns] = 0
        self._columns = examples.columns
        self._feature_weights[self._columns] = of_features
        weights = prior_weights + scale * of_cues
        self._cue_weights = weights[:-1]
        self._base = weights[-1] - average @ weights[:-1]

    def log_odds(self, table: Table) -> Floats:
        cues, prior_weights = self._cues(table)
        weights = prior_weights if self._cue_weights is None else self._cue_weights
        return self._base + cues @ weights + self.learned(table)

    def learned(self, table: Table) -> Floats:
        """The part of the log-odds that comes from the site's own words and places."""
        return table.row_sums(table.features.values * self._feature_weights[table.features.columns])

    def _cues(self, table: Table) -> tuple[Floats, Floats]:
        """The cues with their prior weights. Single words have none, but may earn one."""
        names = [name for name in self._prior.cues if name in table.cues]
        words = 4 * np.hstack([table.named, table.near, table.indexed])
        prior_weights = [self._prior.cues[name] for name in names] + [0.0] * words.shape[1]
        return np.column_stack([*(table.cues[name] for name in names), words]), np.array(
            prior_weights
        )
