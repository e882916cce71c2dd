"""Counting the pages that were rendered, and those that lack what their scripts would bring."""

from typing import Any

from crawler.engine.hooks import PlanHook
from crawler.engine.plan.crawl_graph import CrawlGraph
from crawler.engine.visit import Visit
from crawler.features.rendering.reader import Scripted
from crawler.records.obstacles import Cause
from crawler.store.rows import PageRow


class RenderingCounts(PlanHook):
    """The counter of what rendering has done for a crawl, or could do."""

    def __init__(self, graph: CrawlGraph, rendered: int) -> None:
        self._graph = graph
        self._rendered = rendered

    def annotate(self, row: PageRow, visit: Visit) -> PageRow:
        page = visit.part(Scripted)
        if page.is_shell and not self._graph.spec.renders:
            self._graph.losses.add(Cause.SHELLS, visit.final_url)
        if page.is_incomplete:
            self._graph.losses.add(Cause.INCOMPLETE, visit.final_url)
        if not page.is_rendered:
            return row
        self._rendered += 1
        return row._replace(is_rendered=True)

    def progress(self) -> dict[str, Any]:
        return {"rendered": self._rendered}
