import numpy as np
import pytest
from scipy.optimize import minimize

from crawler.ranking.lbfgs import minimum
from crawler.ranking.logistic import sigmoid


def regression(seed):
    """A penalised logistic loss of random size, whose prior may be far off."""
    chance = np.random.default_rng(seed)
    rows, width = chance.integers(1, 200, 2)
    features = chance.random((rows, width)) * (chance.random((rows, width)) < 0.1)
    labels, prior = chance.random(rows).round(seed % 2), chance.normal(0, 5, rows)

    def loss_and_slope(weights):
        log_odds = prior + features @ weights
        loss = np.logaddexp(0, log_odds).sum() - labels @ log_odds + weights @ weights / 2
        return loss, (sigmoid(log_odds) - labels) @ features + weights

    return loss_and_slope, np.zeros(width)


def test_it_comes_within_a_thousandth_of_the_minimum_that_scipy_finds():
    for seed in range(50):
        function, start = regression(seed)
        least = minimize(function, start, jac=True, method="L-BFGS-B", tol=1e-12).fun
        assert function(minimum(function, start))[0] == pytest.approx(least, rel=1e-3)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("centre", [0, 1e-9, 0.01, 1000])
def test_a_first_step_that_is_far_too_long_or_too_short_does_no_harm(centre):
    found = minimum(lambda x: (1e4 * (x - centre) @ (x - centre), 2e4 * (x - centre)), np.zeros(3))
    assert found == pytest.approx([centre] * 3, abs=1e-6)
