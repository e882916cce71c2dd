"""What every strategy is."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence

from crawler.search.contract import Contract
from crawler.search.counters import Floats


class Strategy(ABC):
    learns = False
    """Whether `fit` can change the score of a link that has not been sighted again."""
    chances: Floats | None = None
    """Of the waiting links being goals, the best first, if the strategy can tell."""

    def notice(self, nodes: Sequence[int]) -> Collection[int]:
        """These links are new or have changed. Returns the others whose scores have moved."""
        return ()

    def fit(self, contract: Contract) -> None:  # noqa: B027
        """Learn from the pages fetched so far, for a crawl that has this much left."""

    @abstractmethod
    def score(self, nodes: Sequence[int]) -> Floats:
        """A score from 0 to 1 for each link."""
