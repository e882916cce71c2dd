"""The waiting links of a crawl of many sites, which reach the frontier a few at a time.

A link that has been *released* is in Redis, and is never taken back. A site has no more of those
than it has pages left, or goals. So its limits hold whatever the fetchers do, and nothing is in
flight on a site once it is done. The released links are stored before Redis hears of them, so a
planner that takes over asks for the same pages again, and for no others in their place.
"""

import heapq
import math
import sys
from collections import OrderedDict, defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import count
from operator import itemgetter

from crawler.engine.hooks import Load, PlanHook, Schedule, Share
from crawler.engine.plan.crawl_graph import CrawlGraph
from crawler.engine.plan.graph import final_url
from crawler.engine.visit import Visit
from crawler.ranking.priorities import HELD
from crawler.ranking.ranker import SEED_PRIORITY
from crawler.records import StopReason
from crawler.scope.sites import Site, SitePage, Sites
from crawler.search.contract import Contract
from crawler.spec import Budget, CrawlSpec
from crawler.store.rows import Batch, PageRecord, PageRow

MANY_SITES = 20
FIRST_WIDTH, PAGES_PER_SLOT = 4, 4
"""Few sites are open at first, because what they teach makes the others cheaper."""
PAGES_PER_OPEN_SITE = 8
"""What the page budget must have left for each site in hand, if another is to be begun."""
PRIOR_GOALS, PRIOR_PAGES = 1, 10
NEW_SITE_SHARE = 0.5
"""A new site ranks as a link whose score is this share of the goals per page so far. It is under
1 because a score counts a hub as only a part of a goal."""


def is_needed(spec: CrawlSpec) -> bool:
    """Say whether there are limits on each site, or the seeds alone would use up the pages."""
    if spec.budget.is_per_site:
        return True
    pages, sites = spec.budget.pages or math.inf, len(spec.seed_origins)
    return spec.strategy != "bfs" and sites >= MANY_SITES and sites > pages


class SiteQueue(Schedule, PlanHook):
    """A queue of sites, each by its best link. A site that is yet to be begun competes too.

    It is the planner's and not Redis's, since only the planner knows which hosts are one site, and
    whether a page is a duplicate.
    """

    def __init__(
        self, graph: CrawlGraph, below: Schedule, released: Iterable[int], *, seeds_first: bool
    ) -> None:
        """Go on from an earlier planner that had `released` these links."""
        super().__init__(below)
        spec, web = graph.spec, graph.web
        self._budget = spec.budget
        self._released_before = released
        self._released: set[int] = set()
        """The released links whose results have yet to be entered."""
        self._spec = spec
        self._web = web
        self._seeds_first = seeds_first
        self._sites = Sites(spec)
        # A seed's redirect can make a site of a folder. A link stays with the site that it has.
        self._name_of = cache(lambda node: sys.intern(self._sites.name_of(web[node].url)))
        self._waiting: defaultdict[Site, dict[int, float]] = defaultdict(dict)
        self._out: defaultdict[Site, set[int]] = defaultdict(set)
        self._held: set[int] = set()
        """Those of the released that have been fetched, and that a refresh holds back."""
        self._done: set[Site] = set()
        self._not_begun: OrderedDict[Site, None] = OrderedDict()
        self._heap: list[tuple[float, int, Site]] = []
        self._entries: dict[Site, int] = {}
        """The serial number of each site's one valid entry in the heap."""
        self._serial = count()
        self._size = self._pages = self._goals = 0

    @property
    def waiting(self) -> int:
        return self._size

    @property
    def reason_for_no_work(self) -> StopReason:
        return StopReason.ALL_SITES_DONE if self._done else self._below.reason_for_no_work

    def admit(self, visit: Visit) -> Visit:
        # Only a seed that leads to another seed's site can bring that one a goal too many.
        page = SitePage(visit.url, visit.final_url, visit.known_target, visit.outcome)
        if self._sites.owner(page).goals < (self._budget.goals_per_site or math.inf):
            return visit
        return visit.as_surplus(of_target=False) if visit.is_goal else visit.as_no_goal()

    def count(self, page: PageRecord, share: Share) -> None:
        self.add(page.row, [page.row.url_id, *page.row.redirects], share)

    def add(self, row: PageRow, closed: Iterable[int], share: Share) -> None:
        """Count a page for its site, and take the `closed` URLs off the queue."""
        url, (pages, goals) = self._web[row.url_id].url, share
        page = SitePage(url, final_url(self._web, row), row.unreached, row.outcome)
        before = self._sites.of(url)
        touched = {self._remove(node) for node in closed}
        site = self._sites.add(page, pages=pages, goals=goals)
        self._pages, self._goals = self._pages + pages, self._goals + goals
        if before is not site:
            self._merge(before, site)
        for each in touched - {before} | {site}:
            self._review(each)

    def hold(self, node: int) -> None:
        """Let a site go on beside this page, which still counts against its limits."""
        self._held.add(node)
        self._review(self._site_of(node))

    def update(self, touched: Iterable[int], contract: Contract) -> dict[int, float]:
        sites: dict[Site, None] = {}
        for node, priority in self._below.update(touched, contract).items():
            site = self._site_of(node)
            if priority == HELD:
                if node not in self._released:
                    self._remove(node)
            else:
                self._size += node not in self._waiting[site] and site not in self._done
                self._waiting[site][node] = priority
            if site in self._done or priority >= SEED_PRIORITY:
                self._web.frontier.discard(node)  # the ranking need not score it again
            sites[site] = None
        for site in sites:
            self._review(site)
        return {}

    def set_budget(self, budget: Budget) -> None:
        self._below.set_budget(budget)
        self._budget = budget
        for site in [*self._done, *self._waiting]:
            self._review(site)

    def resume(self) -> dict[int, float]:
        """Release again what an earlier planner had, as far as it still waits."""
        again = {}
        for node in self._released_before:
            site = self._site_of(node)
            if node in self._waiting[site] and self._room(site) > 0:
                again[node] = self._release(site, node)
        return again

    def release(self, load: Load, window: int, batch: Batch) -> dict[int, float]:
        width = min(FIRST_WIDTH + self._pages // PAGES_PER_SLOT, window + self._spec.concurrency)
        most_open = ((self._budget.pages or math.inf) - self._pages) / PAGES_PER_OPEN_SITE
        new: dict[int, float] = {}
        while load.busy + len(new) < width:
            if not (site := self._next_site(may_begin=sum(load) + len(new) < most_open)):
                break
            node, _ = self._best(site)
            new[node] = self._release(site, node)
        batch.released = sorted(self._released) if new else None
        return new

    def queued(self) -> Iterable[int]:
        return self._released

    def ranking(self) -> Iterator[tuple[int, float]]:
        links = (
            (node, self._priority(site, priority))
            for site, waiting in self._waiting.items()
            if site not in self._done
            for node, priority in waiting.items()
        )
        return iter(sorted(links, key=itemgetter(1), reverse=True))

    @property
    def _new_site_worth(self) -> float:
        return NEW_SITE_SHARE * (self._goals + PRIOR_GOALS) / (self._pages + PRIOR_PAGES)

    def _priority(self, site: Site, priority: float) -> float:
        return self._new_site_worth if site in self._not_begun else priority

    def _next_site(self, *, may_begin: bool) -> Site | None:
        heap = self._heap
        while heap and self._entries.get(heap[0][2]) != heap[0][1]:
            heapq.heappop(heap)
        if self._not_begun and not (heap and -heap[0][0] >= self._new_site_worth):
            return next(iter(self._not_begun)) if may_begin else None
        return heap[0][2] if heap else None

    def _best(self, site: Site) -> tuple[int, float]:
        links = self._waiting[site].items()
        if out := self._out.get(site):
            return max((link for link in links if link[0] not in out), key=itemgetter(1))
        return max(links, key=itemgetter(1))

    def _release(self, site: Site, node: int) -> float:
        priority = self._priority(site, self._waiting[site][node])
        self._released.add(node)
        self._out[site].add(node)
        self._review(site)
        return priority

    def _left(self, site: Site) -> float:
        """Return how many more pages a site may have in flight, if each of them is a goal."""
        pages, goals = self._budget.pages_per_site, self._budget.goals_per_site
        return min((pages or math.inf) - site.pages, (goals or math.inf) - site.goals)

    def _room(self, site: Site) -> float:
        """Return how many more of a site's links may be released now."""
        # A site's first page goes alone, because it may show that this is another site.
        held = len(self._held.intersection(self._out.get(site, ()))) if self._held else 0
        at_once = held + 2 * self._spec.politeness.per_host if site.pages or held else 1
        most = min(self._left(site), at_once, len(self._waiting.get(site, ())))
        return most - len(self._out.get(site, ()))

    def _review(self, site: Site) -> None:
        """Put a site where it now belongs: among the done, the not begun, or in the heap."""
        self._set_done(site, is_done=self._left(site) <= 0)
        self._entries.pop(site, None)
        if self._room(site) <= 0:
            self._not_begun.pop(site, None)
            return
        _, priority = self._best(site)
        if not (site.pages or self._seeds_first) and priority >= SEED_PRIORITY:
            self._not_begun[site] = None
            return
        self._not_begun.pop(site, None)
        self._entries[site] = serial = next(self._serial)
        heapq.heappush(self._heap, (-priority, serial, site))
        if len(self._heap) > 3 * len(self._entries) + 100:
            self._heap = [each for each in self._heap if self._entries.get(each[2]) == each[1]]
            heapq.heapify(self._heap)

    def _set_done(self, site: Site, *, is_done: bool) -> None:
        waiting = self._waiting.get(site, {})
        if is_done and site not in self._done:
            self._done.add(site)
            self._size -= len(waiting)
            self._web.frontier.difference_update(waiting)
        elif not is_done and site in self._done:
            self._done.remove(site)
            self._size += len(waiting)
            self._web.frontier.update(filter(self._web.graph.is_open, waiting))

    def _merge(self, old: Site, site: Site) -> None:
        for each in (old, site):
            self._set_done(each, is_done=False)
        self._waiting[site] |= self._waiting.pop(old, {})
        self._out[site] |= self._out.pop(old, set())
        self._entries.pop(old, None)
        self._not_begun.pop(old, None)

    def _remove(self, node: int) -> Site:
        site = self._site_of(node)
        if self._waiting[site].pop(node, None) is not None and site not in self._done:
            self._size -= 1
        if node in self._released:
            self._released.remove(node)
            self._held.discard(node)
            self._out[site].remove(node)
        return site

    def _site_of(self, node: int) -> Site:
        return self._sites.of_name(self._name_of(node))
