"""A problem's states as numbered nodes, with what a search has spent and found among them."""

import math
import random
from typing import Any, Generic

import numpy as np

from crawler.search import checks
from crawler.search.contract import Contract
from crawler.search.counters import MAX_DEPTH, Counters
from crawler.search.features import Features
from crawler.search.graph import SearchGraph
from crawler.search.problem import Problem, State, optional, required

Trail = tuple[int, "Trail | None"]
"""A path, last node first. Paths share their beginnings."""


class Space(Generic[State]):
    """A problem's states as the nodes of a search graph, under a budget.

    It generates the start states at once. To expand a node, `test` it, then `expand` it.
    """

    def __init__(
        self, problem: Problem[State], nodes: int | None, goals: int | None, random_seed: int = 0
    ) -> None:
        for name in ("starts", "successors", "is_goal"):
            required(problem, name, by="a search")
        self.problem = problem
        self.random = random.Random(checks.count("random_seed", random_seed))
        self._max_nodes = math.inf if nodes is None else checks.count("nodes", nodes)
        self._max_goals = math.inf if goals is None else checks.count("goals", goals)
        self._cost = optional(problem, "cost")

        self.graph = SearchGraph()
        self.states: list[State] = []
        self.costs: list[float] = []
        """The cost of the cheapest known path to each node."""
        self._trails: list[Trail] = []
        self._numbers: dict[State, int] = {}
        self._counters: dict[int, Counters] = {}
        self._features: dict[int, Features] = {}
        self._feature_ids: dict[Any, int] = {}

        self.expanded = 0
        self.found: set[int] = set()
        self.last: int | None = None
        self.new: list[int] = []
        """The nodes that the last expansion generated. At first, the starts."""
        self.cheaper: list[int] = []
        """The known nodes to which it showed a cheaper path."""

        listed = optional(problem, "goals")
        states = checks.items("goals", listed()) if listed else None
        self.unreached = dict.fromkeys(map(checks.hashable, states)) if states else None
        """The listed goals that have not been expanded, in their order."""
        for state in checks.items("starts", problem.starts()):
            self._reach(state, 0.0, None)

    @property
    def is_over(self) -> bool:
        return (
            self.expanded >= self._max_nodes
            or len(self.found) >= self._max_goals
            or self.unreached == {}
        )

    def contract(self) -> Contract:
        return Contract(self._max_nodes - self.expanded, self._max_goals - len(self.found))

    def test(self, node: int) -> bool:
        """Spend a node of the contract, and say whether it is a goal that is newly found."""
        self.expanded += 1
        if self.unreached:
            self.unreached.pop(self.states[node], None)
        if not self.graph.is_open(node) or not self.problem.is_goal(self.states[node]):
            return False
        self.found.add(node)
        return True

    def expand(self, node: int) -> None:
        self.last, self.new, self.cheaper = node, [], []
        state, cost, trail = self.states[node], self.costs[node], self._trails[node]
        successors = [
            self._reach(successor, cost + self._step(state, successor), trail)
            for successor in checks.items("successors", self.problem.successors(state))
        ]
        if self.graph.is_open(node):  # A*ε may come back to a node, which still counts once
            self.graph.expand(node, successors)
            for counters in self._counters.values():
                counters.record(node, node in self.found)

    def path(self, node: int) -> tuple[State, ...]:
        states = []
        trail: Trail | None = self._trails[node]
        while trail:
            node, trail = trail
            states.append(self.states[node])
        return tuple(reversed(states))

    def counters(self, depth: int = MAX_DEPTH) -> Counters:
        """Return the counters. They are kept only if a guide asks before the search begins."""
        return self._counters.setdefault(depth, Counters(self.graph, depth))

    def features(self, node: int) -> Features:
        if node not in self._features:
            marks = required(self.problem, "features", by="this guide")(self.states[node])
            ids, marks = self._feature_ids, map(checks.hashable, checks.items("features", marks))
            numbered = [ids.setdefault(mark, len(ids)) for mark in marks]
            self._features[node] = np.array(numbered, np.int64)
        return self._features[node]

    def estimate(self, node: int) -> float:
        state, estimate = self.states[node], optional(self.problem, "estimate")
        return checks.amount("estimate", estimate(state), math.inf, of=state) if estimate else 0.0

    def _step(self, state: State, successor: State) -> float:
        return checks.amount("cost", self._cost(state, successor), of=state) if self._cost else 1

    def _reach(self, state: State, cost: float, trail: Trail | None) -> int:
        try:
            node = self._numbers.setdefault(state, len(self.states))
        except TypeError:
            checks.hashable(state)
            raise
        if node == len(self.states):
            self.new.append(self.graph.generate())
            self.states.append(state)
            self.costs.append(cost)
            self._trails.append((node, trail))
        elif cost < self.costs[node]:
            self.costs[node], self._trails[node] = cost, (node, trail)
            self.cheaper.append(node)
        return node
