"""How much fetching a link would teach about the links that wait."""

import numpy as np

from crawler.ranking.evidence import Table, distinct
from crawler.ranking.link_rows import COLUMNS
from crawler.search.arrays import Floats

DECAY, SCALE = 1.5, 10


class Novelty:
    """A measure that is high for features which few fetched links had and many waiting ones share.

    A feature's novelty is log(1 + waiting) / (1 + DECAY * tried) / SCALE, where `waiting` counts
    the open links that have it, and `tried` sums its squares over the fetched ones.
    """

    def __init__(self) -> None:
        self._weights = np.zeros(COLUMNS)
        self._columns = np.zeros(0, np.intp)

    def fit(self, table: Table, fetched: int, step: int) -> None:
        """Learn from a table of so many fetched links, and then of one in `step` that wait."""
        tried_columns, squares, waiting_columns = [], [], []
        for part in table.features:
            end = part.indptr[fetched]
            tried_columns.append(part.indices[:end])
            squares.append(part.data[:end] ** 2)
            waiting_columns.append(part.indices[end:])
        used, places = distinct(np.concatenate(tried_columns + waiting_columns), COLUMNS)
        end = sum(map(len, tried_columns))
        tried = np.bincount(places[:end], np.concatenate(squares), len(used))
        waiting = np.bincount(places[end:], minlength=len(used)) * step
        self._weights[self._columns] = 0
        self._columns = used
        self._weights[used] = np.log1p(waiting) / (1 + DECAY * tried) / SCALE

    def __call__(self, table: Table) -> Floats:
        """Return each link's novelty: the sum of its features', each times the feature's square."""
        return table.features.squared().times(self._weights)
