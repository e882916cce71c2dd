"""A crawl in memory: visits go in, and rows to store and priorities to push come out. No I/O."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import islice

from crawler.goals.judge import Judge
from crawler.obstacles import Cause
from crawler.page import urls
from crawler.planner import graph, rows, site_queue
from crawler.planner.baseline import Compare, Look, cannot_compare
from crawler.planner.budget import ClaimLimits, Spent, claim_limits, limit_reached
from crawler.planner.doubts import Case
from crawler.planner.duplicates import DuplicateIndex, Identity
from crawler.planner.losses import Losses
from crawler.planner.refresh import Refresh
from crawler.planner.rereads import Rereads
from crawler.planner.site_queue import Load, SiteQueue
from crawler.planner.site_search import SiteSearch
from crawler.planner.target_pages import TargetPages
from crawler.planner.totals import Totals
from crawler.planner.url_index import UrlIndex
from crawler.ranking import strategies
from crawler.ranking.auto import Earlier
from crawler.ranking.forecast import Forecaster
from crawler.ranking.ranker import Ranker
from crawler.ranking.traps import Traps
from crawler.records import Forecast, Outcome, Progress, StopReason
from crawler.search.contract import Contract
from crawler.sites import SitePage, Sites
from crawler.spec import Budget, CrawlSpec
from crawler.store.rows import Batch, PageRow, SightingRow
from crawler.visit import Visit


class CrawlState:
    """All that a planner knows of its crawl. The stored rows are enough to build it again.

    Priorities go from the ranker to the frontier. On the way, a refresh puts its own in their
    place, and a queue of sites holds them back until they are released.
    """

    def __init__(
        self,
        spec: CrawlSpec,
        history: Batch,
        progress: Progress,
        earlier: Earlier | None = None,
        strategy: strategies.Builder = strategies.build,
        inherited: int = 0,
        compare: Compare = cannot_compare,
    ) -> None:
        """Go on from where `history` and `progress`, both from the store, left off.

        The first `inherited` pages are an earlier crawl's. They teach, and cost nothing.
        """
        judge = Judge(spec.goal, spec.hint, history.classifier)
        self.spec = spec
        self.web = graph.web_of_urls(spec, history, judge)
        self.urls = UrlIndex(spec, self.web, len(history.urls))
        self.pages = self._goals = self._pages_since_goal = 0
        self.indexes_read: list[str] = []
        self._inherited = inherited
        self._fetched: list[int] = []
        self._totals = Totals(progress)
        self._losses = Losses(spec, judge, self.urls, progress.tallies)
        self._duplicates = DuplicateIndex(Sites(spec).name_of if spec.budget.is_per_site else None)
        self._targets = TargetPages()
        self._rereads = Rereads()
        self._forecaster = Forecaster()
        avoids_traps = spec.avoid_traps and spec.strategy != "bfs"
        self._traps = Traps(self.web, spec.budget.pages) if avoids_traps else None
        queries = judge.queries if spec.site_search else []
        self._search = SiteSearch(spec, queries, self.web, self.urls) if queries else None
        self.sites: SiteQueue | None = None
        if site_queue.is_needed(spec):
            seeds_first = spec.strategy == "bfs" or history.refresh is not None
            self.sites = SiteQueue(spec, self.web, seeds_first=seeds_first)
        self.refresh: Refresh | None = None
        self._released_before = history.released or []
        self._to_rescore = set(self.web.frontier)
        self._restore(history, progress, compare)

        ranking = strategy(spec, self.web, judge.steering, earlier)
        scores = self._search.scores if self._search else None
        is_exact = self.sites is not None or self.refresh is not None
        self.ranker = Ranker(spec, self.web, ranking, self._traps, scores, is_exact=is_exact)

    @property
    def goals(self) -> int:
        return self._goals + (self.refresh.baseline.standing if self.refresh else 0)

    @property
    def held(self) -> int:
        """The visits that a refresh has received and not yet entered."""
        return len(self.refresh.doubts) if self.refresh else 0

    @property
    def progress(self) -> Progress:
        trapped = len(self._traps.held & self.web.frontier) if self._traps else 0
        waiting = len(self.web.frontier) - trapped
        if self.sites is not None:
            waiting = len(self.sites)
        elif self.refresh:
            waiting = len(self.refresh.revisits.waiting)
        unread = self.refresh.baseline if self.refresh else self._rereads
        return self._totals.progress(
            pages=self.pages,
            goals=self.goals,
            pages_since_goal=self._pages_since_goal,
            frontier=waiting + len(self._rereads.waiting),
            goals_without_body=unread.goals_without_body,
            trapped=trapped,
            too_deep=len(self.web.too_deep),
            tallies=self._losses.tallies,
            refresh=self.refresh.baseline.counts if self.refresh else None,
        )

    def fetched_urls(self) -> list[str]:
        """Those that are not to be requested again."""
        rereads = self._rereads.waiting.values()
        again = {node for row in rereads for node in (row.url_id, *row.redirects)}
        return [self.web[node].url for node in self._fetched if node not in again]

    def waiting_hosts(self) -> set[str]:
        """Those with URLs that the frontier should have."""
        waiting: Iterable[int] = self._links_not_held()
        if self.sites is not None:
            waiting = self.sites.released
        elif self.refresh:
            waiting = self.refresh.revisits.waiting
        return {urls.host(self.web[node].url) for node in (*waiting, *self._rereads.waiting)}

    def ranking(self) -> Iterator[tuple[int, float]]:
        """The nodes that wait, with their priorities, the best first."""
        if self.sites is not None:
            return self.sites.ranking()
        return (self.refresh.revisits if self.refresh else self.ranker).ranking()

    def set_budget(self, budget: Budget) -> None:
        self.spec = self.spec.model_copy(update={"budget": budget})
        if self._traps:
            self._to_rescore |= self._traps.set_budget(budget.pages)
        if self.sites is not None:
            self.sites.set_budget(budget)

    def spent(self, seconds: float = 0.0) -> Spent:
        return Spent(self.pages, self.goals, seconds, self._pages_since_goal)

    def limit_reached(self, seconds: float) -> StopReason | None:
        targets = None if self.refresh else self.spec.goal.targets
        if targets and len(self.web.found) == len(targets):
            return StopReason.ALL_TARGETS_FOUND
        return limit_reached(self.spec.budget, self.spent(seconds))

    def reason_for_no_work(self) -> StopReason:
        is_limited = self.sites is not None and self.sites.has_ended_a_site
        return StopReason.ALL_SITES_DONE if is_limited else StopReason.FRONTIER_EMPTY

    def claim_limits(self) -> ClaimLimits:
        return claim_limits(self.spec, self.spent(), self._window, self.held)

    def enter(self, visits: Iterable[Visit], *, holds_none: bool = False) -> Batch:
        """Count new visits, as far as the budget goes. A visit seen before changes nothing.

        A refresh may hold some back for later, unless it `holds_none`.
        """
        batch = Batch()
        for visit in visits:
            if limit_reached(self.spec.budget, self.spent()):
                break
            if (node := self.web.find(visit.url)) is None or not self._awaits(node):
                continue
            if self.refresh:
                self._enter_cases(self.refresh, self.refresh.receive(visit, node), batch)
                if self.sites is not None and node in self.refresh.doubts:
                    self.sites.hold(node)
            else:
                self._enter_visit(visit, node, batch)
        if self.refresh and holds_none:
            self._enter_cases(self.refresh, self.refresh.doubts.take_all(), batch)
        if batch.pages and not self.refresh:
            self._totals.forecast = self._forecast()
        batch.urls = self.urls.take_new_rows()
        return batch

    def priorities(self, contract: Contract) -> dict[str, float]:
        """The priorities that have changed since the last call, unless `sites` keeps them."""
        nodes, self._to_rescore = self._to_rescore, set()
        changed = self.ranker.update(nodes, contract)
        if self.refresh:
            changed = self.refresh.revisits.priorities(changed)
        rereads = self._rereads.take_priorities()
        if self.sites is None:
            return self._by_url(changed | rereads)
        self.sites.update(changed)
        before, self._released_before = self._released_before, []
        return self._by_url(self.sites.restore(before) | rereads)

    def release(self, load: Load) -> dict[str, float]:
        """What `sites` now lets into the frontier."""
        return {} if self.sites is None else self._by_url(self.sites.release(load, self._window))

    @property
    def _window(self) -> int:
        return self.refresh.revisits.window(self.pages) if self.refresh else self.ranker.window

    def _awaits(self, node: int) -> bool:
        if self.refresh and node in self.refresh.doubts:
            return False
        is_inherited = node in (self.refresh.baseline if self.refresh else self._rereads.waiting)
        return is_inherited or self.web.graph.is_open(node)

    def _links_not_held(self) -> set[int]:
        return self.web.frontier - self._traps.held if self._traps else self.web.frontier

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
        """A duplicate is no goal, and nor is a target's worse page. Their links still count."""
        page = _identity(visit.final_url, visit.is_goal, visit)
        if visit.outcome is Outcome.OK and (original := self._duplicates.explain(page)):
            return visit.as_duplicate(original)
        of_site = SitePage(visit.url, visit.final_url, visit.known_target, visit.outcome)
        is_surplus = self.sites is not None and self.sites.has_all_goals(of_site)
        # A refresh has reported its goals to stand, so there a target keeps its page.
        score = None if self.refresh else visit.score
        if visit.is_goal and (is_surplus or not self._targets.is_better(visit.target, score)):
            return visit.as_surplus(of_target=not is_surplus)
        return visit.as_no_goal() if is_surplus else visit

    def _restore(self, history: Batch, progress: Progress, compare: Compare) -> None:
        pages = graph.page_records(history)
        for page in islice(pages, self._inherited):
            self._note_stored_seed(page.row)
            first_source = self._first_source(page.row)
            self._learn(page)
            if progress.refinement:
                self._forecaster.add(page.row.url_id, page.is_goal, first_source)
                self._keep(page, is_standing=page.is_goal)
            elif self.sites is not None:
                self.sites.add(self._of_site(page.row), (), pages=0, goals=0)
        if history.refresh and progress.refresh:
            waiting = self._links_not_held()
            self.refresh = Refresh(
                self.spec, self.web, history, self._inherited, progress.refresh, compare, waiting
            )
        for page in pages:
            self._note_stored_seed(page.row)
            self._losses.restore(page.row.losses)
            self._add(page)
        if not self.refresh:
            self._rereads.add_failures(history.pages, self.web, progress.hosts_down)

    def _note_stored_seed(self, row: PageRow) -> None:
        if (url := self.web[row.url_id].url) in self.spec.seed_urls:
            named = [self.web[node].url for node in (*row.links, *row.sitemap_urls)]
            self.urls.note_seed(url, graph.final_url(self.web, row), row.status, row.outcome, named)

    def _enter_visit(self, visit: Visit, node: int, batch: Batch) -> None:
        visit = self._prepared(visit, node)
        before = self._rereads.waiting.get(node)
        look = self._rereads.look(visit, node) if before else None
        if before and before.outcome.is_error:
            self._losses.take_back(Cause.FAILED)  # it is counted anew if it has failed again
        if not (before and before.awaits_body):  # which is a goal already
            visit = self._counted_once(visit)
            if worse := self._targets.holder(visit.target):
                batch.outranked.append(worse.page_number)
                self._goals -= 1
        self._enter(visit, look, batch)

    def _enter_cases(self, refresh: Refresh, cases: list[Case], batch: Batch) -> None:
        for case in cases:
            visit = self._prepared(refresh.baseline.resolved(case), case.node)
            if not refresh.baseline.confirms(visit, case.node):
                visit = self._counted_once(visit)
            self._enter(visit, refresh.baseline.look(case._replace(visit=visit)), batch)

    def _enter(self, visit: Visit, look: Look | None, batch: Batch) -> None:
        """Make the rows of a visit whose verdict is final."""
        page = rows.page_record(self._inherited + self.pages + 1, visit, self.web, self.urls)
        form = visit.search_form if self._search else None
        row = page.row._replace(losses=self._losses.count(visit), search_form=form)
        page = page._replace(row=rows.after_look(row, look) if look else row)
        self._totals.count(visit, len(row.links), len(self.web.unwanted.intersection(row.links)))
        batch.sightings += self._add(page)
        rows.add_to(batch, page.row, visit, look, self.web, self.spec)

    def _prepared(self, visit: Visit, node: int) -> Visit:
        if visit.url in self.spec.seed_urls:
            named = [*visit.links, *visit.sitemap_urls]
            self.urls.note_seed(visit.url, visit.final_url, visit.status, visit.outcome, named)
        return self._search.prepare(visit, node) if self._search else visit

    def _add(self, page: graph.PageRecord) -> list[SightingRow]:
        """The one step for a new page and a stored one. Returns the sightings to keep."""
        row = page.row
        first_source, old_links = self._first_source(row), self.web[row.url_id].links
        sightings = self._learn(page)
        self.pages += 1
        self._pages_since_goal = 0 if page.is_goal else self._pages_since_goal + 1
        is_standing = page.is_goal
        if self.refresh:
            is_standing |= self.refresh.baseline.leaves_standing(row)
            self.refresh.add(page, old_links)
        else:
            self._forecaster.add(row.url_id, page.is_goal, first_source)
            if self._rereads.add(row):
                self._goals, is_standing = self._goals - 1, False  # it was counted as inherited
        self._keep(page, is_standing=is_standing)
        return sightings

    def _keep(self, page: graph.PageRecord, *, is_standing: bool) -> None:
        """Count a page whose verdict holds in this crawl."""
        row = page.row
        self._duplicates.add(_identity(graph.final_url(self.web, row), page.is_goal, row))
        closed = [row.url_id, *row.redirects]
        self._fetched += closed
        if row.awaits_body and page.is_goal:
            self._rereads.add_goal(row)
        self.indexes_read += row.indexes or ()
        self._goals += page.is_goal
        if self.sites is not None:
            is_reread = self.refresh is None and row.replaces is not None
            self.sites.add(self._of_site(row), closed, pages=not is_reread, goals=is_standing)

    def _learn(self, page: graph.PageRecord) -> list[SightingRow]:
        """What the ranking takes from any page, inherited or not."""
        row, (changed, sightings) = page.row, graph.add_page(self.web, page)
        if self._traps and not row.replaces:
            changed |= self._traps.enter(row.url_id, page.is_goal, row.outline)
        if self._search and not row.replaces:
            changed |= self._search.add(page)
        self._targets.add(row, is_goal=page.is_goal)
        self._to_rescore |= changed
        return sightings

    def _first_source(self, row: PageRow) -> int | None:
        return next(iter(self.web[row.url_id].sources), None)

    def _of_site(self, row: PageRow) -> SitePage:
        url = self.web[row.url_id].url
        return SitePage(url, graph.final_url(self.web, row), row.unreached, row.outcome)


def _identity(url: str, is_goal: bool, page: Visit | PageRow) -> Identity:
    asked = page.fields_digest, page.target
    return Identity(url, page.title, is_goal, page.digest, page.canonical, page.sketch, asked)
