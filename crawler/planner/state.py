"""A crawl in memory: visits go in, and rows to store and priorities to push come out. No I/O."""

from collections.abc import Iterable, Iterator, Mapping

from crawler.goals.judge import Judge
from crawler.page import urls
from crawler.planner import graph, rows, site_queue
from crawler.planner.budget import ClaimLimits, Spent, claim_limits, limit_reached
from crawler.planner.duplicates import DuplicateIndex, Identity
from crawler.planner.losses import Losses
from crawler.planner.site_queue import Load, SiteQueue
from crawler.planner.site_search import SiteSearch
from crawler.planner.totals import Totals
from crawler.planner.url_index import UrlIndex
from crawler.ranking import strategies
from crawler.ranking.auto import Earlier
from crawler.ranking.forecast import Forecaster
from crawler.ranking.ranker import Ranker
from crawler.ranking.traps import Traps
from crawler.records import Forecast, Outcome, Progress, StopReason
from crawler.search.contract import Contract
from crawler.sites import SitePage
from crawler.spec import Budget, CrawlSpec
from crawler.store.rows import Batch, BodyRow, PageRow, SightingRow
from crawler.visit import Visit


class CrawlState:
    """All that a planner knows of its crawl. The stored rows are enough to build it again."""

    def __init__(
        self,
        spec: CrawlSpec,
        history: Batch,
        progress: Progress,
        earlier: Earlier | None = None,
        strategy: strategies.Builder = strategies.build,
    ) -> None:
        """Go on from where `history` and `progress`, both from the store, left off."""
        judge = Judge(spec.goal, spec.hint, history.classifier)
        self.spec = spec
        self.web = graph.web_of_urls(spec, history, judge)
        self.urls = UrlIndex(spec, self.web, len(history.urls))
        self._totals = Totals(progress)
        self._losses = Losses(spec, judge, self.urls, progress.tallies)
        self._duplicates = DuplicateIndex()
        self._forecaster = Forecaster()
        self.indexes_read: list[str] = []
        avoids_traps = spec.avoid_traps and spec.strategy != "bfs"
        self._traps = Traps(self.web, spec.budget.pages) if avoids_traps else None
        queries = judge.queries if spec.site_search else []
        self._search = SiteSearch(spec, queries, self.web, self.urls) if queries else None
        self.sites: SiteQueue | None = None
        if site_queue.is_needed(spec):
            self.sites = SiteQueue(spec, self.web, seeds_first=spec.strategy == "bfs")
        self._released_before = history.released or []
        self._pages_since_goal = 0
        self._to_rescore = set(self.web.frontier)
        for page in graph.page_records(history):
            self._restore(page)
        ranking = strategy(spec, self.web, judge.steering, earlier)
        scores = self._search.scores if self._search else None
        is_exact = self.sites is not None
        self.ranker = Ranker(spec, self.web, ranking, self._traps, scores, is_exact=is_exact)

    @property
    def pages(self) -> int:
        return len(self.web.graph.children)

    @property
    def goals(self) -> int:
        return len(self.web.counters.found)

    @property
    def progress(self) -> Progress:
        trapped = len(self._traps.held & self.web.frontier) if self._traps else 0
        waiting = len(self.web.frontier) - trapped if self.sites is None else len(self.sites)
        return self._totals.progress(
            pages=self.pages,
            goals=self.goals,
            pages_since_goal=self._pages_since_goal,
            frontier=waiting,
            trapped=trapped,
            too_deep=len(self.web.too_deep),
            tallies=self._losses.tallies,
        )

    def waiting_hosts(self) -> set[str]:
        """Those with URLs that are in the frontier and not held back."""
        waiting = self.web.frontier - self._traps.held if self._traps else self.web.frontier
        waiting = waiting if self.sites is None else self.sites.released
        return {urls.host(self.web[node].url) for node in waiting}

    def ranking(self) -> Iterator[tuple[int, float]]:
        """The nodes that wait, with their priorities, the best first."""
        return (self.ranker if self.sites is None else self.sites).ranking()

    def set_budget(self, budget: Budget) -> None:
        self.spec = self.spec.model_copy(update={"budget": budget})
        if self._traps:
            self._to_rescore |= self._traps.set_budget(budget.pages)
        if self.sites is not None:
            self.sites.budget = budget
            self.sites.review_all()

    def spent(self, seconds: float = 0.0) -> Spent:
        return Spent(self.pages, self.goals, seconds, self._pages_since_goal)

    def limit_reached(self, seconds: float) -> StopReason | None:
        if (targets := self.spec.goal.targets) and len(self.web.found) == len(targets):
            return StopReason.ALL_TARGETS_FOUND
        return limit_reached(self.spec.budget, self.spent(seconds))

    def reason_for_no_work(self) -> StopReason:
        is_limited = self.sites is not None and self.sites.has_ended_a_site
        return StopReason.ALL_SITES_DONE if is_limited else StopReason.FRONTIER_EMPTY

    def claim_limits(self) -> ClaimLimits:
        return claim_limits(self.spec, self.spent(), self.ranker.window)

    def enter(self, visits: Iterable[Visit]) -> Batch:
        """Count new visits, as far as the budget goes. A visit seen before changes nothing."""
        batch = Batch()
        for visit in visits:
            if limit_reached(self.spec.budget, self.spent()):
                break
            if (node := self.web.find(visit.url)) is not None and self.web.graph.is_open(node):
                self._enter(visit, node, batch)
        if batch.pages:
            self._totals.forecast = self._forecast()
        batch.urls = self.urls.take_new_rows()
        return batch

    def priorities(self, contract: Contract) -> dict[str, float]:
        """The priorities that have changed since the last call, unless `sites` keeps them."""
        nodes, self._to_rescore = self._to_rescore, set()
        changed = self.ranker.update(nodes, contract)
        if self.sites is None:
            return self._by_url(changed)
        self.sites.update(changed)
        before, self._released_before = self._released_before, []
        return self._by_url(self.sites.restore(before))

    def release(self, load: Load) -> dict[str, float]:
        """What `sites` now lets into the frontier."""
        if self.sites is None:
            return {}
        return self._by_url(self.sites.release(load, self.ranker.window))

    def _by_url(self, priorities: Mapping[int, float]) -> dict[str, float]:
        resources = self.web.resources
        return {resources[node].url: priority for node, priority in priorities.items()}

    def _forecast(self) -> Forecast | None:
        targets = self.spec.goal.targets
        most = len(targets) - len(self.web.found) if targets else None
        if self.sites is not None:  # its links' chances say nothing of the sites to come
            return self._forecaster.forecast(None, most)
        if not self.web.frontier or most == 0:
            return None
        return self._forecaster.forecast(self.ranker.strategy.chances, most)

    def _counted_once(self, visit: Visit) -> Visit:
        """A duplicate is no goal, and nor is a target's second page. Their links still count."""
        page = self._identity(visit.final_url, visit.is_goal, visit)
        if visit.outcome is Outcome.OK and (original := self._duplicates.explain(page)):
            return visit.replace(outcome=Outcome.DUPLICATE, detail=original).as_no_goal()
        of_site = SitePage(visit.url, visit.final_url, visit.known_target, visit.outcome)
        is_surplus = self.sites is not None and self.sites.has_all_goals(of_site)
        return visit.as_no_goal() if is_surplus or visit.target in self.web.found else visit

    def _restore(self, page: graph.PageRecord) -> None:
        row, web = page.row, self.web
        if (url := web[row.url_id].url) in self.spec.seed_urls:
            final_url = web[row.redirects[-1]].url if row.redirects else url
            named = [web[node].url for node in (*row.links, *row.sitemap_urls)]
            self.urls.note_seed(url, final_url, row.status, row.outcome, named)
        self._losses.restore(row.losses)
        self._add(page)

    def _enter(self, visit: Visit, node: int, batch: Batch) -> None:
        if visit.url in self.spec.seed_urls:
            named = [*visit.links, *visit.sitemap_urls]
            self.urls.note_seed(visit.url, visit.final_url, visit.status, visit.outcome, named)
        visit = self._counted_once(self._search.prepare(visit, node) if self._search else visit)
        page = rows.page_record(self.pages + 1, visit, self.web, self.urls)
        form = visit.search_form if self._search else None
        page = page._replace(
            row=page.row._replace(losses=self._losses.count(visit), search_form=form)
        )
        links = page.row.links
        self._totals.count(visit, len(links), len(self.web.unwanted.intersection(links)))
        batch.pages.append(page.row)
        batch.sightings += self._add(page)
        if visit.body is not None and (visit.is_goal or self.spec.keep_bodies == "all"):
            batch.bodies.append(BodyRow(self.pages, visit.content_type, visit.body, visit.headers))
        if visit.is_goal:
            batch.goals.append(rows.goal_record(page.row, self.web, visit, self.spec))
        if visit.is_goal and visit.content:
            batch.contents[self.pages] = visit.content

    def _add(self, page: graph.PageRecord) -> list[SightingRow]:
        """The one step for a new page and a stored one. Returns the sightings to keep."""
        first_source = next(iter(self.web[page.row.url_id].sources), None)
        row, (changed, sightings) = page.row, graph.add_page(self.web, page)
        url = self.web.final_url(row.url_id)
        self._duplicates.add(self._identity(url, page.is_goal, row))
        if self._traps:
            changed |= self._traps.enter(row.url_id, page.is_goal, row.outline)
        if self._search:
            changed |= self._search.add(page)
        if self.sites is not None:
            of_site = SitePage(self.web[row.url_id].url, url, row.unreached, row.outcome)
            self.sites.add(of_site, [row.url_id, *row.redirects], pages=1, goals=page.is_goal)
        self._pages_since_goal = 0 if page.is_goal else self._pages_since_goal + 1
        self._forecaster.add(row.url_id, page.is_goal, first_source)
        self.indexes_read += row.indexes or ()
        self._to_rescore |= changed
        return sightings

    def _identity(self, url: str, is_goal: bool, page: Visit | PageRow) -> Identity:
        identity = Identity(url, page.title, is_goal, page.digest, page.canonical, page.sketch)
        return identity.within_its_site() if self.spec.budget.is_per_site else identity
