"""Logistic regression that starts from a prior, and departs from it as the evidence demands."""

from typing import Any

import numpy as np

from crawler.ranking.lbfgs import minimum
from crawler.search.arrays import Floats


def sigmoid(log_odds: Floats) -> Floats:
    return np.asarray(0.5 + 0.5 * np.tanh(log_odds / 2), np.float64)


def corrections(
    sparse: Any, dense: Floats, labels: Floats, prior: Floats, penalty: float
) -> tuple[Floats, Floats]:
    """Return the v and w that make `prior + sparse @ v + dense @ w` the best log-odds of `labels`.

    Labels run from 0 to 1, and each weight costs `penalty * w² / 2`.
    """
    # scikit-learn's regression cannot be given a prior.
    by_feature, width = sparse.T, sparse.shape[1]

    def loss_and_slope(weights: Floats) -> tuple[float, Floats]:
        log_odds = prior + sparse @ weights[:width] + dense @ weights[width:]
        chances = sigmoid(log_odds)
        # This is the sum of log(1 + exp(log_odds)), in a form that cannot overflow.
        softplus = np.maximum(log_odds, 0).sum() - np.log(np.maximum(chances, 1 - chances)).sum()
        errors, slope = chances - labels, penalty * weights
        loss = softplus - labels @ log_odds + slope @ weights / 2
        slope[:width] += by_feature @ errors
        slope[width:] += errors @ dense
        return loss, slope

    found = minimum(loss_and_slope, np.zeros(width + dense.shape[1]))
    return found[:width], found[width:]
