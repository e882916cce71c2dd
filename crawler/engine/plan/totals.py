"""What a crawl has counted so far."""

from collections import Counter
from typing import Any

from crawler.engine.hooks import PlanHook
from crawler.engine.visit import Visit
from crawler.ranking.web import Web
from crawler.records import LinkCounts, Progress
from crawler.records.obstacles import Cause
from crawler.store.rows import PageRow


class Totals(PlanHook):
    """The parts of a crawl's `Progress` that cannot be told from its web."""

    def __init__(self, web: Web, stored: Progress) -> None:
        self._web = web
        self._stored = stored
        self._outcomes = Counter(stored.outcomes)
        self._links = Counter(stored.links.model_dump())
        self._misses = Counter(near=stored.near_misses, listing=stored.listings)
        self._shortfall = stored.shortfall
        self._first_error = stored.first_error

    def annotate(self, row: PageRow, visit: Visit) -> PageRow:
        self._outcomes[visit.outcome] += 1
        if visit.miss:
            self._misses[visit.miss] += 1
        self._shortfall = self._shortfall.with_page(visit.final_url, visit.findings)
        held = Counter(cause for cause, _ in visit.held.values())
        self._links.update(
            seen=len(visit.links) + len(visit.held),
            nofollow=held[Cause.NOFOLLOW],
            actions=held[Cause.ACTIONS],
            out_of_scope=len(visit.links) - len(row.links),
            unwanted_media=len(self._web.unwanted.intersection(row.links)),
            robots_forbidden=held[Cause.ROBOTS],
        )
        if visit.outcome.is_error and self._first_error is None:
            self._first_error = f"{visit.final_url}: {visit.detail}"
        return row

    def progress(self) -> dict[str, Any]:
        return {
            "errors": sum(count for outcome, count in self._outcomes.items() if outcome.is_error),
            "near_misses": self._misses["near"],
            "listings": self._misses["listing"],
            "outcomes": self._outcomes,
            "links": LinkCounts(**self._links),
            "first_error": self._first_error,
            "shortfall": self._shortfall,
            "refinement": self._stored.refinement,
            "classifier": self._stored.classifier,
        }
