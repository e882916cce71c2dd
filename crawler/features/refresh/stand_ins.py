"""Recognising what a site serves with the status 200 in place of a page that it had. No I/O.

A notice that the site is down says nothing of the page, which stands as it was. The site's "not
found" page says that it is gone.
"""

from collections import defaultdict
from collections.abc import Hashable

from crawler.document.sketch import KEPT_SHARE, shared_share
from crawler.engine.visit import Visit
from crawler.features.refresh.notices import Notice
from crawler.features.refresh.reader import Version
from crawler.records import Outcome
from crawler.store.rows import PageRow
from crawler.url import urls

MISSING = "missing"
"""The name of the finding on a page that is the site's "not found" page."""


class StandIns:
    """What a refresh has seen of one site's known pages: those that are intact, and the others."""

    def __init__(self) -> None:
        self.is_up = False
        """Whether some page has shown the content that it had."""
        self._replaced: defaultdict[Hashable, set[str]] = defaultdict(set)
        """For each content and each target of a redirect, the pages that it has replaced."""
        self._outage_urls: set[str] = set()

    def add(self, visit: Visit, before: PageRow, url_before: str) -> bool:
        """Count a visit, and say whether something else has taken the page's place."""
        if not _is_replaced(visit, before, url_before):
            self.is_up |= visit.outcome is Outcome.OK and not before.outcome.is_error
            return False
        for sign in _signs(visit, before):
            self._replaced[sign].add(url_before)
        if _notice(visit, before) in ("empty", "outage"):
            self._outage_urls.add(visit.final_url)
        return True

    def resolved(self, visit: Visit, before: PageRow) -> Visit:
        """Give the visit of a replaced page as what it really is."""
        if _notice(visit, before) == "missing":
            return as_missing(visit)
        is_shared = any(len(self._replaced[sign]) > 1 for sign in _signs(visit, before))
        if _landing(visit) in self._outage_urls or (is_shared and not self.is_up):
            is_empty = visit.part(Version).notice == "empty"
            why = "it is empty" if is_empty else "the site shows a notice instead"
            known = {"status": visit.status, "redirects": visit.redirects, "title": visit.title}
            return Visit.failed(visit.url, Outcome.UNAVAILABLE, why, **known)
        is_content_shared = len(self._replaced[_signs(visit, before)[-1]]) > 1
        if visit.part(Version).is_like_a_missing_page or (
            is_content_shared and visit.digest is not None
        ):
            return as_missing(visit)
        return visit


def as_missing(visit: Visit) -> Visit:
    why = "the site shows its “not found” page instead"
    return visit.replace(detail=why).refused(MISSING, why)


def was_missing(row: PageRow) -> bool:
    return MISSING in (row.findings or ())


def is_still_missing(visit: Visit, before: PageRow) -> bool:
    if visit.outcome is not Outcome.OK:
        return False
    version = visit.part(Version)
    is_alike = visit.title == before.title and visit.outline == before.outline
    is_missing = version.notice == "missing" or version.is_like_a_missing_page
    return version.is_unmodified or is_alike or is_missing


def _is_replaced(visit: Visit, before: PageRow, url_before: str) -> bool:
    if before.outcome is not Outcome.OK or visit.part(Version).is_unmodified or visit.is_login_form:
        return False
    if visit.known_target:
        return visit.known_target != url_before
    if visit.outcome not in (Outcome.OK, Outcome.NOINDEX, Outcome.UNREADABLE):
        return False
    if visit.part(Version).notice == "empty":
        return before.digest is not None or before.text_length > 0
    if visit.media_type != before.media_type or urls.site(visit.final_url) != urls.site(url_before):
        return visit.digest != before.digest
    if before.sketch and visit.title != before.title:
        return shared_share(before.sketch, visit.sketch) < KEPT_SHARE
    has_shrunk = visit.text_length < KEPT_SHARE * before.text_length
    is_rewritten = bool(before.sketch) and not shared_share(before.sketch, visit.sketch)
    return visit.title != before.title or has_shrunk or is_rewritten


def _notice(visit: Visit, before: PageRow) -> Notice | None:
    """Say what notice a page is. A product that is "currently unavailable" is none."""
    notice = visit.part(Version).notice
    has_own_text = not before.sketch or shared_share(before.sketch, visit.sketch) > 0
    keeps_its_name = before.title in visit.title if before.title else not visit.title
    return None if keeps_its_name and has_own_text and notice != "empty" else notice


def _landing(visit: Visit) -> str:
    return visit.known_target or visit.final_url


def _signs(visit: Visit, before: PageRow) -> list[Hashable]:
    """Give what a stand-in has in common on all pages: where it is, and last what it says."""
    if visit.digest is None:
        return [_landing(visit)]
    # A notice may have the time or the page's own address in it, which its outline leaves out.
    is_renamed = visit.title != before.title
    return [_landing(visit), (visit.title, visit.outline) if is_renamed else visit.digest]
