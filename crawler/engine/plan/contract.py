"""What a crawl can still plan on, in the terms of its ranking."""

import math

from crawler.engine.plan.budget import Spent
from crawler.search.contract import Contract
from crawler.spec import Budget


def remaining(budget: Budget, spent: Spent) -> Contract:
    """Return what the crawl can still plan on. Seconds convert to pages at the rate so far."""
    if budget.anytime:
        return Contract()
    pages = budget.pages - spent.pages if budget.pages else math.inf
    if budget.seconds and spent.seconds:
        pages = min(pages, (budget.seconds - spent.seconds) * spent.pages / spent.seconds)
    return Contract(pages, budget.goals - spent.goals if budget.goals else math.inf)
