"""The answer for each site of a crawl, worked out from its stored pages."""

from collections.abc import Iterator
from functools import cached_property
from itertools import zip_longest
from typing import NamedTuple

from crawler.document.rows.asked import Fields
from crawler.records import Goal, SiteResult, SiteStatus, State, StopReason
from crawler.scope.sites import Site, SitePage, Sites
from crawler.spec import SkippedRow
from crawler.spec.skipped import in_list_order
from crawler.store.results import PageSummary, Results


class _Ending(NamedTuple):
    """Why a site is done or was left, and the answer for it if it has no goal."""

    status: SiteStatus
    code: str | None
    words: str


class SiteResults:
    """A reader of the rows of `sites.csv`. It needs the crawl's whole spec."""

    def __init__(self, results: Results) -> None:
        self._results = results
        self._crawl = results.crawl
        self._sites = sites = Sites(results.crawl.spec)
        pages, inherited = list(results.page_summaries()), results.crawl.pages_passed_over
        for page in pages:
            of_site = SitePage(page.url, page.final_url, page.unreached, page.outcome)
            sites.add(of_site, pages=page.number > inherited, goals=page.is_goal)
        marks = results.crawl.spec.goal.marks
        marked = marks.by_url if marks else {}

        def rank(page: PageSummary) -> tuple[bool, float]:
            return marked.get(page.final_url, False), page.score

        self._best: dict[Site, PageSummary] = {}
        self._first_error: dict[Site, PageSummary] = {}
        self._read: dict[Site, None] = {}
        for page in pages:  # again, now that it is known which sites are one
            site = sites.of(page.url)
            if page.number > inherited and page.outcome.is_error:
                self._first_error.setdefault(site, page)
            elif page.number > inherited and not page.unreached:
                self._read[site] = None
            if page.is_goal and rank(page) > rank(self._best.setdefault(site, page)):
                self._best[site] = page

    def __iter__(self) -> Iterator[SiteResult]:
        rows = in_list_order(self._entries(), self._crawl.spec.skipped_seeds)
        for number, row in enumerate(rows, 1):
            if isinstance(row, SkippedRow):
                yield _skipped(number, row)
                continue
            seed, site, columns = row
            goal, ending = self._best.get(site), self._ending(site)
            yield SiteResult(
                number=number,
                seed=seed,
                site=site.name,
                status=SiteStatus.FOUND if goal else ending.status,
                url=goal.final_url if goal else None,
                title=goal.title if goal else None,
                score=goal.score if goal else None,
                pages=site.pages,
                goals=site.goals,
                ended=ending.code,
                detail=ending.words,
                columns=columns,
                fields=self._fields.get(goal.number if goal else 0, self._blank),
            )

    @cached_property
    def _blank(self) -> Fields:
        return dict.fromkeys(self._crawl.spec.asked.names)

    @cached_property
    def _fields(self) -> dict[int, Fields]:
        """Return the fields of each site's best goal, by its number."""
        if not self._crawl.spec.asked:
            return {}
        numbers = sorted(page.number for page in self._best.values())
        return {goal.page_number: _as_one(goal) for goal in self._results.goals_at(numbers)}

    def _entries(self) -> Iterator[tuple[str | None, Site, dict[str, str]]]:
        """Yield the list's entries, and then the sites that only links have led to.

        Several seeds on one site are one entry, unless they are the rows of a table.
        """
        spec, sites = self._crawl.spec, self._sites
        names, listed = set(), set()
        for seed, columns in zip_longest(spec.seeds, spec.seed_columns):
            url = spec.url_of(seed)
            name = sites.name_of(url)
            if columns or spec.skipped_seeds or name not in names:
                yield seed, sites.of(url), columns or {}
            names.add(name)
            listed.add(sites.of(url))
        others = self._read | self._first_error | self._best
        yield from ((None, site, {}) for site in others if site not in listed)

    def _ending(self, site: Site) -> _Ending:
        crawl, budget = self._crawl, self._crawl.spec.budget
        if budget.goals_per_site and site.goals >= budget.goals_per_site:
            return _Ending(SiteStatus.FOUND, "goals_per_site", "it has all its goals")
        error = self._first_error.get(site)
        if error and site not in self._read:
            return _Ending(SiteStatus.UNREADABLE, error.outcome, error.detail or error.outcome)
        if budget.pages_per_site and site.pages >= budget.pages_per_site:
            return _Ending(SiteStatus.NOT_FOUND, "pages_per_site", "its pages are spent")
        if self._with_links is not None and site.pages and site not in self._with_links:
            return _Ending(SiteStatus.NOT_FOUND, "no_more_links", "it has no more links to follow")
        if crawl.stop_reason in (StopReason.FRONTIER_EMPTY, StopReason.ALL_SITES_DONE):
            why = self._hosts_down.get(site.name.partition("/")[0], "it has stopped answering")
            return _Ending(SiteStatus.UNREADABLE, "host_down", why)
        words = "it has links left to follow" if site.pages else "it has not been tried"
        return _Ending(SiteStatus.UNFINISHED, crawl.stop_reason, words)

    @cached_property
    def _with_links(self) -> set[Site] | None:
        """Return the sites with URLs that wait, or None while the frontier's snapshot lags."""
        if self._crawl.state in (State.QUEUED, State.RUNNING):
            return None
        waiting = self._results.waiting_urls()
        return None if waiting is None else set(map(self._sites.of, waiting))

    @cached_property
    def _hosts_down(self) -> dict[str, str]:
        down = self._crawl.hosts_down.items()
        return {self._sites.of(f"http://{host}/").name: cause for host, cause in down}


def _as_one(goal: Goal) -> Fields:
    """Return a goal's fields, or each field's values in its records. The lists run in step."""
    if not goal.records:
        return goal.fields
    cells = {name: [each[name] or "" for each in goal.records] for name in goal.records[0]}
    return {
        name: [", ".join(each) if isinstance(each, list) else each for each in values]
        for name, values in cells.items()
    }


def _skipped(number: int, row: SkippedRow) -> SiteResult:
    return SiteResult(
        number=number,
        seed=row.value,
        site="",
        status=SiteStatus.SKIPPED,
        url=None,
        title=None,
        score=None,
        pages=0,
        goals=0,
        ended=SiteStatus.SKIPPED,
        detail=row.reason,
        columns=row.columns,
    )
