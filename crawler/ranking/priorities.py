"""Each link's priority, and which changes are worth pushing to the queue."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from crawler.search.counters import Floats

HELD = -np.inf
"""Takes a URL off the queue."""
TOLERANCE = 0.3
"""The share by which a priority that is far from the top may be out of date in the queue."""


class Priorities:
    """The priority of each node, beside the one that the queue last got for it.

    A refit moves every priority a little, but only the best are claimed before the next.
    """

    def __init__(self) -> None:
        self._now = np.zeros(0)
        self._pushed = np.zeros(0)
        self._exact_from = HELD

    def grow(self, nodes: int) -> None:
        if len(self._now) < nodes:
            more = (0, nodes * 5 // 4 - len(self._now))
            self._now = np.pad(self._now, more, constant_values=HELD)
            self._pushed = np.pad(self._pushed, more, constant_values=np.nan)

    def set(self, nodes: Sequence[int], priorities: Floats) -> None:
        self._now[nodes] = priorities

    def best(self, nodes: NDArray[np.intp], count: int) -> NDArray[np.intp]:
        """In no order. There must be more than `count` nodes."""
        return nodes[np.argpartition(-self._now[nodes], count)[:count]]

    def track_best(self, nodes: NDArray[np.intp], count: int) -> None:
        """From now on, push every change at or above the priority of so many of the best."""
        self._exact_from = self._now[self.best(nodes, count)].min() if len(nodes) > count else HELD

    def to_push(self, nodes: Sequence[int]) -> Iterator[tuple[int, float]]:
        """Those of these nodes that the queue should hear of. They then count as pushed."""
        ids = np.array(nodes, np.intp)
        now, pushed = self._now[ids], self._pushed[ids]
        is_minor = np.isclose(now, pushed, TOLERANCE, 0) & (
            np.maximum(now, pushed) < self._exact_from
        )
        is_news = (now != pushed) & ~is_minor
        self._pushed[ids[is_news]] = now[is_news]
        return zip(ids[is_news].tolist(), now[is_news].tolist(), strict=True)

    def ranking(self, nodes: NDArray[np.intp]) -> Iterator[tuple[int, float]]:
        """Those that are not held back, the best first."""
        nodes = nodes[self._now[nodes] > HELD]
        nodes = nodes[np.argsort(-self._now[nodes], kind="stable")]
        return zip(nodes.data, self._now[nodes].data, strict=True)
