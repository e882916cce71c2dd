"""Nodes as bags of numbered features."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Features = NDArray[np.int64]
"""The ids of the features that a node has. An id that is repeated has a higher term frequency."""
Describe = Callable[[int], Features]
"""A function from a node to its features."""


class Vocabulary:
    """The features that occur at least `min_count` times in some examples, each with a column."""

    def __init__(self, examples: Sequence[Features] = (), min_count: int = 1) -> None:
        ids, counts = np.unique(_joined(examples), return_counts=True)
        self._ids = ids[counts >= min_count]

    def __len__(self) -> int:
        return len(self._ids)

    def matrix(self, nodes: Sequence[Features], values: Sequence[Any] | None = None) -> Any:
        """Return a sparse row for each node, of term frequencies or else of the `values`."""
        from scipy.sparse import csr_matrix  # late, so that the first requests need not wait

        ids = _joined(nodes)
        columns = np.searchsorted(self._ids, ids)
        known = np.append(self._ids, -1)[columns] == ids
        rows = np.repeat(np.arange(len(nodes)), [len(features) for features in nodes])
        data = np.concatenate(values) if values else np.ones(len(ids))
        return csr_matrix((data[known], (rows[known], columns[known])), (len(nodes), len(self)))


def _joined(nodes: Sequence[Features]) -> Features:
    return np.concatenate([np.zeros(0, np.int64), *nodes])
