"""What a budget means at one moment of a crawl."""

import math
from typing import NamedTuple

from crawler.records import StopReason
from crawler.search.contract import Contract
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


def remaining(budget: Budget, spent: Spent) -> Contract:
    """What the crawl can still plan on. Seconds convert to pages at the rate so far."""
    if budget.anytime:
        return Contract()
    pages = budget.pages - spent.pages if budget.pages else math.inf
    if budget.seconds and spent.seconds:
        pages = min(pages, (budget.seconds - spent.seconds) * spent.pages / spent.seconds)
    return Contract(pages, budget.goals - spent.goals if budget.goals else math.inf)
