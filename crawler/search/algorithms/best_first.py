"""Multiple-goal best-first search (section 3 of the paper), which is what the crawler does."""

from collections.abc import Iterator

from crawler.search.guidance import Agenda
from crawler.search.guides import Guide
from crawler.search.problem import Problem, State
from crawler.search.run import Search
from crawler.search.space import Space


def best_first(
    problem: Problem[State],
    guide: Guide,
    *,
    nodes: int | None = None,
    goals: int | None = None,
    random_seed: int = 0,
) -> Search[State]:
    """Always expand the open state that `guide` likes best, until `nodes` or `goals` is reached.

    Ties go to the state with the cheaper path, then to a seeded draw.
    """
    space = Space(problem, nodes, goals, random_seed)
    agenda = Agenda(space, guide, rank=space.costs.__getitem__)

    def order() -> Iterator[int]:
        agenda.update(space.new)
        while agenda:
            yield agenda.pop()
            agenda.update([*space.new, *filter(space.graph.is_open, space.cheaper)])

    return Search(space, order())
