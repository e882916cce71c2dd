"""A crawl's books: visits go in; rows to store and priorities to push come out. No I/O."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import lru_cache, partial

from crawler.goals.judge import Judge
from crawler.page.text import clean
from crawler.planner.duplicates import DuplicateIndex, Identity
from crawler.planner.history import rebuild
from crawler.ranking import strategies
from crawler.ranking.auto import Earlier
from crawler.ranking.ranker import Ranker
from crawler.ranking.traps import Traps
from crawler.ranking.web import SITEMAP_DEPTH, Sighting, Web
from crawler.records import Goal, LinkCounts, Outcome, Progress
from crawler.scope import Scope
from crawler.search.contract import Contract
from crawler.spec import Budget, CrawlSpec
from crawler.store.rows import (
    Batch,
    BodyRow,
    CounterRow,
    FrontierRow,
    PageRow,
    SightingRow,
    Snapshot,
    UrlRow,
)
from crawler.visit import Visit

MAX_PATH = 20
COUNTERS_AT_ONCE = 5000
OUT_OF_SCOPE = -1


class CrawlState:
    def __init__(
        self,
        spec: CrawlSpec,
        history: Batch,
        progress: Progress,
        earlier: Earlier | None = None,
        strategy: strategies.Builder = strategies.build,
    ) -> None:
        """Open the books where `history` and `progress`, both from the store, left them."""
        judge = Judge(spec.goal, spec.hint, history.classifier)
        self.web = rebuild(spec, history, judge)
        avoids_traps = spec.avoid_traps and spec.strategy != "bfs"
        self._traps = Traps(self.web, spec.budget.pages) if avoids_traps else None
        ranking = strategy(spec, self.web, judge.steering, earlier)
        self.ranker = Ranker(spec, self.web, ranking, self._traps)
        self.hosts_down: dict[str, str] = {}
        self.seed_redirects: list[tuple[str, str]] = []
        """Each seed that redirected, with where it landed."""
        self.pages = len(history.pages)
        self._budget = spec.budget
        self._twins = DuplicateIndex()
        self._spec = spec
        self._goal_pages = [goal.page_number for goal in history.goals]
        self._scope = Scope(spec)
        # Most links are a menu.
        self._node_in_scope = lru_cache(maxsize=50_000)(partial(_look_up, self.web, self._scope))
        self._final_urls: dict[int, str] = {}
        self._outcomes = Counter(progress.outcomes)
        self._links = Counter(progress.links.model_dump())
        self._first_error = progress.first_error
        self._forecast = progress.forecast
        self._quality = progress.classifier
        self._stored_urls = len(history.urls)
        self._touched = set(self.web.frontier)
        goal_pages = set(self._goal_pages)
        for page in history.pages:
            self._arrive(page.url_id, page.redirects, page.status, page.outcome)
            self._remember(page, page.number in goal_pages)

    @property
    def budget(self) -> Budget:
        return self._budget

    @budget.setter
    def budget(self, budget: Budget) -> None:
        self._budget = budget
        if self._traps:
            self._touched |= self._traps.set_budget(budget.pages)

    @property
    def goals(self) -> int:
        return len(self._goal_pages)

    @property
    def has_all_targets(self) -> bool:
        targets = self._spec.goal.targets
        return targets is not None and len(self.web.found) == len(targets)

    @property
    def progress(self) -> Progress:
        trapped = len(self._traps.held & self.web.frontier) if self._traps else 0
        return Progress(
            pages=self.pages,
            goals=self.goals,
            errors=sum(count for outcome, count in self._outcomes.items() if outcome.is_error),
            frontier=len(self.web.frontier) - trapped,
            trapped=trapped,
            hosts_down=self.hosts_down,
            too_deep=len(self.web.too_deep),
            outcomes=self._outcomes,
            links=LinkCounts(**self._links),
            first_error=self._first_error,
            forecast=self._forecast if len(self.web.frontier) > trapped else None,
            classifier=self._quality,
        )

    def fetched_urls(self) -> list[str]:
        graph = self.web.graph
        return [self.web[node].url for node in range(len(graph)) if not graph.is_open(node)]

    def enter(self, visits: Iterable[Visit]) -> Batch:
        """Count new visits, as far as the budget goes. A visit seen before changes nothing."""
        batch = Batch()
        for visit in visits:
            if self.goals == self.budget.goals or self.pages == self.budget.pages:
                break
            if (node := self.web.find(visit.url)) is not None and self.web.graph.is_open(node):
                counted = self._once_per_target(self._once_per_page(visit))
                self._enter(node, counted, batch)
                self.web.counters.record(node, counted.is_goal)
        if batch.pages:
            self._forecast = self.ranker.forecast(self._goal_pages)
        new_nodes = range(self._stored_urls, len(self.web.resources))
        batch.urls = [UrlRow(node, self.web[node].url) for node in new_nodes]
        self._stored_urls = len(self.web.resources)
        return batch

    def counters(self) -> Iterator[Batch]:
        """Those that have changed since the last call."""
        changed = self.web.counters.take_changed()
        for start in range(0, len(changed), COUNTERS_AT_ONCE):
            nodes = changed[start : start + COUNTERS_AT_ONCE]
            yield Batch(counters=list(map(CounterRow, nodes, *self.web.counters.below(nodes))))

    def priorities(self, contract: Contract) -> dict[str, float]:
        """The priorities that have changed since the last call."""
        touched, self._touched = self._touched, set()
        return self.ranker.update(touched, contract)

    def snapshot(self) -> Snapshot:
        """Call it after `priorities`, which scores the newest links."""
        return Snapshot(self.ranker.explain(), self._frontier_rows())

    def _frontier_rows(self) -> Iterator[FrontierRow]:
        for node, priority in self.ranker.ranking():
            link = self.web.resources[node]
            depth = SITEMAP_DEPTH if link.depth is None else link.depth
            yield FrontierRow(node, -1 if link.parent is None else link.parent, depth, priority)

    def _once_per_page(self, visit: Visit) -> Visit:
        """A page that has been seen under another URL is no goal. Its links still count."""
        page = Identity(visit.final_url, visit.title, visit.is_goal, visit.digest, visit.canonical)
        if visit.outcome is Outcome.OK and (twin := self._twins.explain(page)):
            return self._as_no_goal(visit, outcome=Outcome.DUPLICATE, detail=twin)
        return visit

    def _once_per_target(self, visit: Visit) -> Visit:
        """A second page of one target is no goal."""
        if visit.target in self.web.found:
            return self._as_no_goal(visit)
        if visit.target is not None:
            self.web.found.add(visit.target)
        return visit

    def _as_no_goal(self, visit: Visit, **changes: object) -> Visit:
        body = visit.body if self._spec.keep_bodies == "all" else None
        return visit.model_copy(update={"is_goal": False, "target": None, "body": body, **changes})

    def _enter(self, node: int, visit: Visit, batch: Batch) -> None:
        self.pages += 1
        redirects = [self.web.add(url) for url in visit.redirects]
        self._arrive(node, redirects, visit.status, visit.outcome)
        links = {self._node_in_scope(url): matches for url, matches in visit.links.items()}
        links.pop(OUT_OF_SCOPE, None)
        sitemap_urls = [
            self.web.add(url) for url in dict.fromkeys(visit.sitemap_urls) if url in self._scope
        ]
        self._touched |= self.web.visit(node, redirects, links, visit.relevance, visit.words)
        self.web.add_unlinked(sitemap_urls)
        self._touched.update(sitemap_urls)
        source = self.web[node].url
        for url, look in visit.looks.items():
            target = self._node_in_scope(url)
            if target != OUT_OF_SCOPE and self.web.sight(target, Sighting(source, *look)):
                batch.sightings.append(SightingRow(self.pages, target, *look))
                self._touched.add(target)
        self._tally(visit, list(links))
        batch.pages.append(
            PageRow(
                number=self.pages,
                url_id=node,
                outcome=visit.outcome,
                detail=clean("; ".join(filter(None, [visit.detail, *visit.notes]))) or None,
                status=visit.status,
                media_type=visit.media_type,
                title=visit.title,
                relevance=visit.relevance,
                fetched_at=visit.fetched_at,
                redirects=redirects,
                links=list(links),
                words=visit.words,
                link_matches=list(links.values()),
                sitemap_urls=sitemap_urls,
                target=visit.target,
                digest=visit.digest,
                outline=visit.outline,
                canonical=visit.canonical,
            )
        )
        self._remember(batch.pages[-1], visit.is_goal)
        if visit.body is not None:
            batch.bodies.append(BodyRow(self.pages, visit.content_type, visit.body, visit.headers))
        if visit.is_goal:
            self._goal_pages.append(self.pages)
            batch.goals.append(self._goal(node, visit))

    def _remember(self, page: PageRow, is_goal: bool) -> None:
        url = self.web[(page.redirects or [page.url_id])[-1]].url
        self._twins.add(Identity(url, page.title, is_goal, page.digest, page.canonical))
        if self._traps:
            self._touched |= self._traps.enter(page.url_id, is_goal, page.outline)

    def _arrive(
        self, node: int, redirects: list[int], status: int | None, outcome: Outcome
    ) -> None:
        if not redirects:
            return
        url = self.web[node].url
        final_url = self._final_urls[node] = self.web[redirects[-1]].url
        if url in self._spec.seed_urls and status and not outcome.is_error:
            self._scope.add_redirect(url, final_url)
            self._node_in_scope.cache_clear()
            self.seed_redirects.append((url, final_url))

    def _tally(self, visit: Visit, in_scope: list[int]) -> None:
        self._outcomes[visit.outcome] += 1
        self._links["seen"] += len(visit.links) + visit.forbidden_links + visit.nofollow_links
        self._links["nofollow"] += visit.nofollow_links
        self._links["out_of_scope"] += len(visit.links) - len(in_scope)
        self._links["unwanted_media"] += len(self.web.unwanted.intersection(in_scope))
        self._links["robots_forbidden"] += visit.forbidden_links
        if visit.outcome.is_error and self._first_error is None:
            self._first_error = f"{visit.final_url}: {visit.detail}"

    def _goal(self, node: int, visit: Visit) -> Goal:
        path: list[str] = []
        step = self.web[node].parent
        while step is not None and len(path) < MAX_PATH:
            path.insert(0, self._final_urls.get(step, self.web[step].url))
            step = self.web[step].parent
        return Goal(
            url=visit.final_url,
            title=visit.title,
            score=visit.score,
            page_number=self.pages,
            depth=self.web[node].depth or 0,
            parent=path[-1] if path else None,
            path=path,
            target=self._spec.goal.target_name(visit.target),
        )


def _look_up(web: Web, scope: Scope, url: str) -> int:
    return web.add(url) if url in scope else OUT_OF_SCOPE
