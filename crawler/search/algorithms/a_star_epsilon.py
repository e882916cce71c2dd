"""Multiple-goal A*ε (section 3 of the paper), after Pearl and Kim's single-goal algorithm."""

import heapq
import math
from collections import OrderedDict
from collections.abc import Iterator
from typing import Any

from crawler.search import checks
from crawler.search.guidance import Agenda
from crawler.search.guides import Guide
from crawler.search.problem import Problem, State
from crawler.search.run import Search
from crawler.search.space import Space

ROUNDING = 1e-12
"""The slack that keeps a goal on the bound: in floating point, 1.15 * 100 is less than 115."""


def a_star_epsilon(
    problem: Problem[State],
    guide: Guide | None = None,
    *,
    epsilon: float,
    nodes: int | None = None,
    goals: int | None = None,
    random_seed: int = 0,
) -> Search[State]:
    """Find the goals that cost at most 1 + `epsilon` times the cheapest, and no others.

    That holds if the problem's `estimate` is never too high. Of the states that are certainly
    within the bound, the focal list, `guide` picks the next. Ties, and all choices if there is no
    guide, go to the lowest estimate. It stops early once `nodes` or `goals` is reached.
    """
    stretch = (1 + checks.amount("epsilon", epsilon)) * (1 + ROUNDING)
    space = Space(problem, nodes, goals, random_seed)
    bounds = _Bounds(space, stretch)
    focal = Agenda(space, guide, rank=bounds.estimates.__getitem__)

    def order() -> Iterator[int]:
        while True:
            focal.update(bounds.admit())
            if not (bounds.reopened or focal):
                return
            yield bounds.reopened.popitem(last=False)[0] if bounds.reopened else focal.pop()

    return Search(space, order())


class _Bounds:
    """Which nodes have an f = cost + estimate within `stretch` times the cheapest goal's cost.

    That cost is not known until the end. The least f among the waiting nodes and the found goals
    is never more, so the highest that this has been stands in for it.
    """

    def __init__(self, space: Space[Any], stretch: float) -> None:
        self.estimates: list[float] = []
        self.reopened: OrderedDict[int, None] = OrderedDict()
        """Expanded nodes with a cheaper path to pass on. Goals behind them may depend on it."""
        self._space = space
        self._stretch = stretch
        self._floor = 0.0
        self._cheapest_goal = math.inf
        self._waiting: set[int] = set()
        # Heaps of (f, node). A node's f only falls, so its newest entry always comes up first.
        self._by_f: list[tuple[float, int]] = []
        self._outside: list[tuple[float, int]] = []

    def admit(self) -> list[int]:
        """Take in the last expansion, and return the open nodes that have come within bounds."""
        self._take_in()
        while self._by_f and self._by_f[0][1] not in self._waiting:
            heapq.heappop(self._by_f)
        least = self._by_f[0][0] if self._by_f else math.inf
        self._floor = max(self._floor, min(least, self._cheapest_goal))
        admitted = []
        while self._outside and self._outside[0][0] <= self._stretch * self._floor:
            _, node = heapq.heappop(self._outside)
            if self._space.graph.is_open(node):
                admitted.append(node)
            elif node in self._waiting:
                self.reopened[node] = None
        return admitted

    def _take_in(self) -> None:
        space = self._space
        if space.last is not None:
            self._waiting.remove(space.last)
            if space.last in space.found:
                self._cheapest_goal = min(self._cheapest_goal, space.costs[space.last])
        self.estimates += map(space.estimate, space.new)
        for node in (*space.new, *space.cheaper):
            f = space.costs[node] + self.estimates[node]
            if f < math.inf:
                self._waiting.add(node)
                heapq.heappush(self._by_f, (f, node))
                heapq.heappush(self._outside, (f, node))
