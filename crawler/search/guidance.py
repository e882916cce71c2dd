"""Keeping a guide in step with a search, and the open nodes in the guide's order."""

import heapq
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any

from crawler.search.guides import Guide, strategy_of
from crawler.search.space import Space
from crawler.search.strategy import REFIT_GROWTH, Indifferent


class Guidance:
    """A guide's strategy at work on one search, refitted as that grows."""

    def __init__(self, space: Space[Any], guide: Guide | None) -> None:
        self._space = space
        self._strategy = Indifferent() if guide is None else strategy_of(guide, space)
        self._next_fit = 1.0

    def catch_up(self) -> Collection[int]:
        """Take in the last expansion, and return the known nodes whose scores may have moved.

        Call it once after each expansion, and once before the first.
        """
        space = self._space
        moved = self._strategy.notice(space.new)
        if not self._strategy.learns or space.expanded < self._next_fit:
            return moved
        self._next_fit = space.expanded * (1 + REFIT_GROWTH)
        self._strategy.fit(space.contract())
        return range(len(space.graph))

    def scores(self, nodes: Sequence[int]) -> list[float]:
        return self._strategy.score(nodes).tolist() if nodes else []

    def best(self, nodes: Sequence[int]) -> int:
        """Return the first of the nodes with the highest score."""
        return nodes[int(self._strategy.score(nodes).argmax()) if len(nodes) > 1 else 0]


class Agenda:
    """Open nodes, the highest score first. Ties go to the lowest `rank`, then to a seeded draw."""

    def __init__(
        self, space: Space[Any], guide: Guide | None, rank: Callable[[int], float]
    ) -> None:
        self._guidance = Guidance(space, guide)
        self._draw = space.random.random
        self._rank = rank
        self._current: dict[int, tuple[float, float, float, int]] = {}
        self._heap: list[tuple[float, float, float, int]] = []

    def __len__(self) -> int:
        return len(self._current)

    def update(self, added: Iterable[int]) -> None:
        """Catch up with the search, and add these nodes."""
        current = self._current
        moved = filter(current.__contains__, self._guidance.catch_up())
        nodes = list(dict.fromkeys([*added, *moved]))
        for node, score in zip(nodes, self._guidance.scores(nodes), strict=True):
            current[node] = (-score, self._rank(node), self._draw(), node)
            heapq.heappush(self._heap, current[node])
        if len(self._heap) > 2 * len(current):  # mostly entries that newer ones have replaced
            self._heap = sorted(current.values())

    def pop(self) -> int:
        while True:
            entry = heapq.heappop(self._heap)
            node = entry[-1]
            if self._current.get(node) is entry:
                del self._current[node]
                return node
