"""Telling the user of a crawl that does not search that it could."""

from crawler.engine.hooks import PlanHook
from crawler.engine.plan.crawl_graph import CrawlGraph
from crawler.engine.visit import Visit
from crawler.features.site_search.reader import Searching
from crawler.features.site_search.searches import may_search
from crawler.records.obstacles import Cause
from crawler.store.rows import PageRow


class SearchSuggestion(PlanHook):
    """A counter of the first search form that the crawl could have used. One is enough."""

    def __init__(self, graph: CrawlGraph) -> None:
        self._graph = graph

    def annotate(self, row: PageRow, visit: Visit) -> PageRow:
        if Cause.SITE_SEARCH not in self._graph.losses.tallies:
            form = visit.part(Searching).form
            if form and may_search(self._graph, form, visit.final_url):
                self._graph.losses.add(Cause.SITE_SEARCH, form.action)
        return row
