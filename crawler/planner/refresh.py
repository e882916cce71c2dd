"""What a refresh adds to a planner's state: its baseline and its priorities."""

from collections.abc import Collection

from crawler.known_page import GONE_STATUSES
from crawler.page import urls
from crawler.planner.baseline import Baseline, Compare
from crawler.planner.doubts import Case, Doubts
from crawler.planner.graph import PageRecord
from crawler.planner.revisits import Inherited, Revisits
from crawler.planner.stand_ins import was_missing
from crawler.ranking.web import Web
from crawler.records import RefreshCounts
from crawler.spec import CrawlSpec
from crawler.store.rows import Batch, PageRow
from crawler.visit import Visit

DAY_SECONDS = 86_400


class Refresh:
    """The part of a crawl's state that only a refresh has."""

    def __init__(
        self,
        spec: CrawlSpec,
        web: Web,
        history: Batch,
        inherited: int,
        counts: RefreshCounts,
        compare: Compare,
        waiting: Collection[int],
    ) -> None:
        """`web` has the `inherited` pages of `history` and no others, and these links `waiting`."""
        assert history.refresh is not None
        series, pages = history.refresh, history.pages[:inherited]
        goals = [goal for goal in history.goals if goal.page_number <= inherited]
        self._web = web
        self.baseline = Baseline(web, pages, goals, counts, compare)
        self._known_pages = list(self.baseline.known_pages(pages))
        known = {
            row.url_id: Inherited(
                is_goal=self.baseline.goal_at(row.url_id) is not None,
                age=row.age,
                fetched_at=row.fetched_at.timestamp(),
                is_missing=row.status in GONE_STATUSES or was_missing(row),
                awaits_body=row.awaits_body,
            )
            for row in pages
        }
        dates = {node: date for row in pages for node, date in _dates(row).items()}
        left = sum(node < series.original_urls for node in waiting)
        self.revisits = Revisits(spec, web, series, known, dates, left)
        self.doubts = Doubts(
            ((node, web.final_url(node)) for node, page in known.items() if page.is_goal),
            self.revisits.put_first,
        )
        began = min(page.fetched_at for page in known.values()) - DAY_SECONDS
        self._old_until = min(began, max(dates.values(), default=began))

    def take_known_pages(self) -> dict[str, str]:
        """For the fetchers: each inherited page as JSON, by its URL and by its final URL."""
        pages, self._known_pages = self._known_pages, []
        return {url: page.as_json() for page in pages for url in (page.final_url, page.url)}

    def receive(self, visit: Visit, node: int) -> list[Case]:
        """Take in a new visit. Returns those that can now be judged, which it may not be among."""
        if self.revisits.is_partial:
            visit = self._without_old_urls(visit)
        case = self.baseline.examine(visit, node, self.doubts.site_of(self._web.final_url(node)))
        site = urls.site(visit.final_url)
        own_links = (url for url in visit.links if urls.site(url) == site)
        has_new_links = any(self._web.find(url) is None for url in own_links)
        ready = self.doubts.add(case._replace(has_new_links=has_new_links))
        if node in self.doubts:
            self.revisits.hold(node)
        return ready

    def add(self, page: PageRecord, old_links: Collection[int]) -> None:
        """Take in a page of its own that the web has visited, new or stored."""
        row = page.row
        site = self.doubts.site_of(self._web.final_url(row.url_id))
        site.note_seen(row.url_id)
        before = self.baseline.row_at(row.url_id)
        if before and before.digest and row.digest:
            site.noise.add_digest(differs=row.digest != before.digest)
        self.baseline.add(row, is_goal=page.is_goal)
        closed = row.url_id, *row.redirects
        self.revisits.add(row.url_id, closed, old_links, is_goal=page.is_goal)
        self.revisits.add_dates(_dates(row))

    def _without_old_urls(self, visit: Visit) -> Visit:
        """A sitemap or a feed may name pages that are old, and that the crawl has never met."""
        old = {
            url
            for url, date in visit.dates.items()
            if date < self._old_until and url not in visit.links and self._web.find(url) is None
        }
        if not old:
            return visit
        return visit.replace(
            sitemap_urls=[url for url in visit.sitemap_urls if url not in old],
            **{
                name: {url: each for url, each in getattr(visit, name).items() if url not in old}
                for name in ("indexed", "descriptions", "dates")
            },
        )


def _dates(row: PageRow) -> dict[int, int]:
    return dict(zip(row.dated_urls, row.dates, strict=True))
