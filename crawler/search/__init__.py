"""Multiple-goal heuristic search on any graph. It does no I/O.

The method is that of Davidov and Markovitch, "Multiple-Goal Heuristic Search", JAIR 26 (2006).
The names in `__all__` are public. The modules beneath are not.
"""

from crawler.search.algorithms.a_star_epsilon import a_star_epsilon
from crawler.search.algorithms.backtracking import backtracking
from crawler.search.algorithms.best_first import best_first
from crawler.search.algorithms.breadth_first import breadth_first
from crawler.search.algorithms.hill_climbing import hill_climbing
from crawler.search.guides import (
    Blend,
    Disabling,
    Diverse,
    Guide,
    Induction,
    MinDistance,
    Progress,
    Siblings,
    Sum,
)
from crawler.search.problem import Problem
from crawler.search.run import Found, Search

__all__ = [
    "Blend",
    "Disabling",
    "Diverse",
    "Found",
    "Guide",
    "Induction",
    "MinDistance",
    "Problem",
    "Progress",
    "Search",
    "Siblings",
    "Sum",
    "a_star_epsilon",
    "backtracking",
    "best_first",
    "breadth_first",
    "hill_climbing",
]
