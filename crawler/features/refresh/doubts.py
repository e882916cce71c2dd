"""The visits of a refresh that wait for other pages to show what they mean. No I/O.

One page cannot tell a new banner from a new deadline, or a site that is down from a page that is
gone. Such a visit is held in memory until its site has been seen enough. It has no page number
until then, so changes are reported in the order of their pages, and none is taken back. A planner
that dies loses the visits that it holds, and their pages are fetched again.
"""

import random
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from crawler.engine.visit import Visit
from crawler.features.refresh.noise import SiteNoise
from crawler.features.refresh.reader import Version
from crawler.features.refresh.roles import Role
from crawler.features.refresh.stand_ins import StandIns
from crawler.features.refresh.versions import Difference
from crawler.store.rows import PageRow
from crawler.url import urls

ENOUGH_PAGES = 8
"""So many of a site's pages show how it behaves."""
SAMPLE_PAGES = 10
"""So many goals are drawn at random, to learn whether an edit really is on all pages."""
MAX_HELD = 40


class Comparison(NamedTuple):
    """What a visit shows against the page's stored version."""

    difference: Difference | None = None
    """How the pieces differ, or None where there are none to go by."""
    is_surely_changed: bool = False
    is_identical: bool = False
    """Whether the body is byte for byte the same."""


@dataclass
class SiteEvidence:
    """What a refresh has learned of one site."""

    noise: SiteNoise = field(default_factory=SiteNoise)
    stand_ins: StandIns = field(default_factory=StandIns)
    visits: int = 0
    unseen_goals: set[int] = field(default_factory=set)
    sample: set[int] | None = None
    """The goals that were drawn, and have not come yet."""

    def note_seen(self, node: int) -> None:
        self.unseen_goals.discard(node)
        if self.sample:
            self.sample.discard(node)


class Case(NamedTuple):
    """A visit, with what is known of it before its site is asked."""

    visit: Visit
    node: int
    site: SiteEvidence
    before: PageRow | None = None
    comparison: Comparison | None = None
    is_replaced: bool = False
    has_new_links: bool = False


class Doubts:
    """The visits that are held, and the evidence that they wait for."""

    def __init__(self, goals: Iterable[tuple[int, str]], call: Callable[[set[int]], None]) -> None:
        """Begin with the goals' nodes and URLs, and a way to `call` for some to come next."""
        self._sites: defaultdict[str, SiteEvidence] = defaultdict(SiteEvidence)
        for node, url in goals:
            self.site_of(url).unseen_goals.add(node)
        self._call = call
        self._held: dict[int, Case] = {}

    def __len__(self) -> int:
        return len(self._held)

    def __contains__(self, node: int) -> bool:
        return node in self._held

    def site_of(self, url: str) -> SiteEvidence:
        return self._sites[urls.site(url)]

    def add(self, case: Case) -> list[Case]:
        """Take in a visit. Returns those that can now be judged, with it unless it is held."""
        site = case.site
        site.visits += 1
        site.note_seen(case.node)
        difference = case.comparison.difference if case.comparison else None
        if difference is not None and not case.is_replaced:
            site.noise.add(difference)
        self._held[case.node] = case
        ready = [each for each in self._held.values() if each.site is site]
        ready = [each for each in ready if not self._is_in_doubt(each, site)]
        for each in ready:
            del self._held[each.node]
        if len(self._held) > MAX_HELD:
            ready.append(self._held.pop(next(iter(self._held))))
        return ready

    def take_all(self) -> list[Case]:
        """Give up waiting, for when no further page will come."""
        held, self._held = self._held, {}
        return list(held.values())

    def _is_in_doubt(self, case: Case, site: SiteEvidence) -> bool:
        if not site.unseen_goals:
            return False
        if case.is_replaced:
            is_needed = case.visit.is_goal or not site.stand_ins.is_up
            is_notice = case.visit.part(Version).notice is not None
            return is_needed and not is_notice and site.visits < ENOUGH_PAGES
        if case.comparison is None or case.comparison.is_surely_changed:
            return False
        difference = case.comparison.difference
        if not (difference and difference.edits):
            return False
        if case.has_new_links and any(piece.role <= Role.OWN for piece in difference.edits):
            return False  # a listing's new entries are what a refresh is for
        if site.noise.pages < ENOUGH_PAGES:
            return True
        if site.noise.may_prove_noise(difference):
            return not case.has_new_links
        return site.noise.rests_on_a_sample(difference) and self._awaits_sample(site)

    def _awaits_sample(self, site: SiteEvidence) -> bool:
        if site.sample is None:
            goals = sorted(site.unseen_goals)
            site.sample = set(random.Random(0).sample(goals, min(len(goals), SAMPLE_PAGES)))
            self._call(set(site.sample))
        return bool(site.sample)
