"""Contract mode: what remains to be spent, or to be found, decides how far to look ahead."""

import math
from typing import NamedTuple

from crawler.search.counters import Counters


class Contract(NamedTuple):
    """What is left of a search's limits. With neither, it is an anytime search."""

    nodes: float = math.inf
    goals: float = math.inf

    def lookahead(self, counters: Counters) -> int:
        """Return the largest depth whose subtree fits in the nodes left (the paper's 5.1.2).

        It goes no deeper than the first depth whose subtree holds the goals that are still wanted.
        Both are estimated by the mean of the subtrees that are supported at that depth. Depth 0,
        the node alone, always fits: with one node left, what lies below it is worth nothing.
        """
        expanded = counters.graph.children.expanded()
        for depth in range(1, counters.depth + 1):
            supported = counters.supported(expanded, depth)
            if not supported.any() or counters.size(expanded, depth)[supported].mean() > self.nodes:
                return depth - 1
            if counters.goals(expanded, depth)[supported].mean() >= self.goals:
                return depth
        return counters.depth
