"""Measure the share of a budget that goes to traps: `python -m benchmarks.traps`."""

import tempfile
from collections.abc import Iterator
from contextlib import closing
from itertools import product, starmap
from statistics import mean

from benchmarks.tables import table
from crawler import Settings, crawl
from tests.support.maze import NUGGETS, Maze, is_trap
from tests.support.site import Generated, Site


def measure(maze: Maze, pages: int, avoid_traps: bool) -> tuple[float, float]:
    """In per cent: the budget that went to traps, and the goals that were found."""
    with closing(Site(Generated(maze))) as site, tempfile.TemporaryDirectory() as folder:
        spec = {"seeds": [site.url], "budget": {"pages": pages}, "politeness": {"delay": 0}}
        run = crawl({**spec, **NUGGETS, "avoid_traps": avoid_traps}, Settings(data_dir=folder))
        goals = len(list(run))
    return 100 * sum(map(is_trap, site.fetched)) / pages, 100 * goals / len(maze.goals)


def report() -> Iterator[str]:
    def row(pages: int, avoid_traps: bool) -> list[str]:
        kinds = product(range(2), [False, True], [False, True])
        mazes = (Maze(seed, is_noisy=noisy, in_queries=queries) for seed, noisy, queries in kinds)
        wasted, found = zip(*(measure(maze, pages, avoid_traps) for maze in mazes), strict=True)
        figures = f"{mean(wasted):.1f}%", f"{max(wasted):.1f}%", f"{mean(found):.0f}%"
        return [f"{pages:,}", "yes" if avoid_traps else "no", *figures]

    header = ["Page budget", "Traps avoided", "In traps, mean", "At worst", "Goals found"]
    return table(header, starmap(row, product([150, 300, 1000], [True, False])))


if __name__ == "__main__":
    print(*report(), sep="\n")
