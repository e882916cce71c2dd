"""What a crawl has counted so far."""

from collections import Counter

from crawler.obstacles import Cause, Tally
from crawler.records import LinkCounts, Progress, RefreshCounts
from crawler.visit import Visit


class Totals:
    """The parts of a crawl's `Progress` that cannot be told from its web."""

    def __init__(self, stored: Progress) -> None:
        self._stored = stored
        self._outcomes = Counter(stored.outcomes)
        self._links = Counter(stored.links.model_dump())
        self._misses = Counter(near=stored.near_misses, listing=stored.listings)
        self._rendered = stored.rendered
        self._shortfall = stored.shortfall
        self._first_error = stored.first_error
        self.forecast = stored.forecast

    def count(self, visit: Visit, links_in_scope: int, links_to_unwanted_media: int) -> None:
        self._outcomes[visit.outcome] += 1
        self._rendered += visit.is_rendered
        if visit.miss:
            self._misses[visit.miss] += 1
        self._shortfall = self._shortfall.with_page(visit.final_url, visit.findings)
        held = Counter(cause for cause, _ in visit.held.values())
        self._links.update(
            seen=len(visit.links) + len(visit.held),
            nofollow=held[Cause.NOFOLLOW],
            actions=held[Cause.ACTIONS],
            out_of_scope=len(visit.links) - links_in_scope,
            unwanted_media=links_to_unwanted_media,
            robots_forbidden=held[Cause.ROBOTS],
        )
        if visit.outcome.is_error and self._first_error is None:
            self._first_error = f"{visit.final_url}: {visit.detail}"

    def progress(
        self,
        *,
        pages: int,
        goals: int,
        pages_since_goal: int,
        frontier: int,
        goals_without_body: int,
        trapped: int,
        too_deep: int,
        tallies: dict[Cause, Tally],
        refresh: RefreshCounts | None,
    ) -> Progress:
        return Progress(
            pages=pages,
            goals=goals,
            pages_since_goal=pages_since_goal,
            errors=sum(count for outcome, count in self._outcomes.items() if outcome.is_error),
            frontier=frontier,
            goals_without_body=goals_without_body,
            trapped=trapped,
            too_deep=too_deep,
            near_misses=self._misses["near"],
            listings=self._misses["listing"],
            rendered=self._rendered,
            outcomes=self._outcomes,
            links=LinkCounts(**self._links),
            first_error=self._first_error,
            forecast=self.forecast if frontier else None,
            tallies=tallies,
            refresh=refresh,
            shortfall=self._shortfall,
            refinement=self._stored.refinement,
            classifier=self._stored.classifier,
        )
