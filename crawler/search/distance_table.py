"""A problem's own distances, each asked for once."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from crawler.search import checks
from crawler.search.arrays import Floats


class DistanceTable:
    """A row for each goal, and a column for each open node. A free column is infinitely far."""

    def __init__(self, goals: Sequence[Any], distance: Callable[[Any, Any], float]) -> None:
        self.goals = list(goals)
        self.values: Floats = np.zeros((len(goals), 0))
        self.columns: dict[int, int] = {}
        self._distance = distance
        self._free: list[int] = []

    def of(self, nodes: Sequence[int]) -> Floats:
        return self.values.take([self.columns[node] for node in nodes], axis=1)

    def measure(self, node: int, state: Any) -> None:
        if not self._free:
            width = self.values.shape[1]
            self._free = list(range(width, width * 5 // 4 + 16))
            padding = [(0, 0), (0, len(self._free))]
            self.values = np.pad(self.values, padding, constant_values=np.inf)
        distance = self._distance
        distances = [distance(state, goal) for goal in self.goals]
        self.columns[node] = column = self._free.pop()
        self.values[:, column] = checks.amounts("distance", distances, of=state)

    def release(self, node: int) -> None:
        column = self.columns.pop(node)
        self._free.append(column)
        self.values[:, column] = np.inf

    def drop(self, goal: Any) -> None:
        row = self.goals.index(goal)
        del self.goals[row]
        self.values = np.delete(self.values, row, axis=0)
