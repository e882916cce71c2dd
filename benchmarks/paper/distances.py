"""Table 1 of the paper: the heuristics for listed goals, on a grid with walls."""

from bisect import bisect_right
from functools import partial
from itertools import accumulate, product
from random import Random

from benchmarks.paper.experiment import Experiment, Figures
from crawler.search import MinDistance, Progress, Search, Sum, best_first, breadth_first
from examples.grid import Cell, Paths, clustered, scattered, walled
from examples.robots import plan

# The paper gives none of these. They were chosen once, before anything had been measured.
GOALS = 100
ROBOTS = 5
LONGEST_WALL = 1 / 5
SPREAD = 1 / 20
"""Both are shares of the grid's side."""

SHARE = 0.2
BLIND_SHARE = 0.085
"""What a blind search spends, on average, to find the paper's 8.5% of scattered goals."""

GUIDES = {
    "Breadth-first": None,
    "Min-distance": MinDistance(disabling=False),
    "with disabling": MinDistance(),
    "Sum": Sum(disabling=False),
    "with disabling ": Sum(),
    "Progress": Progress(),
}
PUBLISHED = {
    "Paths, scattered": (8.5, 21.3, 29.0, 21.5, 28.9, 76.8),
    "Paths, clustered": (10.2, 34.0, 45.1, 32.6, 59.2, 94),
    "Robots, scattered": (7.1, 20.3, 26.5, 22.3, 25.8, 89.9),
    "Robots, clustered": (10.1, 31.2, 47.4, 42.0, 64.1, 98.6),
}

Floor = frozenset[Cell]


def table_one(seed: int, size: int = 500) -> Figures:
    random = Random(seed)
    floor = walled(random, size, round(size * LONGEST_WALL))
    starts = random.sample(sorted(floor), ROBOTS)
    goals = {
        "scattered": scattered(random, floor, GOALS),
        "clustered": clustered(random, floor, GOALS, size * SPREAD),
    }
    figures = {}
    for (name, domain), kind in product({"Paths": _paths, "Robots": _robots}.items(), goals):
        spent = {column: domain(floor, starts, goals[kind], column, seed) for column in GUIDES}
        for row, share in ((f"{name}, {kind}", SHARE), (f"{name}, {kind}, at 8.5%", BLIND_SHARE)):
            figures[row] = {
                column: 100 * bisect_right(spent[column], share * len(floor)) / GOALS
                for column in GUIDES
            }
    return figures


def unstated(seed: int, size: int = 120) -> Figures:
    """How far the settings that the paper leaves out can move its first row."""
    figures = {}
    for goals, longest in [(10, 24), (100, 24), (1000, 24), (100, 4), (100, 120)]:
        random = Random(seed)
        floor = walled(random, size, longest)
        case = floor, [random.choice(sorted(floor))], scattered(random, floor, goals)
        figures[f"{goals:,} goals, walls up to {longest}"] = {
            column: 100 * len(_paths(*case, column, seed)) / goals for column in GUIDES
        }
    return figures


def _paths(floor: Floor, starts: list[Cell], goals: Floor, column: str, seed: int) -> list[int]:
    search = _search(column, seed, Paths(floor, starts[:1], goals), int(SHARE * len(floor)))
    return [found.expanded for found in search]


def _robots(floor: Floor, starts: list[Cell], goals: Floor, column: str, seed: int) -> list[int]:
    legs = []

    def leg(problem: Paths, nodes: int) -> Search[Cell]:
        legs.append(_search(column, seed, problem, nodes))
        return legs[-1]

    disabling = getattr(GUIDES[column], "disabling", True)
    paths = plan(floor, starts, goals, leg, int(SHARE * len(floor)), disabling)
    return list(accumulate(leg.expanded for leg in legs))[: len(goals & set().union(*paths))]


def _search(column: str, seed: int, problem: Paths, nodes: int) -> Search[Cell]:
    guide = GUIDES[column]
    search = partial(best_first, guide=guide, random_seed=seed) if guide else breadth_first
    return search(problem, nodes=nodes)


EXPERIMENTS = {
    "grid": Experiment("Per cent of the goals found in 20% of the nodes", table_one, 10, PUBLISHED),
    "settings": Experiment("Paths to scattered goals on 120 by 120, at 20%", unstated, 10),
}
