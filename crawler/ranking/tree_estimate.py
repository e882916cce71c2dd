"""The regression tree's estimate of each link's marginal utility, as evidence for `auto`."""

from collections.abc import Sequence

import numpy as np

from crawler.search.contract import Contract
from crawler.search.counters import Floats
from crawler.search.induction import ByInduction, Experience
from crawler.search.learners import RegressionTree

GROWTH = 2
"""The trees are fitted again when the crawl has grown so many times."""


class TreeEstimate:
    """Two trees, each of which learns from half of the pages and judges the other half.

    A tree is nearly always right about its own examples, and would earn too much trust by them.
    """

    def __init__(self, experience: Experience, first_fit: float) -> None:
        self._graph = experience.counters.graph
        self._trees = [
            ByInduction(RegressionTree(half), experience, examples=slice(1 - half, None, 2))
            for half in (0, 1)
        ]
        self._next_fit = first_fit
        self._halves: dict[int, int] = {}
        self._estimates: dict[int, float] = {}

    def fit(self, contract: Contract) -> None:
        if (pages := len(self._graph.children)) >= self._next_fit:
            self._next_fit = GROWTH * pages
            self._halves = {node: place % 2 for place, node in enumerate(self._graph.children)}
            self._estimates = {}
            for tree in self._trees:
                tree.fit(contract)

    def __call__(self, nodes: Sequence[int]) -> Floats:
        """0 before the first fit. A link is judged once for each fit."""
        if not self._halves:
            return np.zeros(len(nodes))
        new = [node for node in nodes if node not in self._estimates]
        for half, tree in enumerate(self._trees):
            its = [node for node in new if self._halves.get(node, node % 2) == half]
            self._estimates.update(zip(its, tree.score(its).tolist(), strict=True))
        return np.array([self._estimates[node] for node in nodes], np.float64)
