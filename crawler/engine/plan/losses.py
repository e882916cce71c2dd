"""Counting the URLs and the pages that a crawl has had to leave out, by cause."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any
from zlib import crc32

from crawler.document import logins
from crawler.engine.hooks import PlanHook
from crawler.engine.plan.admission import Admission
from crawler.engine.visit import GONE_STATUSES, Listed, Visit
from crawler.goals.judge import Judge
from crawler.records import Outcome
from crawler.records.obstacles import Cause, Tally
from crawler.spec import CrawlSpec
from crawler.store.rows import PageRow
from crawler.text.plain import clean
from crawler.url import urls

MAX_MARKS = 500_000
"""The most URLs that are counted, at some 60 bytes of memory each."""
MAX_EXAMPLE = 300

_OF_OUTCOME = {Outcome.BLOCKED: Cause.BLOCKED, Outcome.ADDRESS_REFUSED: Cause.PRIVATE_ADDRESS}


class Losses(PlanHook):
    """A tally for each cause, in which a URL counts once however many pages link to it.

    A URL that is counted leaves a mark: an even hash, and the next number if it looks like a goal.
    """

    def __init__(
        self, spec: CrawlSpec, judge: Judge, index: Admission, stored: Mapping[Cause, Tally]
    ) -> None:
        self.tallies = dict(stored)
        self._spec = spec
        self._judge = judge
        self._index = index
        self._marks: set[int] = set()

    def restore(self, marks: Iterable[int]) -> None:
        self._marks.update(marks)

    def annotate(self, row: PageRow, visit: Visit) -> PageRow:
        return row._replace(losses=self._count(visit))

    def progress(self) -> dict[str, Any]:
        return {"tallies": self.tallies}

    def _count(self, visit: Visit) -> list[int]:
        """Count what a visit has lost, and return the new marks."""
        listed = visit.part(Listed)
        if cause := _OF_OUTCOME.get(visit.outcome) or self._refusal(visit):
            self.add(cause, visit.url if cause is Cause.LOGIN else visit.final_url)
        elif visit.is_partly_read:
            detail = "; ".join(filter(None, [visit.detail, *visit.notes]))
            self.add(Cause.UNREAD, visit.final_url, detail=detail)
        elif _has_failed(visit):
            self.add(Cause.FAILED, visit.final_url, detail=visit.detail)
        for url, why in listed.faults.items():
            if url not in listed.held:
                self.add(Cause.INDEXES, url, detail=why)
        if visit.limits:
            self.add(Cause.LIMIT, visit.final_url, settings=visit.limits)
        return [
            mark
            for url, cause, anchor in self._lost_urls(visit)
            for mark in self._count_url(url, cause, anchor, listed.faults.get(url))
        ]

    def take_back(self, cause: Cause) -> None:
        if tally := self.tallies.get(cause):
            self.tallies[cause] = tally.model_copy(update={"count": max(0, tally.count - 1)})

    def _refusal(self, visit: Visit) -> Cause | None:
        """Say why the site has not shown the page, if it wants to know more of who is asking."""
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
        """Give each URL with its cause and its link's text. Scope outweighs other causes."""
        index, listed = self._index, visit.part(Listed)
        named: dict[str, tuple[Cause | None, str]] = dict.fromkeys(listed.urls, (None, ""))
        named |= {url: (None, anchor) for url, (anchor, _, _) in visit.descriptions.items()}
        named |= {url: (cause, "") for url, cause in listed.held.items()}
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
        marks = [mark] if is_new else []
        if is_likely:
            marks.append(mark + 1)
        if marks:
            self._marks.update(marks)
            self.add(cause, url, count=is_new, likely=is_likely, detail=detail)
        return marks

    def _looks_wanted(self, url: str, cause: Cause, anchor: str) -> bool:
        if cause is Cause.SITEMAPS:
            return False
        if self._judge.wants_every_page:
            is_foreign = cause is Cause.OTHER_HOST and not self._index.has_domain(url)
            return not is_foreign and cause is not Cause.ACTIONS
        return self._judge.suggests_goal(url, anchor)

    def add(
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
