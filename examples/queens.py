"""Many solutions of the n-queens puzzle. Run it with `python -m examples.queens`."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass

from crawler.search import Siblings, backtracking

Board = tuple[int, ...]
"""The column of the queen in each row so far."""


@dataclass(frozen=True)
class Queens:
    size: int

    def starts(self) -> Iterable[Board]:
        return [()]

    def successors(self, board: Board) -> Iterable[Board]:
        attacked = set(board)
        for rows_up, column in enumerate(reversed(board), 1):
            attacked.update((column - rows_up, column + rows_up))
        return [(*board, column) for column in range(self.size) if column not in attacked]

    def is_goal(self, board: Board) -> bool:
        return len(board) == self.size

    def cluster(self, board: Board) -> Hashable:
        """The quarter of the row in which the newest queen stands."""
        return 4 * board[-1] // self.size if board else None

    def features(self, board: Board) -> Iterable[Hashable]:
        return enumerate(board)


if __name__ == "__main__":
    search = backtracking(Queens(8), Siblings())
    solutions = [found.state for found in search]
    print(f"{len(solutions)} solutions in {search.expanded} nodes, such as {solutions[0]}")
