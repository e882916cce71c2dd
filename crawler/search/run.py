"""A search in progress. The contracts are kept here, for all the algorithms."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Generic

from crawler.search.problem import State
from crawler.search.space import Space


@dataclass(frozen=True)
class Found(Generic[State]):
    """A goal that a search has found, with the way to it."""

    state: State
    path: tuple[State, ...] = field(repr=False)
    """The states from a start to `state`, both included."""
    cost: float
    """The cost of `path`."""
    expanded: int
    """The nodes that had been spent when it was found, itself included."""


class Search(Iterator[Found[State]]):
    """The goals, each once, as they are found. It works only while it is asked for the next."""

    def __init__(self, space: Space[State], order: Iterator[int]) -> None:
        """Run the algorithm `order`. Each node that it gives is expanded before it is resumed."""
        self._space = space
        self._goals = self._follow(space, order)

    @property
    def expanded(self) -> int:
        """The nodes spent so far."""
        return self._space.expanded

    def __next__(self) -> Found[State]:
        return next(self._goals)

    @staticmethod
    def _follow(space: Space[State], order: Iterator[int]) -> Iterator[Found[State]]:
        while not space.is_over and (node := next(order, None)) is not None:
            if space.test(node):
                yield Found(space.states[node], space.path(node), space.costs[node], space.expanded)
            if not space.is_over:
                space.expand(node)
