"""Logistic regression that starts from a prior, and departs from it as the evidence demands."""

from typing import Any

import numpy as np

from crawler.ranking.lbfgs import minimum
from crawler.search.counters import Floats


def sigmoid(log_odds: Floats) -> Floats:
    return np.asarray(0.5 + 0.5 * np.tanh(log_odds / 2), np.float64)


def corrections(
    sparse: Any, dense: Floats, labels: Floats, prior: Floats, penalty: float
) -> tuple[Floats, Floats]:
    """The v and w for which `prior + sparse @ v + dense @ w` is the best log-odds of `labels`.

    Labels run from 0 to 1, and each weight costs `penalty * w² / 2`. scikit-learn's regression
    cannot be given a prior to start from.
    """
    by_feature, width = sparse.T, sparse.shape[1]

    def loss_and_slope(weights: Floats) -> tuple[float, Floats]:
        log_odds = prior + sparse @ weights[:width] + dense @ weights[width:]
        loss = np.logaddexp(0, log_odds).sum() - labels @ log_odds + penalty * weights @ weights / 2
        errors = sigmoid(log_odds) - labels
        return loss, np.concatenate([by_feature @ errors, errors @ dense]) + penalty * weights

    found = minimum(loss_and_slope, np.zeros(width + dense.shape[1]))
    return found[:width], found[width:]
