"""Counting a page once, under however many URLs it is found."""

from collections.abc import Callable

from crawler.engine.hooks import PlanHook, Share
from crawler.engine.plan.duplicates import Duplicates, Identity
from crawler.engine.plan.graph import final_url
from crawler.engine.visit import Visit
from crawler.ranking.web import Web
from crawler.records import Outcome
from crawler.store.rows import PageRecord, PageRow


class CountedOnce(PlanHook):
    """The hook that takes the verdict from a duplicate. Its links still count."""

    def __init__(self, web: Web, site_of: Callable[[str], str] | None = None) -> None:
        self._web = web
        self._duplicates = Duplicates(site_of)

    def admit(self, visit: Visit) -> Visit:
        if visit.outcome is not Outcome.OK:
            return visit
        original = self._duplicates.explain(_identity(visit.final_url, visit.is_goal, visit))
        return visit.as_duplicate(original) if original else visit

    def count(self, page: PageRecord, share: Share) -> None:
        self._duplicates.add(_identity(final_url(self._web, page.row), page.is_goal, page.row))


def _identity(url: str, is_goal: bool, page: Visit | PageRow) -> Identity:
    asked = page.fields_digest, page.target
    return Identity(url, page.title, is_goal, page.digest, page.canonical, page.sketch, asked)
