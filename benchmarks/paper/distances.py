"""Table 1 of the paper: the heuristics for listed goals, on a grid with walls."""

from functools import partial
from itertools import product
from random import Random

from benchmarks.paper.experiment import Experiment, Figures
from crawler.search import MinDistance, Progress, Search, Sum, best_first, breadth_first
from examples.grid import Cell, Paths, clustered, scattered, walled
from examples.robots import plan

# The paper gives none of these. They were chosen once, before anything had been measured.
GOALS = 100
ROBOTS = 5
LONGEST_WALL, SPREAD = 1 / 5, 1 / 20
"""The longest wall and the spread of the goals, as shares of the grid's side."""

THICKNESS = 4
"""The thickness that gives a grid the paper's 210,000 nodes and its branching factor of 3.9."""

SHARE = 0.2

GUIDES = {
    "Breadth-first": None,
    "Min-distance": MinDistance(disabling=False),
    "Min-distance, disabling": MinDistance(),
    "Sum": Sum(disabling=False),
    "Sum, disabling": Sum(),
    "Progress": Progress(),
}
PUBLISHED = {
    "Paths, scattered": (8.5, 21.3, 29.0, 21.5, 28.9, 76.8),
    "Paths, clustered": (10.2, 34.0, 45.1, 32.6, 59.2, 94),
    "Robots, scattered": (7.1, 20.3, 26.5, 22.3, 25.8, 89.9),
    "Robots, clustered": (10.1, 31.2, 47.4, 42.0, 64.1, 98.6),
}

Floor = frozenset[Cell]


def grid(random: Random, size: int, longest: int, thickness: int) -> Floor:
    coarse = walled(random, size // thickness, longest // thickness)
    block = list(product(range(thickness), repeat=2))
    return frozenset((x * thickness + i, y * thickness + j) for x, y in coarse for i, j in block)


def table_one(seed: int, size: int = 500) -> Figures:
    random = Random(seed)
    floor = grid(random, size, round(size * LONGEST_WALL), THICKNESS)
    starts = random.sample(sorted(floor), ROBOTS)
    goals = {
        "scattered": scattered(random, floor, GOALS),
        "clustered": clustered(random, floor, GOALS, size * SPREAD),
    }
    figures = {}
    for (name, domain), kind in product({"Paths": _paths, "Robots": _robots}.items(), goals):
        figures[f"{name}, {kind}"] = {
            column: domain(floor, starts, goals[kind], column, seed) for column in GUIDES
        }
    return figures


def unstated(seed: int, size: int = 120) -> Figures:
    """Measure how far the settings that the paper leaves out can move its first row."""
    cases = {
        "100 goals": (100, 24, THICKNESS),
        "10 goals": (10, 24, THICKNESS),
        "1,000 goals": (1000, 24, THICKNESS),
        "100 goals, short walls": (100, 4, THICKNESS),
        "100 goals, long walls": (100, size, THICKNESS),
        "100 goals, thin walls": (100, 24, 1),
    }
    figures = {}
    for row, (goals, longest, thickness) in cases.items():
        random = Random(seed)
        floor = grid(random, size, longest, thickness)
        case = floor, [random.choice(sorted(floor))], scattered(random, floor, goals)
        figures[row] = {column: _paths(*case, column, seed) for column in GUIDES}
    return figures


def _paths(floor: Floor, starts: list[Cell], goals: Floor, column: str, seed: int) -> float:
    search = _search(column, seed, Paths(floor, starts[:1], goals), int(SHARE * len(floor)))
    return 100 * len(list(search)) / len(goals)


def _robots(floor: Floor, starts: list[Cell], goals: Floor, column: str, seed: int) -> float:
    disabling = getattr(GUIDES[column], "disabling", True)
    search = partial(_search, column, seed)
    paths = plan(floor, starts, goals, search, int(SHARE * len(floor)), disabling)
    return 100 * len(goals & set().union(*paths)) / len(goals)


def _search(column: str, seed: int, problem: Paths, nodes: int) -> Search[Cell]:
    guide = GUIDES[column]
    search = partial(best_first, guide=guide, random_seed=seed) if guide else breadth_first
    return search(problem, nodes=nodes)


EXPERIMENTS = {
    "grid": Experiment("Per cent of the goals found in 20% of the nodes", table_one, PUBLISHED),
    "settings": Experiment("Paths to scattered goals on 120 by 120, at 20%", unstated),
}
