"""Marginal utility inferred from a node's relatives."""

from crawler.search.counters import MAX_DEPTH, Counters
from crawler.search.graph import SearchGraph


class SiblingEstimator:
    """MU(s, d) as in section 5.1.2 of the paper.

    It is s's own partial utility if s is supported; else the mean over its supported siblings;
    else the mean over its parents of MU(parent, min(d + 1, MAX_DEPTH)); else 0. A sibling counts
    once for each parent that it shares with s.

    An estimator remembers its answers: make a new one when the counters have changed.
    """

    def __init__(self, graph: SearchGraph, counters: Counters) -> None:
        self._graph = graph
        self._counters = counters
        self._families: dict[tuple[int, int], tuple[float, int]] = {}
        self._known: dict[tuple[int, int], float] = {}

    def utility(self, node: int, depth: int) -> float:
        # A stack in place of recursion: a chain of unsupported parents can be of any length.
        known = self._known
        pending = [(node, depth)]
        while pending:
            query = pending[-1]
            if query not in known:
                if (value := self._from_own_generation(*query)) is None:
                    deeper = min(query[1] + 1, MAX_DEPTH)
                    above = [(parent, deeper) for parent in self._graph.parents[query[0]]]
                    if missing := [parent for parent in above if parent not in known]:
                        pending += missing
                        continue
                    value = sum(known[parent] for parent in above) / max(len(above), 1)
                known[query] = value
            pending.pop()
        return known[node, depth]

    def _from_own_generation(self, node: int, depth: int) -> float | None:
        if node in self._graph.children and self._counters.supported([node], depth)[0]:
            return float(self._counters.utility([node], depth)[0])
        total, count = 0.0, 0
        for parent in self._graph.parents[node]:
            family = self._families.get((parent, depth)) or self._family(parent, depth)
            total += family[0]
            count += family[1]
        return total / count if count else None

    def _family(self, parent: int, depth: int) -> tuple[float, int]:
        """The summed utility and the number of one node's supported children."""
        children = self._graph.children[parent]
        utilities = self._counters.utility(children, depth)
        supported = utilities[self._counters.supported(children, depth)]
        self._families[parent, depth] = family = (float(supported.sum()), len(supported))
        return family
