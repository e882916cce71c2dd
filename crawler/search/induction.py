"""Marginal utility induced from a node's features (section 5.2 of the paper)."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from crawler.search.arrays import Floats, Numbers
from crawler.search.contract import Contract
from crawler.search.counters import Counters
from crawler.search.features import Describe, Features
from crawler.search.learners import Learner
from crawler.search.strategy import Strategy

MAX_EXAMPLES = 4000


class Experience(NamedTuple):
    """What one search can teach."""

    counters: Counters
    describe: Describe


def thinned(nodes: Numbers) -> Numbers:
    """Return as many of the nodes as a fit needs, evenly spread."""
    return nodes[:: max(1, math.ceil(len(nodes) / MAX_EXAMPLES))]


def mean_utility(counters: Counters, nodes: Numbers, depth: int) -> Floats:
    """Return each node's partial marginal utility, averaged over the depths up to `depth`."""
    # Each level counts half as much as the one above it: a goal in hand is certain, while
    # the goals below a node can often be reached in other ways.
    utilities = [counters.utility(nodes, level) for level in range(depth + 1)]
    return np.asarray(np.average(utilities, axis=0, weights=0.5 ** np.arange(depth + 1)))


class ByInduction(Strategy):
    """A strategy that learns marginal utility from the nodes' features.

    Each expanded node is an example, labelled with its partial marginal utility.
    """

    learns = True

    def __init__(
        self, learner: Learner, own: Experience, earlier: Experience | None = None
    ) -> None:
        self._learner = learner
        self._own = own
        self._experiences = [earlier, own] if earlier else [own]

    def fit(self, contract: Contract) -> None:
        depth = contract.lookahead(self._own.counters)
        examples: list[Features] = []
        labels = []
        for counters, describe in self._experiences:
            nodes = thinned(counters.graph.children.expanded())
            examples += map(describe, nodes.tolist())
            labels.append(mean_utility(counters, nodes, depth))
        self._learner.fit(examples, np.concatenate(labels))

    def score(self, nodes: Sequence[int]) -> Floats:
        return self._learner.predict(list(map(self._own.describe, nodes)))
