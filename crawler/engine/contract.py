"""What a budget means at one moment of a crawl."""

import math
from typing import NamedTuple

from crawler.records import StopReason
from crawler.spec import Budget


class Spent(NamedTuple):
    pages: int
    goals: int
    seconds: float


def limit_reached(budget: Budget, spent: Spent) -> StopReason | None:
    if budget.goals and spent.goals >= budget.goals:
        return StopReason.GOAL_BUDGET
    if budget.pages and spent.pages >= budget.pages:
        return StopReason.PAGE_BUDGET
    if budget.seconds and spent.seconds >= budget.seconds:
        return StopReason.TIME_BUDGET
    return None


def pages_remaining(budget: Budget, spent: Spent) -> float:
    """How many more pages the crawl can plan on. Goals and seconds convert at the rate so far."""
    if budget.anytime:
        return math.inf
    estimates = [math.inf]
    if budget.pages:
        estimates.append(budget.pages - spent.pages)
    if budget.goals:
        estimates.append((budget.goals - spent.goals) * (spent.pages + 1) / (spent.goals + 1))
    if budget.seconds and spent.seconds:
        estimates.append((budget.seconds - spent.seconds) * spent.pages / spent.seconds)
    return min(estimates)
