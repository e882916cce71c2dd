"""How many more goals a crawl may expect from as many pages again."""

from bisect import bisect_right
from collections.abc import Sequence

from crawler.records import Forecast
from crawler.search.counters import Floats

MIN_PAGES = 10
RECENT_SHARE = 0.3


def forecast(goal_pages: Sequence[int], pages: int, chances: Floats | None) -> Forecast | None:
    """From the waiting links' `chances`, the best first; without those, from the recent harvest.

    `goal_pages` are the goals' page numbers, in order.
    """
    if pages < MIN_PAGES:
        return None
    if chances is not None:
        return Forecast(pages=pages, goals=round(chances[:pages].sum()))
    recent = round(pages * RECENT_SHARE)
    found = len(goal_pages) - bisect_right(goal_pages, pages - recent)
    return Forecast(pages=pages, goals=round(pages * found / recent))
