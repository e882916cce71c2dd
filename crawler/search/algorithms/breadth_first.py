"""The blind baseline."""

from itertools import count, takewhile

from crawler.search.problem import Problem, State
from crawler.search.run import Search
from crawler.search.space import Space


def breadth_first(
    problem: Problem[State], *, nodes: int | None = None, goals: int | None = None
) -> Search[State]:
    """Expand the states in the order of their generation, until `nodes` or `goals` is reached."""
    space = Space(problem, nodes, goals)
    return Search(space, takewhile(lambda node: node < len(space.graph), count()))
