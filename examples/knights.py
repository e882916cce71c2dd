"""Many open knight's tours. Run it with `python -m examples.knights`."""

from collections.abc import Hashable, Iterable
from itertools import product

from crawler.search import Siblings, backtracking

Tour = tuple[int, ...]
"""The squares visited so far, numbered row by row."""


class Knights:
    def __init__(self, size: int, *, pruning: bool = True) -> None:
        """With `pruning`, a tour is given up as soon as it has cut off squares that it needs."""
        squares = list(product(range(size), repeat=2))
        self._moves = [
            [to for to, (x, y) in enumerate(squares) if abs((x - a) * (y - b)) == 2]
            for a, b in squares
        ]
        self._pruning = pruning

    def starts(self) -> Iterable[Tour]:
        """The empty board, so that the first squares are siblings and teach about each other."""
        return [()]

    def successors(self, tour: Tour) -> Iterable[Tour]:
        if not tour:
            return [(square,) for square in range(len(self._moves))]
        if self._pruning and self._is_hopeless(tour):
            return []
        return [(*tour, square) for square in self._moves[tour[-1]] if square not in tour]

    def is_goal(self, tour: Tour) -> bool:
        return len(tour) == len(self._moves)

    def cluster(self, tour: Tour) -> Hashable:
        """Squares are alike if a knight has as many moves there: corners, edges, the middle."""
        return len(self._moves[tour[-1]]) if tour else None

    def _is_hopeless(self, tour: Tour) -> bool:
        """Each square that is left needs a way in and a way out, except the one at the end."""
        usable = set(range(len(self._moves))).difference(tour[:-1])
        ways = [len(usable.intersection(self._moves[square])) for square in usable - {tour[-1]}]
        return 0 in ways or ways.count(1) > 1


if __name__ == "__main__":
    for found in backtracking(Knights(6), Siblings(), goals=3):
        print(f"After {found.expanded} nodes:", *found.state)
