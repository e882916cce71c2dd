"""Marginal utility inferred from a node's relatives."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Sequence

import numpy as np

from crawler.search.arrays import Floats, Nodes
from crawler.search.contract import Contract
from crawler.search.counters import Counters
from crawler.search.strategy import Strategy

Cluster = Callable[[int], Hashable]
"""A function from a node to a key that similar nodes share."""

_ALL = object()


class BySiblings(Strategy):
    """The marginal utility of the expanded nodes that share a parent with a node."""

    learns = True

    def __init__(self, counters: Counters, cluster: Cluster | None = None) -> None:
        self._counters = counters
        self._cluster = cluster
        self._lookahead = 0

    def fit(self, contract: Contract) -> None:
        self._lookahead = contract.lookahead(self._counters)

    def score(self, nodes: Sequence[int]) -> Floats:
        if not self._counters.found:
            return np.zeros(len(nodes))
        estimator = SiblingEstimator(self._counters, self._cluster)
        return np.array([estimator.utility(node, self._lookahead) for node in nodes], np.float64)


class SiblingEstimator:
    """MU(s, d) as in section 5.1.2 of the paper.

    It is s's own partial utility if s is supported; else the mean over its supported siblings;
    else the mean over its parents of MU(parent, min(d + 1, D)); else 0. A sibling counts
    once for each parent that it shares with s. With `cluster`, the siblings in s's own cluster are
    asked before the others: each by itself, or if none is supported, all together. That is the
    virtual node of section 5.1.3, and the only way in which dead ends speak for their like.

    An estimator remembers its answers: make a new one when the counters have changed.
    """

    def __init__(self, counters: Counters, cluster: Cluster | None = None) -> None:
        self._graph = counters.graph
        self._counters = counters
        self._cluster = cluster
        self._families: dict[tuple[int, int], dict[Hashable, tuple[float, int]]] = {}
        self._known: dict[tuple[int, int], float] = {}

    def utility(self, node: int, depth: int) -> float:
        # A stack in place of recursion: a chain of unsupported parents can be of any length.
        known = self._known
        pending = [(node, depth)]
        while pending:
            query = pending[-1]
            if query not in known:
                value = self._from_own_generation(*query)
                if value is None:
                    deeper = min(query[1] + 1, self._counters.depth)
                    above = [(parent, deeper) for parent in self._graph.parents[query[0]]]
                    missing = [parent for parent in above if parent not in known]
                    if missing:
                        pending += missing
                        continue
                    value = sum(known[parent] for parent in above) / max(len(above), 1)
                known[query] = value
            pending.pop()
        return known[node, depth]

    def _from_own_generation(self, node: int, depth: int) -> float | None:
        if node in self._graph.children and self._counters.supported([node], depth)[0]:
            return float(self._counters.utility([node], depth)[0])
        parents = self._graph.parents[node]
        for cluster in (self._cluster, None) if self._cluster else (None,):
            total, count = 0.0, 0
            for parent in parents:
                family = self._families.get((parent, depth)) or self._family(parent, depth)
                group = family.get(cluster(node) if cluster else _ALL)
                if group:
                    total += group[0]
                    count += group[1]
            if count:
                return total / count
        return None

    def _family(self, parent: int, depth: int) -> dict[Hashable, tuple[float, int]]:
        """Return the summed utility and the number of one node's supported children, by cluster."""
        children = np.array(self._graph.children[parent], np.intp)
        supported = children[self._counters.supported(children, depth)]
        utilities = self._counters.utility(supported, depth).tolist()
        groups: defaultdict[Hashable, list[float]] = defaultdict(list, {_ALL: utilities})
        if self._cluster:
            for child, utility in zip(supported.tolist(), utilities, strict=True):
                groups[self._cluster(child)].append(utility)
            for key, utility in self._pooled(children, depth, self._cluster):
                groups.setdefault(key, [utility])
        family = {key: (sum(values), len(values)) for key, values in groups.items()}
        self._families[parent, depth] = family
        return family

    def _pooled(self, nodes: Nodes, depth: int, cluster: Cluster) -> list[tuple[Hashable, float]]:
        """Return the utility of each cluster whose members are supported when taken together."""
        counters = self._counters
        sizes: Counter[Hashable] = Counter()
        goals: Counter[Hashable] = Counter()
        expanded = np.asarray(nodes)[counters.size(nodes, 0) > 0]
        columns = expanded, counters.size(expanded, depth), counters.goals(expanded, depth)
        for node, size, found in np.column_stack(columns).tolist():
            key = cluster(node)
            sizes[key] += size
            goals[key] += found
        return [(key, goals[key] / size) for key, size in sizes.items() if size > depth]
