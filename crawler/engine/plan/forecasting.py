"""Keeping a crawl's forecast up to date."""

from typing import Any

from crawler.engine.hooks import PlanHook, Share
from crawler.engine.plan.crawl_graph import CrawlGraph
from crawler.ranking.forecast import Forecaster
from crawler.records import Forecast
from crawler.search.strategy import Strategy
from crawler.store.rows import Batch, PageRecord, PageRow


class Forecasting(PlanHook):
    """The hook that forecasts anew whenever pages have come."""

    def __init__(
        self, graph: CrawlGraph, stored: Forecast | None, strategy: Strategy | None
    ) -> None:
        """Without a strategy, carry on the recent harvest, whatever the waiting links promise."""
        self._web = graph.web
        self._targets = len(graph.spec.goal.targets or ())
        self._strategy = strategy
        self._forecaster = Forecaster()
        self._forecast = stored
        self._is_stale = False

    def count(self, page: PageRecord, share: Share) -> None:
        node = page.row.url_id
        first_source = next((each for each in self._web[node].sources[:1] if each != node), None)
        self._forecaster.add(node, page.is_goal, first_source)

    def store(self, batch: Batch, row: PageRow) -> None:
        self._is_stale = True

    def progress(self) -> dict[str, Any]:
        if self._is_stale:
            self._forecast, self._is_stale = self._new_forecast(), False
        return {"forecast": self._forecast}

    def _new_forecast(self) -> Forecast | None:
        most = self._targets - len(self._web.found) if self._targets else None
        if self._strategy is None:
            return self._forecaster.forecast(None, most)
        if not self._web.frontier or most == 0:
            return None
        return self._forecaster.forecast(self._strategy.chances, most)
