"""The heuristics for a search whose goals are given as a list (sections 4.2 and 4.3)."""

from typing import Self

import numpy as np

from crawler.search.arrays import Floats, Nodes, Numbers

FARTHEST = float(np.finfo(np.float64).max)
TIE = 1e-9
"""The difference below which two distances count as equal."""


class GoalDistances:
    """Estimated distances from the open nodes to the goals that have not been found.

    It is sparse: a pair that is not given counts as `far` apart. With `keep`, each goal
    remembers only about so many of its nearest nodes. The heuristics have a value for each node
    below `size`, and lower is better.
    """

    def __init__(self, goals: int, far: float, keep: int | None = None) -> None:
        self._wanted = np.ones(goals, np.bool_)
        self._far = far
        self._keep = keep
        self._nodes: Numbers = np.zeros(0, np.intp)
        self._goals: Numbers = np.zeros(0, np.intp)
        self._distances: Floats = np.zeros(0)

    @classmethod
    def of(cls, table: Floats) -> Self:
        """Make them from a full table, which has a row for each goal and a column for each node."""
        goals, nodes = table.shape
        distances = cls(goals, FARTHEST)
        distances._goals, distances._nodes = np.indices((goals, nodes)).reshape(2, -1)
        distances._distances = table.ravel()
        return distances

    def add(self, nodes: Numbers, goals: Numbers, distances: Floats) -> None:
        """Add pairs of a node and a goal. Each array has an entry for each pair."""
        wanted = self._wanted[goals]
        self._nodes = np.append(self._nodes, nodes[wanted])
        self._goals = np.append(self._goals, goals[wanted])
        self._distances = np.append(self._distances, distances[wanted])
        if self._keep and len(self._nodes) > 2 * self._keep * len(self._wanted):
            self._retain(np.lexsort((self._distances, self._goals)))
            rank = np.arange(len(self._goals)) - np.searchsorted(self._goals, self._goals)
            self._retain(rank < self._keep)

    def remove(self, nodes: Nodes) -> None:
        """Forget nodes that have been expanded, or that are to be measured again."""
        self._retain(~np.isin(self._nodes, nodes))

    def clear(self, goals: Nodes) -> None:
        """Forget the distances to goals that are to be measured again."""
        kept = np.ones_like(self._wanted)
        kept[goals] = False
        self._retain(kept[self._goals])

    def disable(self, goals: Nodes) -> None:
        """Stop goals that have been found from drawing the search (section 4.5)."""
        self._wanted[np.asarray(goals, np.intp)] = False
        self._retain(self._wanted[self._goals])

    def min_distance(self, size: int) -> Floats:
        nearest = np.full(size, self._far)
        np.minimum.at(nearest, self._nodes, self._distances)
        return nearest

    def mean_distance(self, size: int) -> Floats:
        """Return the sum heuristic over the length of the list. A found goal counts as far."""
        goals = len(self._wanted)
        missing = goals - np.bincount(self._nodes, minlength=size)
        total = np.bincount(self._nodes, self._distances, size) + self._far * missing
        return np.asarray(total / goals)

    def progress(self, size: int) -> Floats:
        """Return the mean distance to the goals for which a node is nearest, over their number.

        Nodes that are equally near share the goal, or all the links of one menu would each lead
        for the whole list. It is infinite for a node that is the nearest to none.
        """
        least = np.full(len(self._wanted), self._far)
        np.minimum.at(least, self._goals, self._distances)
        leads = self._distances <= least[self._goals] + TIE
        nodes, goals = self._nodes[leads], self._goals[leads]
        shares = 1 / np.bincount(goals)[goals]
        count = np.bincount(nodes, shares, size)
        total = np.bincount(nodes, shares * self._distances[leads], size)
        return np.asarray(np.divide(total, count**2, out=np.full(size, np.inf), where=count > 0))

    def _retain(self, chosen: Numbers) -> None:
        self._nodes, self._goals = self._nodes[chosen], self._goals[chosen]
        self._distances = self._distances[chosen]


def progress_score(progress: Floats, nearness: Floats) -> Floats:
    """Return progress as a score. Nodes that lead for no goal come last, by their nearness."""
    return np.where(progress < np.inf, 0.5 + 0.5 / (1 + progress), nearness / 2)
