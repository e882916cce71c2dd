"""Which indexes are worth their requests to a crawl."""

import math
from collections.abc import Container
from typing import NamedTuple, Self

from crawler.goals.judge import Judge
from crawler.page import urls
from crawler.page.indexes.pointers import Index
from crawler.spec import CrawlSpec
from crawler.visit import Visit

PAGES_PER_INDEX = 20
INDEXES_PER_SITE = 10
BYTES_PER_PAGE = 250_000
PAGES_PER_GOAL = 20
"""What a budget in goals is taken to cost."""
PAGES_PER_GOAL_OF_A_SITE = 4
"""Likewise for the goals of each site, which are the easiest that it has."""
MAX_SECONDS = 20.0
"""The links of the page that points to an index wait while it is read."""


class IndexBudget(NamedTuple):
    """How many indexes a whole crawl may read, and how large and how slow each may be."""

    files: int
    bytes: int
    seconds: float
    descriptions: int
    """How many files it may have read, for an OpenSearch description still to be one of them."""
    only_with: Container[str] | None = None
    """Under limits on each site, the seeds. Any other page may be the last of its site."""
    only_feeds: bool = False
    """For a refresh, which asks what is new."""

    @classmethod
    def of(cls, spec: CrawlSpec, judge: Judge, max_bytes: int, *, is_refresh: bool = False) -> Self:
        budget, sites = spec.budget, len(spec.seed_origins)
        pages = min(budget.pages or math.inf, (budget.goals or math.inf) * PAGES_PER_GOAL)
        of_site = min(
            budget.pages_per_site or math.inf,
            (budget.goals_per_site or math.inf) * PAGES_PER_GOAL_OF_A_SITE,
        )
        per_site = int(min(of_site / PAGES_PER_INDEX + 0.5, INDEXES_PER_SITE))
        files = int(min(pages / PAGES_PER_INDEX + 0.5, per_site * sites))
        # Only `auto` weighs their words, and their URLs have no depth to hold against a limit.
        steers = spec.strategy == "auto" and (judge.steering.words or spec.goal.targets)
        if is_refresh:
            files = max(files, min(per_site, 1))
        if not (spec.site_indexes and spec.scope.max_depth is None and (steers or is_refresh)):
            files = 0
        return cls(
            files,
            int(min(max_bytes, pages * BYTES_PER_PAGE)),
            min(MAX_SECONDS, (budget.seconds or math.inf) / 10),
            files + sites if spec.site_search and judge.queries else 0,
            spec.seed_urls if budget.is_per_site else None,
            is_refresh,
        )

    def allowance(self, index: Index, page: Visit) -> int:
        """It is read only if the crawl has read fewer indexes than this.

        A feed tells of few pages, so feeds leave half of the files to search indexes.
        """
        if urls.site(index.url) != urls.site(page.final_url):
            return 0
        if self.only_with is not None and page.url not in self.only_with:
            return 0
        if self.only_feeds:
            return self.files if index.kind == "feed" else 0
        if index.kind == "opensearch":
            return 0 if page.search_form else self.descriptions
        return self.files if index.kind == "search" else math.ceil(self.files / 2)
