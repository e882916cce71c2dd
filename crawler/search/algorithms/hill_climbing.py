"""Multiple-goal hill-climbing (section 3 of the paper)."""

from collections.abc import Iterator

from crawler.search import checks
from crawler.search.guidance import Guidance
from crawler.search.guides import Guide
from crawler.search.problem import Problem, State
from crawler.search.run import Search
from crawler.search.space import Space


def hill_climbing(
    problem: Problem[State],
    guide: Guide,
    *,
    walk: int = 10,
    nodes: int | None = None,
    goals: int | None = None,
    random_seed: int = 0,
) -> Search[State]:
    """Move to the successor that `guide` likes best, until `nodes` or `goals` is reached.

    After each goal come `walk` random steps. No step returns to a state that has been expanded,
    and from a dead end the climb begins again at a random open state.
    """
    checks.count("walk", walk)
    space = Space(problem, nodes, goals, random_seed)
    guidance = Guidance(space, guide)
    restarts: list[int] = []

    def restart() -> list[int]:
        while restarts:
            drawn = space.random.randrange(len(restarts))
            restarts[drawn], restarts[-1] = restarts[-1], restarts[drawn]
            node = restarts.pop()
            if space.graph.is_open(node):
                return [node]
        return []

    def order() -> Iterator[int]:
        steps, random_steps = space.new, 0
        while steps:
            guidance.catch_up()
            steps = space.random.sample(steps, len(steps))
            node = steps[0] if random_steps else guidance.best(steps)
            yield node
            random_steps = walk if node in space.found else max(random_steps - 1, 0)
            restarts.extend(steps)
            steps = space.graph.children[node] or restart()

    return Search(space, order())
