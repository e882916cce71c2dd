"""Paths to many goals on a grid with walls. Run it with `python -m examples.grid`."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product
from random import Random

from scipy.cluster.hierarchy import DisjointSet

from crawler.search import Progress, best_first, breadth_first

Cell = tuple[int, int]
RING = [(0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1), (-1, 0), (-1, 1)]


@dataclass(frozen=True)
class Paths:
    floor: frozenset[Cell]
    origins: Sequence[Cell]
    targets: frozenset[Cell]

    def starts(self) -> Iterable[Cell]:
        return self.origins

    def successors(self, cell: Cell) -> Iterable[Cell]:
        x, y = cell
        return filter(self.floor.__contains__, [(x + 1, y), (x, y + 1), (x - 1, y), (x, y - 1)])

    def is_goal(self, cell: Cell) -> bool:
        return cell in self.targets

    def goals(self) -> Iterable[Cell]:
        return self.targets

    def distance(self, cell: Cell, goal: Cell) -> int:
        return abs(cell[0] - goal[0]) + abs(cell[1] - goal[1])


def walled(random: Random, size: int, longest: int, density: float = 0.16) -> frozenset[Cell]:
    """The floor that random straight walls leave. A wall has a door where it would close a ring."""
    floor = set(product(range(size), range(size)))
    walls = DisjointSet(set(product(range(-1, size + 1), repeat=2)) - floor)
    for cell in walls:
        walls.merge(cell, (-1, -1))
    while len(floor) > (1 - density) * size**2:
        x, y = random.randrange(size), random.randrange(size)
        dx, dy = random.choice(RING[::2])
        for step in range(random.randint(1, longest)):
            cell = (x + step * dx, y + step * dy)
            ring = [(cell[0] + i, cell[1] + j) for i, j in RING]
            touched = [c for i, c in enumerate(ring) if c in walls and ring[i - 1] not in walls]
            if cell in floor and len({walls[c] for c in touched}) == len(touched):
                floor.remove(cell)
                walls.add(cell)
                for other in touched:
                    walls.merge(cell, other)
    return frozenset(floor)


def scattered(random: Random, floor: frozenset[Cell], count: int) -> frozenset[Cell]:
    return frozenset(random.sample(sorted(floor), count))


def clustered(random: Random, floor: frozenset[Cell], count: int, spread: float) -> frozenset[Cell]:
    """A tenth are scattered, and the rest lie normally around five centres."""
    cells = set(scattered(random, floor, count // 10))
    centres = sorted(scattered(random, floor, 5))
    while len(cells) < count:
        x, y = random.choice(centres)
        cells |= floor & {(round(random.gauss(x, spread)), round(random.gauss(y, spread)))}
    return frozenset(cells)


if __name__ == "__main__":
    random = Random(0)
    floor = walled(random, size=100, longest=20)
    problem = Paths(floor, [min(floor)], clustered(random, floor, 40, spread=5))
    print("Of 40 goals, 1,000 nodes find:")
    print(len(list(breadth_first(problem, nodes=1000))), "breadth-first")
    print(len(list(best_first(problem, Progress(), nodes=1000))), "by progress")
