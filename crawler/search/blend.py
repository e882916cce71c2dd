"""The paper's combined method (section 6.4.1)."""

from collections.abc import Collection, Sequence

from crawler.search.arrays import Floats
from crawler.search.contract import Contract
from crawler.search.graph import SearchGraph
from crawler.search.strategy import Strategy

WARM_UP_NODES = 20
LEARNED_WEIGHT = 0.5


class Blended(Strategy):
    """A weighted mean of a learned strategy and a distance.

    w·learned + (1 - w)·distance. Distance leads until the counters warm up.

    After n expansions, w = weight·n / (n + WARM_UP_NODES).
    """

    learns = True

    def __init__(
        self,
        graph: SearchGraph,
        learned: Strategy,
        distance: Strategy,
        weight: float = LEARNED_WEIGHT,
    ) -> None:
        self._graph = graph
        self._learned = learned
        self._distance = distance
        self._weight = weight
        self._trust = 0.0

    def notice(self, nodes: Sequence[int]) -> Collection[int]:
        return [*self._learned.notice(nodes), *self._distance.notice(nodes)]

    def fit(self, contract: Contract) -> None:
        self._learned.fit(contract)
        self._distance.fit(contract)
        expanded = len(self._graph.children)
        self._trust = self._weight * expanded / (expanded + WARM_UP_NODES)

    def score(self, nodes: Sequence[int]) -> Floats:
        learned, near = self._learned.score(nodes), self._distance.score(nodes)
        return self._trust * learned + (1 - self._trust) * near
