"""Pushing a search away from where it has been (section 4.5 of the paper)."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from crawler.search.counters import Floats
from crawler.search.features import Features, Vocabulary


def disabling_penalty(
    nodes: Sequence[Features], goals: Sequence[Features], c1: float, c2: float
) -> Floats:
    """1 + c1·exp(-c2·d), where d is a node's distance from the nearest goal that has been found."""
    if not goals:
        return np.ones(len(nodes))
    return np.asarray(1 + c1 * np.exp(-c2 * _distances(nodes, goals).min(axis=1)))


def diversity(nodes: Sequence[Features], recent: Sequence[Features]) -> Floats:
    """Each node's mean distance from those just expanded. The farthest overlaps them least."""
    return _distances(nodes, recent).mean(axis=1) if recent else np.ones(len(nodes))


def _distances(nodes: Sequence[Features], others: Sequence[Features]) -> Floats:
    """The cosine distances between two lists of feature sets."""
    vocabulary = Vocabulary(others)

    def unit_rows(bags: Sequence[Features]) -> Any:
        sets = [np.unique(features) for features in bags]
        values = [np.ones(len(ids)) / np.sqrt(len(ids)) for ids in sets]
        return vocabulary.matrix(sets, values)

    return np.asarray(1 - (unit_rows(nodes) @ unit_rows(others).T).toarray())
