"""What every strategy is, for a crawl and for any other search."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence

import numpy as np

from crawler.search.arrays import Floats
from crawler.search.contract import Contract

REFIT_GROWTH = 0.05
"""A strategy that learns is fitted again once the search has grown by this share."""


class Strategy(ABC):
    """A way to score the open nodes of a search graph."""

    learns = False
    """Whether `fit` can change the score of a node that has not changed itself."""
    chances: Floats | None = None
    """The open nodes' chances of being goals, the best first, if the strategy can tell."""

    def load(self) -> None:  # noqa: B027
        """Import what `fit` will need, while there is nothing else to do."""

    def notice(self, nodes: Sequence[int]) -> Collection[int]:
        """Take in nodes that are new or have changed, and return the others whose scores moved."""
        return ()

    def fit(self, contract: Contract) -> None:  # noqa: B027
        """Learn from the nodes expanded so far, for a search that has this much left."""

    @abstractmethod
    def score(self, nodes: Sequence[int]) -> Floats:
        """Return a score from 0 to 1 for each open node. The highest is expanded first."""


class Indifferent(Strategy):
    """No preference, which leaves the order to the tie-break."""

    def score(self, nodes: Sequence[int]) -> Floats:
        return np.zeros(len(nodes))
