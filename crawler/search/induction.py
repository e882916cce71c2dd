"""Marginal utility induced from a node's features (section 5.2 of the paper)."""

import math
from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from crawler.search.contract import Contract
from crawler.search.counters import Counters, Floats
from crawler.search.features import Describe, Features
from crawler.search.learners import Learner
from crawler.search.strategy import Strategy

MAX_EXAMPLES = 4000
_ALL = slice(None)


class Experience(NamedTuple):
    """What one search can teach."""

    counters: Counters
    describe: Describe


def thinned(nodes: list[int]) -> list[int]:
    """As many of them as a fit needs, evenly spread."""
    return nodes[:: max(1, math.ceil(len(nodes) / MAX_EXAMPLES))]


class ByInduction(Strategy):
    """A strategy that learns marginal utility from the nodes' features.

    Each expanded node is an example, labelled with its partial marginal utility.
    """

    learns = True

    def __init__(
        self,
        learner: Learner,
        own: Experience,
        earlier: Experience | None = None,
        *,
        per_depth: bool = False,
        examples: slice = _ALL,
    ) -> None:
        """With `per_depth` it is the model of one depth, fitted on the nodes supported there.

        `examples` picks among the expanded nodes, in their order.
        """
        self._examples = examples
        self._learner = learner
        self._own = own
        self._experiences = [earlier, own] if earlier else [own]
        self._per_depth = per_depth

    def fit(self, contract: Contract) -> None:
        depth = contract.lookahead(self._own.counters)
        examples: list[Features] = []
        labels = []
        for counters, describe in self._experiences:
            nodes = thinned(list(counters.graph.children)[self._examples])
            if self._per_depth:
                nodes = list(compress(nodes, counters.supported(nodes, depth)))
            examples += map(describe, nodes)
            labels.append(self._utilities(counters, nodes, depth))
        self._learner.fit(examples, np.concatenate(labels))

    def score(self, nodes: Sequence[int]) -> Floats:
        return self._learner.predict(list(map(self._own.describe, nodes)))

    def _utilities(self, counters: Counters, nodes: list[int], depth: int) -> Floats:
        if self._per_depth:
            return counters.utility(nodes, depth)
        # Each level counts half as much as the one above it: a goal in hand is certain, while
        # the goals below a node can often be reached in other ways.
        utilities = [counters.utility(nodes, level) for level in range(depth + 1)]
        return np.asarray(np.average(utilities, axis=0, weights=0.5 ** np.arange(depth + 1)))
