"""Section 6.8 of the paper: marginal utility in backtracking and in A*ε."""

from collections.abc import Callable, Iterable
from functools import partial
from random import Random
from typing import Any

from benchmarks.paper.experiment import Experiment, Figures
from crawler.search import Induction, Problem, Search, Siblings, a_star_epsilon, backtracking
from examples.alignments import Alignments
from examples.knights import Knights
from examples.queens import Queens

AMINO_ACIDS = "ACDEFGHIKLMNPQRSTVWY"
MUTATED = 0.3
GUIDES = {
    "Siblings": Siblings(),
    "Siblings to depth 16": Siblings(depth=16),
    "Induction": Induction(),
}


class Shuffled:
    """A problem whose choices come in a seeded order, the same for every guide."""

    def __init__(self, problem: Problem[Any], seed: int) -> None:
        self._problem, self._seed = problem, seed

    def __getattr__(self, name: str) -> Any:
        return getattr(self._problem, name)

    def starts(self) -> list[Any]:
        return self._shuffled(self._problem.starts())

    def successors(self, state: Any) -> list[Any]:
        return self._shuffled(self._problem.successors(state))

    def _shuffled(self, states: Iterable[Any]) -> list[Any]:
        return sorted(states, key=lambda state: hash((self._seed, state)))


def puzzles(seed: int, nodes: int = 20_000) -> Figures:
    cases = {
        "16 queens": (Queens(16), nodes),
        "Knight, 6 by 6": (Knights(6, pruning=False), 5 * nodes),
        "Knight, 6 by 6, pruned": (Knights(6), nodes),
    }
    return {
        f"{name}, {budget:,} nodes": _gains(
            partial(backtracking, Shuffled(problem, seed), nodes=budget)
        )
        for name, (problem, budget) in cases.items()
    }


def alignments(seed: int, nodes: int = 5000) -> Figures:
    figures = {}
    for count, length in [(3, 30), (4, 20)]:
        problem = Alignments(_relatives(Random(seed), count, length))
        search = partial(a_star_epsilon, problem, epsilon=0.1, nodes=nodes, random_seed=seed)
        figures[f"{count} sequences of {length}, {nodes:,} nodes"] = _gains(search)
    return figures


def _gains(search: Callable[..., Search[Any]]) -> dict[str, float]:
    """Seeds differ far more than guides do, so each guide is compared on the same seed."""
    plain = len(list(search()))
    gains = {f"Gain by {name}": len(list(search(g))) - plain for name, g in GUIDES.items()}
    return {"Goals with no guide": plain, **gains}


def _relatives(random: Random, count: int, length: int) -> list[str]:
    """Descendants of one protein. Half of the mutations replace, and the rest drop or insert."""
    ancestor = random.choices(AMINO_ACIDS, k=length)

    def inherit(acid: str) -> str:
        other = random.choice(AMINO_ACIDS)
        return (
            random.choice([other, other, "", acid + other]) if random.random() < MUTATED else acid
        )

    return ["".join(map(inherit, ancestor)) for _ in range(count)]


EXPERIMENTS = {
    "puzzles": Experiment("Goals found by backtracking", puzzles, 10),
    "alignments": Experiment("Alignments within 1.1 of the best, found by A*ε", alignments, 10),
}
