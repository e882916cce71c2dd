"""Counting the URLs and the pages that a crawl has had to leave out, by cause."""

from collections.abc import Iterable, Iterator, Mapping
from zlib import crc32

from crawler.goals.judge import Judge
from crawler.known_page import GONE_STATUSES
from crawler.obstacles import Cause, Tally
from crawler.page import logins, urls
from crawler.page.text import clean
from crawler.planner.url_index import UrlIndex
from crawler.records import Outcome
from crawler.spec import CrawlSpec
from crawler.visit import Visit

MAX_MARKS = 500_000
"""Each takes some 60 bytes of memory. Beyond them, no more URLs are counted."""
MAX_EXAMPLE = 300

_OF_OUTCOME = {Outcome.BLOCKED: Cause.BLOCKED, Outcome.ADDRESS_REFUSED: Cause.PRIVATE_ADDRESS}


class Losses:
    """A tally for each cause, in which a URL counts once however many pages link to it.

    A URL that is counted leaves a mark: an even hash, and the next number if it looks like a goal.
    """

    def __init__(
        self, spec: CrawlSpec, judge: Judge, index: UrlIndex, stored: Mapping[Cause, Tally]
    ) -> None:
        self.tallies = dict(stored)
        self._spec = spec
        self._judge = judge
        self._index = index
        self._marks: set[int] = set()

    def restore(self, marks: Iterable[int]) -> None:
        self._marks.update(marks)

    def count(self, visit: Visit) -> list[int]:
        """Returns the new marks, to be stored for `restore`."""
        if cause := _OF_OUTCOME.get(visit.outcome) or self._refusal(visit):
            self._add(cause, visit.url if cause is Cause.LOGIN else visit.final_url)
        elif visit.is_partly_read:
            detail = "; ".join(filter(None, [visit.detail, *visit.notes]))
            self._add(Cause.UNREAD, visit.final_url, detail=detail)
        elif _has_failed(visit):
            self._add(Cause.FAILED, visit.final_url, detail=visit.detail)
        for url, why in visit.faults.items():
            if url not in visit.held_in_sitemaps:
                self._add(Cause.INDEXES, url, detail=why)
        self._count_search_form(visit)
        if visit.is_shell and not self._spec.renders:
            self._add(Cause.SHELLS, visit.final_url)
        if visit.is_incomplete:
            self._add(Cause.INCOMPLETE, visit.final_url)
        if visit.limits:
            self._add(Cause.LIMIT, visit.final_url, settings=visit.limits)
        return [
            mark
            for url, cause, anchor in self._lost_urls(visit)
            for mark in self._count_url(url, cause, anchor, visit.faults.get(url))
        ]

    def take_back(self, cause: Cause) -> None:
        if tally := self.tallies.get(cause):
            self.tallies[cause] = tally.model_copy(update={"count": max(0, tally.count - 1)})

    def _count_search_form(self, visit: Visit) -> None:
        """One is enough to suggest the option."""
        form, is_unused = visit.search_form, self._judge.queries and not self._spec.site_search
        is_first = Cause.SITE_SEARCH not in self.tallies
        if form and is_unused and is_first and self._index.may_search(form, visit.final_url):
            self._add(Cause.SITE_SEARCH, form.action)

    def _refusal(self, visit: Visit) -> Cause | None:
        """Why the site has not shown the page, if it wants to know more of who is asking."""
        spec, is_denied = self._spec, visit.status in (401, 403)
        is_meant = visit.url in spec.seed_urls or spec.scope.mode != "web"
        if is_denied and is_meant and spec.headers and not spec.sends_headers_to(visit.final_url):
            return Cause.HEADERS_WITHHELD
        if visit.status == 403:
            return Cause.REFUSED
        landing = visit.unreached or visit.final_url
        has_landed = landing != visit.url and logins.is_login_url(landing)
        if visit.is_login_form or has_landed or is_denied:
            return None if logins.is_login_url(visit.url) and not is_denied else Cause.LOGIN
        return None

    def _lost_urls(self, visit: Visit) -> Iterator[tuple[str, Cause, str]]:
        """Each with its link's text. Scope comes first, since no other option would let it in."""
        index = self._index
        named: dict[str, tuple[Cause | None, str]] = dict.fromkeys(visit.sitemap_urls, (None, ""))
        named |= {url: (None, anchor) for url, (anchor, _, _) in visit.descriptions.items()}
        named |= {url: (cause, "") for url, cause in visit.held_in_sitemaps.items()}
        named |= visit.held
        if visit.outcome is Outcome.ROBOTS_FORBIDDEN:
            named[visit.final_url] = Cause.ROBOTS, ""
        elif visit.outcome is Outcome.OUT_OF_SCOPE and visit.unreached:
            named[visit.unreached] = Cause.ACTIONS, ""  # unless the scope is to blame
        for url, (cause, anchor) in named.items():
            if cause is not Cause.SITEMAPS and (barrier := index.barrier(url)):
                yield url, Cause(barrier), anchor
            elif cause and not (cause is Cause.NOFOLLOW and index.has(url)):
                yield url, cause, anchor

    def _count_url(self, url: str, cause: Cause, anchor: str, detail: str | None) -> list[int]:
        mark = crc32(f"{cause} {url}".encode()) & ~1
        if mark + 1 in self._marks or len(self._marks) >= MAX_MARKS:
            return []
        if cause is not Cause.SITEMAPS and self._judge.rules_out(url):
            return []
        is_new, is_likely = mark not in self._marks, self._looks_wanted(url, cause, anchor)
        if marks := [mark] * is_new + [mark + 1] * is_likely:
            self._marks.update(marks)
            self._add(cause, url, count=is_new, likely=is_likely, detail=detail)
        return marks

    def _looks_wanted(self, url: str, cause: Cause, anchor: str) -> bool:
        if cause is Cause.SITEMAPS:
            return False
        if self._judge.wants_every_page:
            is_foreign = cause is Cause.OTHER_HOST and not self._index.has_domain(url)
            return not is_foreign and cause is not Cause.ACTIONS
        return self._judge.suggests_goal(url, anchor)

    def _add(
        self,
        cause: Cause,
        url: str,
        count: int = 1,
        likely: int = 0,
        settings: Iterable[str] = (),
        detail: str | None = None,
    ) -> None:
        old = self.tallies.get(cause, Tally())
        is_better = old.example is None or (likely and not old.likely_goals)
        self.tallies[cause] = Tally(
            count=old.count + count,
            likely_goals=old.likely_goals + likely,
            example=url[: len(urls.origin(url)) + MAX_EXAMPLE] if is_better else old.example,
            detail=(detail and clean(detail)[:MAX_EXAMPLE]) if is_better else old.detail,
            settings=tuple(dict.fromkeys([*old.settings, *settings])),
        )


def _has_failed(visit: Visit) -> bool:
    """Say whether a page is lost for a cause with no line of its own. A dead link is no loss."""
    is_counted = visit.limits or visit.outcome in (Outcome.ROBOTS_FORBIDDEN, Outcome.OUT_OF_SCOPE)
    return visit.outcome.is_error and visit.status not in GONE_STATUSES and not is_counted
