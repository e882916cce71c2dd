"""How many more goals a crawl may expect, from the way that its harvest has gone."""

from bisect import bisect_right
from collections.abc import Sequence

from crawler.records import Forecast

MIN_PAGES = 10
RECENT_SHARE = 0.3
DECLINE = 0.7


def forecast(goal_pages: Sequence[int], pages: int) -> Forecast | None:
    """For as many pages again. `goal_pages` are the goals' page numbers, in order."""
    if pages < MIN_PAGES:
        return None
    recent = round(pages * RECENT_SHARE)
    rate = (len(goal_pages) - bisect_right(goal_pages, pages - recent)) / recent
    return Forecast(pages=pages, goals=round(DECLINE * rate * pages))
