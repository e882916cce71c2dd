"""Storing the pieces of a goal whose body is not kept, in any crawl, for a refresh to come."""

from crawler.engine.hooks import PlanHook
from crawler.engine.visit import Visit
from crawler.features.refresh.reader import Version
from crawler.store.rows import PageRow


class StoredPieces(PlanHook):
    """The hook that puts a goal's pieces into its row, in place of its body."""

    def annotate(self, row: PageRow, visit: Visit) -> PageRow:
        if visit.is_goal and visit.body is None:
            return row._replace(pieces=visit.part(Version).pieces)
        return row
