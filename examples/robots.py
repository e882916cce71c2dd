"""A path for each robot, through as many objects as can be. Run `python -m examples.robots`."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from random import Random

from crawler.search import Progress, Search, best_first
from examples.grid import Cell, Paths, scattered, walled


@dataclass(frozen=True)
class Leg(Paths):
    """From where the robots stand to one of the objects that are left."""

    listed: frozenset[Cell]

    def goals(self) -> Iterable[Cell]:
        return self.listed


def plan(
    floor: frozenset[Cell],
    robots: Sequence[Cell],
    objects: frozenset[Cell],
    search: Callable[..., Search[Cell]],
    nodes: int,
    disabling: bool = True,
) -> list[list[Cell]]:
    """Whichever robot the search brings to an object goes there, and searches on from there.

    Robots may collide. Without `disabling`, a collected object still draws the search.
    """
    paths, left = [[robot] for robot in robots], objects
    while left:
        places = [path[-1] for path in paths]
        leg = search(Leg(floor, places, left, left if disabling else objects), nodes=nodes)
        if (found := next(leg, None)) is None:
            break
        paths[places.index(found.path[0])] += found.path[1:]
        left -= {found.state}
        nodes -= leg.expanded
    return paths


if __name__ == "__main__":
    random = Random(0)
    floor = walled(random, size=100, longest=20)
    robots, objects = sorted(scattered(random, floor, 3)), scattered(random, floor, 40)
    for path in plan(floor, robots, objects, partial(best_first, guide=Progress()), nodes=1000):
        print(f"From {path[0]}, {len(path) - 1} steps collect {len(objects & set(path))} objects")
