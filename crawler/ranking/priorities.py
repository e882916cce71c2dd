"""Each link's priority, and which changes are worth pushing to the queue."""

import math
from array import array
from collections.abc import Iterator

import numpy as np

from crawler.search.arrays import Floats, Nodes, Numbers, chunks, pad, take, view

HELD = -math.inf
"""The priority that takes a URL off the queue."""
TOLERANCE = 0.3
"""The share by which a priority that is far from the top may be out of date in the queue."""


class Priorities:
    """The priority of each node, beside the one that the queue last got for it.

    A refit moves every priority a little, but only the best are claimed before the next.
    """

    def __init__(self) -> None:
        self._now = array("d")
        self._pushed = array("d")
        self._exact_from = HELD

    def grow(self, nodes: int) -> None:
        """Make room for so many nodes in all."""
        pad(self._now, nodes, HELD)
        pad(self._pushed, nodes, math.nan)

    def set(self, nodes: Nodes, priorities: Floats) -> None:
        view(self._now)[nodes] = priorities

    def best(self, nodes: Numbers, count: int) -> Numbers:
        """Return the `count` best of the nodes, in no order. There must be more than that."""
        return nodes[np.argpartition(self._costs(nodes), count)[:count]]

    def track_best(self, nodes: Numbers, count: int) -> None:
        """From now on, push every change at or above the priority of so many of the best."""
        self._exact_from = HELD
        if len(nodes) > count:
            self._exact_from = take(self._now, self.best(nodes, count)).min()

    def to_push(self, nodes: Nodes) -> dict[int, float]:
        """Return the priorities that the queue should hear of. They then count as pushed."""
        now, pushed = take(self._now, nodes), take(self._pushed, nodes)
        with np.errstate(invalid="ignore"):  # HELD less HELD
            is_near = (pushed > HELD) & (abs(now - pushed) <= TOLERANCE * abs(pushed))
        is_minor = is_near & (np.maximum(now, pushed) < self._exact_from)
        is_news = (now != pushed) & ~is_minor
        news = np.asarray(nodes, np.intp)[is_news]
        view(self._pushed)[news] = now[is_news]
        return dict(zip(news.tolist(), now[is_news].tolist(), strict=True))

    def ranking(self, nodes: Numbers) -> Iterator[tuple[int, float]]:
        """Yield the nodes that are not held back with their priorities, the best first."""
        for places in chunks(np.argsort(self._costs(nodes), kind="stable"), 10_000):
            some = nodes[places]
            some = some[take(self._now, some) > HELD]
            yield from zip(some.tolist(), take(self._now, some).tolist(), strict=True)

    def _costs(self, nodes: Numbers) -> Floats:
        """Return the priorities negated, because NumPy sorts the least first."""
        costs = take(self._now, nodes)
        costs *= -1
        return costs
