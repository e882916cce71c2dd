"""The marginal utility that each host and each folder has had so far."""

import numpy as np
from numpy.typing import NDArray

from crawler.search.counters import Floats

PRIOR_UTILITY, PRIOR_PAGES = 0.1, 10
"""A place is judged as if it had already had so many pages, with so many goals for each."""


class Realised:
    """Goals per page, for the places of some fetched pages and of some links that wait."""

    def __init__(self, places: NDArray[np.uint32], goals: Floats) -> None:
        """`places` has a number for each page and then each link, and `goals` is for the pages."""
        self._places, place = np.unique(places, return_inverse=True)
        of_pages, size = place[: len(goals)], len(self._places)
        found, spent = np.bincount(of_pages, goals, size), np.bincount(of_pages, minlength=size)
        self._utilities = (found + PRIOR_UTILITY * PRIOR_PAGES) / (spent + PRIOR_PAGES)
        self.best = float(self._utilities[place[len(goals) :]].max(initial=1e-9))
        """Of the places in which links wait."""

    def __call__(self, places: NDArray[np.uint32]) -> Floats:
        at = np.searchsorted(self._places, places).clip(max=len(self._places) - 1)
        return np.where(self._places[at] == places, self._utilities[at], PRIOR_UTILITY)
