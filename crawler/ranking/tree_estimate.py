"""The regression tree's estimate of each link's marginal utility, as evidence for `auto`."""

import math
from array import array
from collections.abc import Callable

import numpy as np

from crawler.ranking.link_rows import Sparse
from crawler.ranking.tree import PresenceTree
from crawler.search.arrays import Floats, Numbers, pad, take, view
from crawler.search.contract import Contract
from crawler.search.counters import Counters
from crawler.search.induction import mean_utility, thinned

GROWTH = 2
"""The factor by which the crawl grows from one fit of the trees to the next."""


class TreeEstimate:
    """Two trees, each of which learns from half of the pages and judges the other half.

    A tree is nearly always right about its own examples, and would earn too much trust by them.
    """

    def __init__(
        self, counters: Counters, features: Callable[[Numbers], Sparse], first_fit: float
    ) -> None:
        self._counters = counters
        self._features = features
        self._next_fit = first_fit
        self._trees: list[PresenceTree] = []
        self._pages_at_fit = 0
        self._estimates = array("f")

    def fit(self, contract: Contract) -> None:
        """Fit the trees, if the crawl has grown enough since the last time."""
        pages = self._counters.graph.children
        if len(pages) < self._next_fit:
            return
        self._next_fit, self._pages_at_fit = GROWTH * len(pages), len(pages)
        depth = contract.lookahead(self._counters)
        halves = [thinned(pages.expanded()[start::2]) for start in (0, 1)]
        self._trees = [
            PresenceTree(self._features(half), mean_utility(self._counters, half, depth))
            for half in halves
        ]
        view(self._estimates).fill(math.nan)

    def __call__(self, nodes: Numbers, features: Sparse) -> Floats:
        """Return the estimates, or 0 before the first fit. A link is judged once for each fit."""
        if not self._trees:
            return np.zeros(len(nodes))
        pad(self._estimates, len(self._counters.graph), math.nan)
        is_new = np.isnan(take(self._estimates, nodes))
        turns = self._counters.graph.children.turns(nodes)
        is_example = (turns > 0) & (turns <= self._pages_at_fit)
        judges = np.where(is_example, turns, nodes) % 2  # the first tree learned the odd turns
        for number, tree in enumerate(self._trees):
            rows = np.flatnonzero(is_new & (judges == number))
            if len(rows):
                view(self._estimates)[nodes[rows]] = tree.predict(features, rows)
        return take(self._estimates, nodes).astype(np.float64)
