"""How many more goals a crawl may expect from as many pages again.

The numbers were fitted to the harvest benchmark's crawls.
"""

import math
from bisect import bisect_right, insort

from crawler.records import Forecast
from crawler.search.counters import Floats

MIN_PAGES = 10
RECENT_SHARE = 0.3
CARRIED_ON = 0.5
"""The share of the recent pages' rate of revealing goals that the next pages are taken to have."""
FEWER, MORE, CUSHION = 2.7, 3.0, 4
"""In four crawls of five, the goals plus CUSHION are within these factors of the forecast's."""


class Forecaster:
    """A record of when a crawl's goals were first seen as links, and when they were fetched."""

    def __init__(self) -> None:
        self._numbers: dict[int, int] = {}
        self._found_at: list[int] = []
        self._revealed_at: list[int] = []

    def add(self, page: int, is_goal: bool, first_source: int | None) -> None:
        """Count the next page. Both it and the first that linked to it are nodes."""
        self._numbers[page] = len(self._numbers) + 1
        if is_goal:
            self._found_at.append(len(self._numbers))
        if is_goal and first_source is not None:
            insort(self._revealed_at, self._numbers[first_source])

    def forecast(self, chances: Floats | None, most: int | None = None) -> Forecast | None:
        """From the waiting links' `chances`, the best first, and the goals behind unfetched pages.

        Without chances, the recent harvest is carried on. There can be `most` more goals at most.
        """
        if (pages := len(self._numbers)) < MIN_PAGES:
            return None
        if chances is None:
            goals = self._recent_rate(self._found_at) * pages
        else:
            behind = CARRIED_ON * self._recent_rate(self._revealed_at) * pages
            goals = float(chances[:pages].sum()) + behind
        most = pages if most is None else min(most, pages)
        goals = min(goals, most)
        return Forecast(
            pages=pages,
            goals=round(goals),
            low=max(0, math.floor((goals + CUSHION) / FEWER - CUSHION)),
            high=min(most, round((goals + CUSHION) * MORE - CUSHION)),
        )

    def _recent_rate(self, page_numbers: list[int]) -> float:
        pages = len(self._numbers)
        recent = round(pages * RECENT_SHARE)
        return (len(page_numbers) - bisect_right(page_numbers, pages - recent)) / recent
