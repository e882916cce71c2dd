"""Steering towards a list of targets: the strategies `min-distance`, `sum` and `progress`."""

from collections.abc import Collection, Sequence

import numpy as np

from crawler.ranking.target_similarity import TargetSimilarity
from crawler.ranking.web import Web
from crawler.search.arrays import Floats, Nodes
from crawler.search.goal_list import GoalDistances, progress_score
from crawler.search.strategy import Strategy
from crawler.spec import Target
from crawler.spec.crawl import LIST_STRATEGIES

PAIRS = 200_000
"""About the number of distances that are kept, which are each target's nearest.

A link resembles few of 10,000 targets, so a full table like the search library's would be waste.
"""
LINKS_AT_ONCE = 2000


class TargetScores:
    """Each link's score by each heuristic, from 0 to 1. It stays as it was at its fetch."""

    def __init__(self, web: Web, targets: Sequence[Target]) -> None:
        self._web = web
        self._similarity = TargetSimilarity(web, targets)
        self._distances = GoalDistances(len(targets), far=1.0, keep=PAIRS // len(targets))
        self._pages = len(web.graph.children)
        self._scores = np.zeros((len(LIST_STRATEGIES), len(web)))
        if web.graph.children:  # a resumed crawl
            fetched = list(web.graph.children)
            self._measure(fetched)
            self._scores = self._current()
            self._distances.remove(fetched)

    def scores(self, heuristic: str, nodes: Nodes) -> Floats:
        of_all: Floats = self._scores[LIST_STRATEGIES.index(heuristic)]
        return of_all[np.asarray(nodes, np.intp)]

    def update(self, nodes: Sequence[int], heuristics: Collection[str]) -> list[int]:
        """Take in these links and the newest pages, and return the links whose scores moved."""
        pages = self._web.graph.children.expanded(self._pages).tolist()
        self._pages += len(pages)
        closed = [node for page in pages for node in (page, *self._web[page].redirects)]
        self._distances.remove([*closed, *nodes])
        self._distances.disable(list(self._web.found))
        self._measure(nodes)
        now = self._current()
        before = np.pad(self._scores, [(0, 0), (0, now.shape[1] - self._scores.shape[1])])
        fetched = self._web.graph.children.expanded()
        now[:, fetched] = before[:, fetched]
        self._scores = now
        rows = [LIST_STRATEGIES.index(name) for name in heuristics]
        return np.flatnonzero((now[rows] != before[rows]).any(axis=0)).tolist()

    def _measure(self, nodes: Sequence[int]) -> None:
        for start in range(0, len(nodes), LINKS_AT_ONCE):
            some = nodes[start : start + LINKS_AT_ONCE]
            alike = self._similarity(some).tocoo()
            self._distances.add(np.array(some)[alike.row], alike.col, (1 - alike.data).clip(0))

    def _current(self) -> Floats:
        size, distances = len(self._web), self._distances
        nearest, progress = 1 - distances.min_distance(size), distances.progress(size)
        leading = progress_score(progress, nearest)
        return np.array([nearest, np.sqrt(1 - distances.mean_distance(size)), leading])


class ByTargetDistance(Strategy):
    """One of the paper's heuristics alone."""

    def __init__(self, targets: TargetScores, heuristic: str) -> None:
        self._targets = targets
        self._heuristic = heuristic

    def notice(self, nodes: Sequence[int]) -> Collection[int]:
        return self._targets.update(nodes, [self._heuristic])

    def score(self, nodes: Sequence[int]) -> Floats:
        return self._targets.scores(self._heuristic, nodes)
