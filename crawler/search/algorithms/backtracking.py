"""Multiple-goal backtracking (section 3 of the paper): a goal counts as one more failure."""

from collections.abc import Iterator

from crawler.search.guidance import Guidance
from crawler.search.guides import Guide
from crawler.search.problem import Problem, State
from crawler.search.run import Search
from crawler.search.space import Space


def backtracking(
    problem: Problem[State],
    guide: Guide | None = None,
    *,
    nodes: int | None = None,
    goals: int | None = None,
    random_seed: int = 0,
) -> Search[State]:
    """Search depth first, until `nodes` or `goals` is reached.

    Each time that it comes to a state, or back to it, `guide` picks among the untried successors.
    Ties, and all choices if there is no guide, follow the problem's own order.
    """
    space = Space(problem, nodes, goals, random_seed)
    guidance = Guidance(space, guide)

    def order() -> Iterator[int]:
        choices = [space.new]
        while True:
            guidance.catch_up()
            while not (untried := list(filter(space.graph.is_open, choices[-1]))):
                choices.pop()
                if not choices:
                    return
            node = guidance.best(untried)
            yield node
            choices.append(space.graph.children[node])

    return Search(space, order())
