"""The near-optimal alignments of some sequences. Run it with `python -m examples.alignments`."""

from collections.abc import Hashable, Iterable, Sequence
from itertools import combinations, product

from crawler.search import Siblings, a_star_epsilon

GAP = "-"
GAP_COST = 2
MISMATCH_COST = 3

Alignment = tuple[str, ...]
"""A row for each sequence, as far as it has been aligned."""


class Alignments:
    """The cost is the sum over all pairs of rows."""

    def __init__(self, sequences: Sequence[str]) -> None:
        self._sequences = sequences
        self._pairs = {
            (i, j): _least_costs(a, b) for (i, a), (j, b) in combinations(enumerate(sequences), 2)
        }

    def starts(self) -> Iterable[Alignment]:
        return [("",) * len(self._sequences)]

    def successors(self, rows: Alignment) -> Iterable[Alignment]:
        ahead = zip(self._sequences, _used(rows), strict=True)
        for column in product(*(sequence[used : used + 1] + GAP for sequence, used in ahead)):
            if set(column) != {GAP}:
                yield tuple(map(str.__add__, rows, column))

    def is_goal(self, rows: Alignment) -> bool:
        return _used(rows) == list(map(len, self._sequences))

    def cost(self, _rows: Alignment, longer: Alignment) -> int:
        return sum(_cost(a[-1], b[-1]) for a, b in combinations(longer, 2))

    def estimate(self, rows: Alignment) -> int:
        """Never too high, because each pair could do no better if it were alone."""
        used = _used(rows)
        return sum(least[used[i], used[j]] for (i, j), least in self._pairs.items())

    def cluster(self, rows: Alignment) -> Hashable:
        """Siblings are alike if their newest columns have as many gaps."""
        return sum(row.endswith(GAP) for row in rows)


def _used(rows: Alignment) -> list[int]:
    return [len(row) - row.count(GAP) for row in rows]


def _cost(a: str, b: str) -> int:
    return 0 if a == b else GAP_COST if GAP in (a, b) else MISMATCH_COST


def _least_costs(a: str, b: str) -> dict[tuple[int, int], int]:
    """Of aligning a[i:] with b[j:]."""
    least: dict[tuple[int, int], int] = {}
    for i, j in product(range(len(a), -1, -1), range(len(b), -1, -1)):
        if i == len(a) or j == len(b):
            least[i, j] = GAP_COST * (len(a) - i + len(b) - j)
        else:
            gap = GAP_COST + min(least[i + 1, j], least[i, j + 1])
            least[i, j] = min(gap, _cost(a[i], b[j]) + least[i + 1, j + 1])
    return least


if __name__ == "__main__":
    problem = Alignments(["GATTACA", "GCTACA", "GATTCGA"])
    for found in a_star_epsilon(problem, Siblings(), epsilon=0.15):
        print(*found.state, f"cost {found.cost:g}")
