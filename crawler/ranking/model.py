"""A prediction about links that begins as a prior, and is corrected by each crawl's pages."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from crawler.ranking.evidence import Table, distinct
from crawler.ranking.link_rows import COLUMNS, Sparse, sparse
from crawler.ranking.logistic import corrections
from crawler.search.arrays import Floats, Numbers


@dataclass(frozen=True)
class Prior:
    """The weights that a model starts from: what holds on most sites, in log-odds."""

    base: float
    """The log-odds of a link whose cues are all average."""
    cues: Mapping[str, float]
    penalty: float
    """The L2 penalty on each correction, which is the prior's precision."""
    cue_scale: float = 0.7
    """How much more readily a cue's weight is corrected than a feature's. 0 fixes the weights."""


class TrainingSet(NamedTuple):
    """The features of the labelled links, as a sparse matrix without the empty columns."""

    features: Sparse
    columns: Numbers

    @classmethod
    def of(cls, table: Table, labelled: int) -> Self:
        """Return the set of the first `labelled` rows of a table."""
        from scipy.sparse import hstack  # late, so that the first requests need not wait

        both = hstack([part[:labelled] for part in table.features], "csr")
        # The two stand side by side, and are to lie on top of each other.
        used, columns = distinct(both.indices & (COLUMNS - 1), COLUMNS)
        return cls(sparse(both.data, columns, both.indptr, len(used)), used)


class Model:
    """A logistic regression over a link's cues and features, with a Gaussian prior."""

    def __init__(self, prior: Prior) -> None:
        self._prior = prior
        self._base = prior.base
        self._cue_weights: Floats | None = None
        self._feature_weights = np.zeros(COLUMNS)
        self._columns = np.zeros(0, np.intp)

    def fit(self, table: Table, examples: TrainingSet, labels: Floats) -> None:
        """Fit the labels of the table's first rows. The other rows only show what is average."""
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
        """Return the part of the log-odds that comes from the site's own words and places."""
        return table.features.times(self._feature_weights)

    def _cues(self, table: Table) -> tuple[Floats, Floats]:
        """Return the cues and their prior weights. Single words have none, but may earn one."""
        names = [name for name in self._prior.cues if name in table.cues]
        words = 4 * np.hstack([table.named, table.near, table.indexed])
        prior_weights = [self._prior.cues[name] for name in names] + [0.0] * words.shape[1]
        cues = np.array([*(table.cues[name] for name in names), *words.T], np.float64)
        # Without any cue, there is still a row for each link.
        return cues.reshape(len(prior_weights), len(words)).T, np.array(prior_weights)
