"""What a refresh knew before it began, and what each of its visits says against that."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from crawler.document import logins, media
from crawler.engine.plan.graph import final_url
from crawler.engine.visit import GONE_STATUSES, Visit
from crawler.features.refresh import stand_ins
from crawler.features.refresh.doubts import Case, Comparison, SiteEvidence
from crawler.features.refresh.known_page import KnownPage
from crawler.features.refresh.reader import Version
from crawler.features.refresh.roles import Role
from crawler.features.refresh.versions import Difference
from crawler.ranking.web import Web
from crawler.records import Change, Goal, Outcome, RefreshCounts
from crawler.store.rows import PageRow
from crawler.url import families

MAX_NAMESAKES = 5

Compare = Callable[[PageRow, Visit], Comparison]
"""Holds a visit against the version of a page that is stored under that row."""


def cannot_compare(_before: PageRow, _visit: Visit) -> Comparison:
    return Comparison()


class Look(NamedTuple):
    """What one visit has shown of its page."""

    before: PageRow | None
    """None for a page that is new to the crawl."""
    goal: Goal | None
    """If the page was one."""
    is_current: bool = True
    """False if the visit has failed, so that `before` still stands."""
    change: Change | None = None
    is_identical: bool = False
    """Whether it has the very bytes that were fetched before, so that those need no new copy."""


class InheritedPages:
    """The inherited pages and goals of a refresh. A goal stands until a visit shows otherwise."""

    def __init__(
        self,
        web: Web,
        pages: Sequence[PageRow],
        goals: Sequence[Goal],
        counts: RefreshCounts,
        compare: Compare,
    ) -> None:
        self._web = web
        self._compare = compare
        self._counts = Counter(counts.model_dump())
        self._rows = {row.url_id: row for row in pages}
        """Those that have not been looked at."""
        self._standing = {goal.page_number: goal for goal in goals}
        self._without_body = {row.number for row in pages if row.awaits_body}
        self._is_goal: dict[str, bool] = {}
        """By the final URL of each page that has been judged."""
        self._goals_by_title: defaultdict[str, list[PageRow]] = defaultdict(list)
        for row in pages:
            self._note_verdict(row, is_goal=row.number in self._standing)
            if row.number in self._standing:
                self._goals_by_title[row.title].append(row)

    def __contains__(self, node: int) -> bool:
        return node in self._rows

    @property
    def standing(self) -> int:
        """Return the number of inherited goals that no visit has confirmed or ended."""
        return len(self._standing)

    @property
    def goals_without_body(self) -> int:
        """Return how many of the standing goals have yet to be read."""
        return len(self._without_body & self._standing.keys()) if self._without_body else 0

    @property
    def counts(self) -> RefreshCounts:
        unseen = {"not_looked_at": self.standing - self._counts["failed"]}
        return RefreshCounts(**{**self._counts, **unseen})

    def row_at(self, node: int) -> PageRow | None:
        return self._rows.get(node)

    def goal_at(self, node: int) -> Goal | None:
        return self._standing.get(self._rows[node].number) if node in self._rows else None

    def confirms(self, visit: Visit, node: int) -> bool:
        """Say whether a goal is still the one that it was, so that no other can oust it."""
        is_still_one = visit.is_goal and self.goal_at(node) is not None
        return is_still_one and visit.target == self._rows[node].target

    def known_pages(self, pages: Sequence[PageRow]) -> Iterator[KnownPage]:
        """Give what the fetchers have to know of each page."""
        for row in pages:
            page = KnownPage(self._web[row.url_id].url, final_url(self._web, row))
            if not row.outcome.is_error:
                page = page._replace(is_rendered=row.is_rendered)
            if row.number in self._standing:
                page = page._replace(title=row.title, sketch=row.sketch)
            is_sitemap = bool(row.sitemap_urls) and row.media_type not in media.HTML_TYPES
            # No validators for these: an original may have gone, and an index hides its sitemaps.
            if row.outcome is Outcome.DUPLICATE or is_sitemap:
                yield page
            else:
                yield page._replace(
                    etag=row.etag, last_modified=row.last_modified, feeds=row.feeds or ()
                )

    def examine(self, visit: Visit, node: int, site: SiteEvidence) -> Case:
        """Find out all that a visit shows by itself. An answer of 304 gets what the page had."""
        if (before := self._rows.get(node)) is None:
            return Case(visit, node, site)
        is_replaced = site.stand_ins.add(visit, before, final_url(self._web, before))
        comparison = None
        if visit.part(Version).is_unmodified:
            visit = self._as_before(visit, before)
            same = Difference(frozenset()) if visit.is_goal else None
            comparison = Comparison(same, is_identical=True)
        elif visit.is_goal and self.goal_at(node):
            comparison = self._compare(before, visit)
        return Case(visit, node, site, before, comparison, is_replaced)

    def resolved(self, case: Case) -> Visit:
        """Give a visit as it is to be judged: a stand-in or a copy of a goal is no goal."""
        visit, before = case.visit, case.before
        if before and stand_ins.was_missing(before) and stand_ins.is_still_missing(visit, before):
            return stand_ins.as_missing(visit)
        if before and case.is_replaced:
            visit = case.site.stand_ins.resolved(visit, before)
        is_new_goal = visit.is_goal and not self.goal_at(case.node)
        if is_new_goal and (url := self._original(visit, before, case.site)):
            return visit.as_duplicate(f"the same content as {url}")
        return visit

    def look(self, case: Case) -> Look:
        """Count a visit whose verdict is final."""
        visit, before, goal = case.visit, case.before, self.goal_at(case.node)
        if before is None:
            self._counts["new"] += visit.is_goal
            return Look(None, None, change="new" if visit.is_goal else None)
        if self._has_failed(visit, before):
            self._counts["failed"] += goal is not None
            return Look(before, goal, is_current=False)
        if goal is None:
            self._counts["new"] += visit.is_goal
            is_same = not visit.is_goal and self._has_kept_the_same(before, visit)
            return Look(before, None, change="new" if visit.is_goal else None, is_identical=is_same)
        if not (visit.is_goal and case.comparison):
            has_moved = self._is_goal.get(visit.known_target or "", False)
            self._counts["moved" if has_moved else "gone"] += 1
            return Look(before, goal, change=None if has_moved else "gone")
        difference, has_changed, is_identical = case.comparison
        if difference and not has_changed:
            is_rewritten = case.is_replaced and bool(difference.edits)
            has_changed = is_rewritten or case.site.noise.is_change(difference)
        change: Change | None = "changed" if has_changed else None
        if visit.final_url != goal.url:
            self._counts["moved"] += 1
            change = change and "new"
        if change or visit.final_url == goal.url:
            self._counts[change or "unchanged"] += 1
        return Look(before, goal, change=change, is_identical=is_identical)

    def add(self, row: PageRow, *, is_goal: bool) -> None:
        """Take in a page of the refresh, new or stored."""
        before = self._rows.pop(row.url_id, None)
        if row.is_current:
            self._note_verdict(row, is_goal=is_goal)
            was_goal = self._standing.pop(row.replaces or 0, None) is not None
            if before and was_goal and before.target not in (None, row.target):
                self._web.found.discard(before.target)

    def leaves_standing(self, row: PageRow) -> bool:
        """Say whether a page is a failed look at a goal."""
        return not row.is_current and row.replaces in self._standing

    def _has_failed(self, visit: Visit, before: PageRow) -> bool:
        """Say whether the visit tells nothing of the page, which may well be as it was."""
        if visit.is_goal:
            return False
        landing = visit.unreached or visit.final_url
        if visit.is_login_form or logins.is_login_url(landing):
            return True
        if visit.outcome.is_error:
            return visit.status not in GONE_STATUSES
        return visit.known_target is not None and (
            landing not in self._is_goal or landing == final_url(self._web, before)
        )

    def _has_kept_the_same(self, before: PageRow, visit: Visit) -> bool:
        """Say whether a page that is no goal has the body that is kept of it."""
        if before.home_crawl is None or visit.part(Version).is_unmodified:
            return before.home_crawl is not None
        return visit.body is not None and self._compare(before, visit).is_identical

    def _original(self, visit: Visit, before: PageRow | None, site: SiteEvidence) -> str | None:
        """Find the inherited goal of which a page is a copy, but for its date or its footer.

        A new URL with an old content may also be where that page has moved. So it is held only
        against its twins and the page that it names as canonical.
        """
        was_duplicate = before is not None and before.outcome is Outcome.DUPLICATE
        path = families.path(visit.final_url)
        namesakes = (
            row
            for row in self._goals_by_title.get(visit.title, ())
            if self._is_goal.get(url := final_url(self._web, row))
            if was_duplicate or url == visit.canonical or families.path(url) == path
        )
        for row in islice(namesakes, MAX_NAMESAKES):
            if _has_same_content(self._compare(row, visit), site):
                return final_url(self._web, row)
        return None

    def _as_before(self, visit: Visit, row: PageRow) -> Visit:
        matches = row.link_matches or [0] * len(row.links)
        links = {self._web[link].url: bits for link, bits in zip(row.links, matches, strict=True)}
        same = {name: getattr(row, name) for name in _UNMODIFIED}
        goal = self._standing.get(row.number)
        if row.detail and row.media_type in media.DOCUMENT_TYPES:
            same |= {"detail": row.detail, "is_partly_read": True}
        visit = visit.with_part(visit.part(Version).replace(pieces=list(row.pieces)))
        return visit.replace(
            **same,
            links=links,
            sketch=list(row.sketch),
            feeds=row.feeds or [],
            findings=row.findings or {},
            is_goal=goal is not None,
            score=goal.score if goal else row.score,
            etag=visit.etag or row.etag,
            last_modified=visit.last_modified or row.last_modified,
        )

    def _note_verdict(self, row: PageRow, *, is_goal: bool) -> None:
        if row.outcome in (Outcome.OK, Outcome.NOINDEX) or row.status in GONE_STATUSES:
            self._is_goal[final_url(self._web, row)] = is_goal


def _has_same_content(comparison: Comparison, site: SiteEvidence) -> bool:
    difference = comparison.difference
    if comparison.is_surely_changed or difference is None:
        return not comparison.is_surely_changed
    is_own_edited = any(piece.role <= Role.BESIDE for piece in difference.edits)
    return not (is_own_edited and site.noise.is_change(difference))


_UNMODIFIED = (
    *("outcome", "media_type", "title", "relevance", "words", "text_length", "target"),
    *("digest", "outline", "canonical", "fields_digest", "miss"),
)
