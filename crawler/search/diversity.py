"""Pushing a search away from where it has been (section 4.5 of the paper)."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from crawler.search.arrays import Floats
from crawler.search.contract import Contract
from crawler.search.counters import Counters
from crawler.search.features import Describe, Features, Vocabulary
from crawler.search.strategy import Strategy

C1 = 1.0
C2 = 3.0
RECENT_GOALS = 100
RECENT_NODES = 10
DIVERSITY_WEIGHT = 0.3


class _Adjusted(Strategy):
    """Another strategy, changed by how each node compares with some that have been expanded."""

    learns = True

    def __init__(self, inner: Strategy, counters: Counters, describe: Describe) -> None:
        self._inner = inner
        self._counters = counters
        self._describe = describe

    def notice(self, nodes: Sequence[int]) -> Collection[int]:
        return self._inner.notice(nodes)

    def fit(self, contract: Contract) -> None:
        self._inner.fit(contract)

    def _features(self, nodes: Sequence[int]) -> list[Features]:
        return list(map(self._describe, nodes))


class AwayFromGoals(_Adjusted):
    """Disabling of visited goals, where there is no list to take them from."""

    def __init__(
        self,
        inner: Strategy,
        counters: Counters,
        describe: Describe,
        c1: float = C1,
        c2: float = C2,
    ) -> None:
        super().__init__(inner, counters, describe)
        self._constants = c1, c2

    def score(self, nodes: Sequence[int]) -> Floats:
        goals = self._features(self._counters.found[-RECENT_GOALS:])
        penalty = disabling_penalty(self._features(nodes), goals, *self._constants)
        return self._inner.score(nodes) / penalty


class AwayFromRecent(_Adjusted):
    """Overlap minimisation: of nodes that score about alike, the one least like the latest."""

    def score(self, nodes: Sequence[int]) -> Floats:
        recent = self._counters.graph.children.expanded(-RECENT_NODES).tolist()
        apart = diversity(self._features(nodes), self._features(recent))
        return self._inner.score(nodes) * (1 - DIVERSITY_WEIGHT + DIVERSITY_WEIGHT * apart)


def disabling_penalty(
    nodes: Sequence[Features], goals: Sequence[Features], c1: float, c2: float
) -> Floats:
    """Return 1 + c1·exp(-c2·d), where d is a node's distance from the nearest found goal."""
    if not goals:
        return np.ones(len(nodes))
    return np.asarray(1 + c1 * np.exp(-c2 * _distances(nodes, goals).min(axis=1)))


def diversity(nodes: Sequence[Features], recent: Sequence[Features]) -> Floats:
    """Return each node's mean distance from those just expanded."""
    return _distances(nodes, recent).mean(axis=1) if recent else np.ones(len(nodes))


def _distances(nodes: Sequence[Features], others: Sequence[Features]) -> Floats:
    """Return the cosine distances between two lists of feature sets."""
    vocabulary = Vocabulary(others)

    def unit_rows(bags: Sequence[Features]) -> Any:
        sets = [np.unique(features) for features in bags]
        values = [np.ones(len(ids)) / np.sqrt(len(ids)) for ids in sets]
        return vocabulary.matrix(sets, values)

    return np.asarray(1 - (unit_rows(nodes) @ unit_rows(others).T).toarray())
