"""Steering by a problem's distances. The heuristics themselves are those of `goal_list`."""

import math
from collections.abc import Callable, Collection, Sequence
from functools import cache
from typing import Any

import numpy as np

from crawler.search.arrays import Floats
from crawler.search.distance_table import DistanceTable
from crawler.search.goal_list import FARTHEST, TIE, GoalDistances, progress_score
from crawler.search.space import Space
from crawler.search.strategy import Strategy

Heuristic = Callable[[GoalDistances, int], Floats]


class _ByDistance(Strategy):
    """A strategy that prefers the nodes nearest to the goals.

    Distances have any unit, and scores run from 0 to 1: the nearest start scores 1/2.
    """

    _unit: float | None = None

    def _nearness(self, distances: Floats) -> Floats:
        if self._unit is None:
            least = float(distances.min())
            self._unit = least if 0 < least < math.inf else 1.0
        return self._unit / (self._unit + distances)


class ByEstimate(_ByDistance):
    """A strategy that goes by the problem's own estimate of the distance."""

    def __init__(self, space: Space[Any]) -> None:
        self._estimate = cache(space.estimate)

    def score(self, nodes: Sequence[int]) -> Floats:
        return self._nearness(np.array(list(map(self._estimate, nodes))))


class ByList(_ByDistance):
    """A heuristic that depends on one node's distances alone: min-distance or sum."""

    def __init__(
        self, space: Space[Any], table: DistanceTable, heuristic: Heuristic, disabling: bool
    ) -> None:
        self._space = space
        self._table = table
        self._heuristic = heuristic
        self._disabling = disabling

    def notice(self, nodes: Sequence[int]) -> Collection[int]:
        space, table = self._space, self._table
        if space.last in table.columns:
            table.release(space.last)
        is_disabled = self._has_reached_a_goal()
        if is_disabled:
            assert space.last is not None
            table.drop(space.states[space.last])
        for node in nodes:
            table.measure(node, space.states[node])
        return list(table.columns) if is_disabled else ()

    def score(self, nodes: Sequence[int]) -> Floats:
        return self._nearness(self._heuristic(GoalDistances.of(self._table.of(nodes)), len(nodes)))

    def _has_reached_a_goal(self) -> bool:
        return self._disabling and len(self._table.goals) > len(self._space.unreached or ())


class ByProgress(ByList):
    """A strategy that goes by the progress heuristic.

    Only each goal's nearest nodes count, so only the goals whose nearest change are read.
    """

    def __init__(self, space: Space[Any], table: DistanceTable) -> None:
        super().__init__(space, table, GoalDistances.min_distance, disabling=True)
        self._least: Floats = np.zeros(0)
        self._leaders = GoalDistances(0, FARTHEST)
        self._progress: dict[int, float] = {}
        self._nodes: dict[int, int] = {}

    def notice(self, nodes: Sequence[int]) -> Collection[int]:
        table, last = self._table, self._space.last
        if last is None or self._has_reached_a_goal():
            moved = super().notice(nodes)
            self._least = np.zeros(len(table.goals))
            self._leaders = GoalDistances(len(table.goals), FARTHEST)
            changed = np.ones(len(table.goals), np.bool_)
        else:
            changed = self._led_by([last] if last in table.columns else [])
            moved = super().notice(nodes)
            changed |= self._led_by(nodes)
        self._nodes.update((table.columns[node], node) for node in nodes)
        return [*moved, *self._elect(np.flatnonzero(changed))] if table.columns else ()

    def score(self, nodes: Sequence[int]) -> Floats:
        progress = np.array([self._progress.get(node, np.inf) for node in nodes])
        return progress_score(progress, super().score(nodes))

    def _led_by(self, nodes: Sequence[int]) -> Any:
        return (self._table.of(nodes) <= self._least[:, None] + TIE).any(axis=1)

    def _elect(self, goals: Any) -> list[int]:
        """Find these goals' nearest nodes, and return the nodes whose progress has moved."""
        distances = self._table.values[goals]
        self._least[goals] = least = distances.min(axis=1)
        rows, columns = np.nonzero(distances <= least[:, None] + TIE)
        self._leaders.clear(goals)
        self._leaders.add(columns, goals[rows], distances[rows, columns])
        progress = self._leaders.progress(distances.shape[1])
        leading = np.flatnonzero(progress < np.inf)
        leaders = map(self._nodes.__getitem__, leading.tolist())
        before, now = self._progress, dict(zip(leaders, progress[leading].tolist(), strict=True))
        self._progress = now
        return sorted({node for node, _ in before.items() ^ now.items()})
