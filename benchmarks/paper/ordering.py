"""Section 6.8 of the paper: marginal utility in backtracking and in A*ε."""

from collections.abc import Callable
from functools import cache, partial
from random import Random
from typing import Any

from benchmarks.paper.experiment import Experiment, Figures
from crawler.search import Problem, Search, Siblings, a_star_epsilon, backtracking
from examples.alignments import Alignments
from examples.knights import Knights
from examples.queens import Queens

AMINO_ACIDS = "ACDEFGHIKLMNPQRSTVWY"
MUTATED = 0.3


class Shuffled:
    """A problem whose successors come in a seeded order, the same for every guide."""

    def __init__(self, problem: Problem[Any], seed: int) -> None:
        self._problem, self._seed = problem, seed

    def __getattr__(self, name: str) -> Any:
        return getattr(self._problem, name)

    def successors(self, state: Any) -> list[Any]:
        return sorted(self._problem.successors(state), key=lambda each: hash((self._seed, each)))


def puzzles(seed: int) -> Figures:
    """Measure the paper's boards, and smaller ones of whose trees a budget can cover half."""
    cases = {
        "16 queens, 20,000 nodes": (Queens(16), 20_000, 16),
        "Knight on 6 by 6, 100,000 nodes": (Knights(6, pruning=False), 100_000, 36),
        "Knight on 6 by 6, pruned, 20,000 nodes": (Knights(6), 20_000, 36),
        "10 queens, half the tree": (Queens(10), _half(Queens, 10), 10),
        "Knight on 5 by 5, pruned, half the tree": (Knights(5), _half(Knights, 5), 25),
    }
    return {
        row: _gains(partial(backtracking, Shuffled(problem, seed), nodes=nodes), depth)
        for row, (problem, nodes, depth) in cases.items()
    }


def alignments(seed: int, nodes: int = 5000) -> Figures:
    figures = {}
    for count, length in [(3, 30), (4, 20)]:
        problem = Alignments(_relatives(Random(seed), count, length))
        search = partial(a_star_epsilon, problem, epsilon=0.1, nodes=nodes, random_seed=seed)
        figures[f"{count} sequences of {length}, {nodes:,} nodes"] = _gains(search, length)
    return figures


def _gains(search: Callable[..., Search[Any]], full_depth: int) -> dict[str, float]:
    """Return each guide's gain on the same seed, since seeds differ far more than guides do."""
    plain, shallow, deep = (
        len(list(search(guide))) for guide in (None, Siblings(), Siblings(depth=full_depth))
    )
    return {
        "Goals with no guide": plain,
        "Gain by siblings, to depth 4": shallow - plain,
        "To the goals' depth": deep - plain,
    }


@cache
def _half(puzzle: Callable[[int], Problem[Any]], size: int) -> int:
    search = backtracking(puzzle(size))
    list(search)
    return search.expanded // 2


def _relatives(random: Random, count: int, length: int) -> list[str]:
    """Return descendants of one protein. Half the mutations replace; the rest drop or insert."""
    ancestor = random.choices(AMINO_ACIDS, k=length)

    def inherit(acid: str) -> str:
        other = random.choice(AMINO_ACIDS)
        return (
            random.choice([other, other, "", acid + other]) if random.random() < MUTATED else acid
        )

    return ["".join(map(inherit, ancestor)) for _ in range(count)]


EXPERIMENTS = {
    "puzzles": Experiment("Goals found by backtracking", puzzles),
    "alignments": Experiment("Alignments within 1.1 of the best, found by A*ε", alignments),
}
