"""The ways to guide a search. A guide holds only settings, so one can serve many searches."""

import reprlib
from abc import ABC, abstractmethod
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

from crawler.errors import InputError
from crawler.search import checks
from crawler.search.blend import LEARNED_WEIGHT, Blended
from crawler.search.counters import MAX_DEPTH
from crawler.search.distance_table import DistanceTable
from crawler.search.distances import ByEstimate, ByList, ByProgress
from crawler.search.diversity import C1, C2, AwayFromGoals, AwayFromRecent
from crawler.search.goal_list import GoalDistances
from crawler.search.induction import ByInduction, Experience
from crawler.search.learners import NearestNeighbours, RegressionTree
from crawler.search.problem import optional, required
from crawler.search.siblings import BySiblings
from crawler.search.space import Space
from crawler.search.strategy import Strategy


class Guide(ABC):
    """The type of the guides below, for annotations. It is not meant to be subclassed."""

    @abstractmethod
    def _strategy(self, space: Space[Any]) -> Strategy: ...

    def _table(self, space: Space[Any]) -> DistanceTable:
        required(space.problem, "goals", by=type(self).__name__)
        distance = required(space.problem, "distance", by=type(self).__name__)
        return DistanceTable(list(space.unreached or ()), distance)

    def _experience(self, space: Space[Any]) -> Experience:
        required(space.problem, "features", by=type(self).__name__)
        return Experience(space.counters(), space.features)


def strategy_of(guide: object, space: Space[Any]) -> Strategy:
    if not isinstance(guide, Guide):
        raise InputError(f"expected a guide such as Siblings(), not {reprlib.repr(guide)}")
    return guide._strategy(space)


@dataclass(frozen=True, kw_only=True)
class MinDistance(Guide):
    """The least `distance` to one of `goals`, or without those methods the least `estimate`.

    With `disabling`, a listed goal that has been reached no longer counts (section 4.5).
    """

    disabling: bool = True

    def _strategy(self, space: Space[Any]) -> Strategy:
        if optional(space.problem, "goals") and optional(space.problem, "distance"):
            return ByList(space, self._table(space), GoalDistances.min_distance, self.disabling)
        required(space.problem, "estimate", by="MinDistance, without `goals` and `distance`,")
        return ByEstimate(space)


@dataclass(frozen=True, kw_only=True)
class Sum(Guide):
    """The least sum of the `distance` to each of `goals`, which favours groups (section 4.2).

    With `disabling`, a goal that has been reached no longer counts.
    """

    disabling: bool = True

    def _strategy(self, space: Space[Any]) -> Strategy:
        return ByList(space, self._table(space), GoalDistances.mean_distance, self.disabling)


@dataclass(frozen=True)
class Progress(Guide):
    """The least D / G, which pursues one group of `goals` at a time (section 4.3).

    G counts the goals for which a state is the nearest open one, and D is its mean `distance` to
    them. States that are equally near share a goal.
    """

    def _strategy(self, space: Space[Any]) -> Strategy:
        return ByProgress(space, self._table(space))


@dataclass(frozen=True, kw_only=True)
class Siblings(Guide):
    """The most goals per node below a state's expanded siblings (section 5.1).

    It looks at most `depth` edges down. With `clustering`, siblings of the same `cluster` are
    asked first, if the problem has that method.
    """

    clustering: bool = True
    depth: int = MAX_DEPTH

    def __post_init__(self) -> None:
        checks.count("depth", self.depth, least=1)

    def _strategy(self, space: Space[Any]) -> Strategy:
        cluster = optional(space.problem, "cluster") if self.clustering else None
        key = (lambda node: checks.hashable(cluster(space.states[node]))) if cluster else None
        return BySiblings(space.counters(self.depth), key)


@dataclass(frozen=True, kw_only=True)
class Induction(Guide):
    """The most goals per node below a state, as learned from its `features` (section 5.2).

    The `learner` is a regression tree or the nearest neighbours, on TF-IDF weights.
    """

    learner: Literal["tree", "neighbours"] = "tree"

    def __post_init__(self) -> None:
        if self.learner not in ("tree", "neighbours"):
            raise InputError(f"learner must be 'tree' or 'neighbours', not {self.learner!r}")

    def _strategy(self, space: Space[Any]) -> Strategy:
        seed = space.random.getrandbits(32)
        learner = RegressionTree(seed) if self.learner == "tree" else NearestNeighbours()
        return ByInduction(learner, self._experience(space))


@dataclass(frozen=True)
class Blend(Guide):
    """w·`learned` + (1 - w)·`distance`, where w grows from 0 to `weight` (section 6.4.1)."""

    learned: Guide
    distance: Guide
    _: KW_ONLY
    weight: float = LEARNED_WEIGHT

    def __post_init__(self) -> None:
        checks.amount("weight", self.weight, most=1)

    def _strategy(self, space: Space[Any]) -> Strategy:
        parts = strategy_of(self.learned, space), strategy_of(self.distance, space)
        return Blended(space.graph, *parts, self.weight)


@dataclass(frozen=True)
class Disabling(Guide):
    """`guide`, with a state's score divided by 1 + c1·exp(-c2·d) (section 4.5).

    d is the cosine distance of its `features` from those of the nearest goal found lately.
    """

    guide: Guide
    _: KW_ONLY
    c1: float = C1
    c2: float = C2

    def __post_init__(self) -> None:
        checks.amount("c1", self.c1)
        checks.amount("c2", self.c2)

    def _strategy(self, space: Space[Any]) -> Strategy:
        inner = strategy_of(self.guide, space)
        return AwayFromGoals(inner, *self._experience(space), self.c1, self.c2)


@dataclass(frozen=True)
class Diverse(Guide):
    """`guide`, with overlap minimisation (section 4.5).

    Of states that score about alike, it prefers those whose `features` are the least like those
    of the states just expanded.
    """

    guide: Guide

    def _strategy(self, space: Space[Any]) -> Strategy:
        return AwayFromRecent(strategy_of(self.guide, space), *self._experience(space))
