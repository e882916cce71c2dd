"""Crawler traps: families of URLs whose pages bring nothing but more of themselves.

A page is *idle* if it is no goal, shows no new link that leads out of its family, and either
*breeds* links to its own kin or is *hollow*: an empty form of an earlier page. A run of idle pages
lowers a family's priorities. A longer one holds back the links that they bred. No word of the
page or of the goal has a say, so a trap gains nothing by carrying the hint's words.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from crawler.page import urls
from crawler.page.fingerprint import letters
from crawler.ranking import families
from crawler.ranking.web import Web

PATIENCE = {"template": 2, "growth": 2, "folder": 5}
"""The idle pages that make a family suspect. Real folders often hold a few stubs."""
MAX_SUSPICION = 3
MAX_SIBLINGS = 200
ASSUMED_BUDGET = 10_000
"""For a crawl that has no limit on pages."""


class _Allowance(NamedTuple):
    least: int
    share: float


class _Breed(Enum):
    """How long a run of idle pages may grow before such links are held back."""

    ENDLESS = _Allowance(4, 0.01)
    """A query, a date or a growing path."""
    CHAINED = _Allowance(10, 0.02)
    """The next number, on a hollow page."""
    NUMBERED = _Allowance(200, 0.05)
    """Other numbers, which may well be a real site's."""


_NOTHING = frozenset[_Breed]()


@dataclass(slots=True, eq=False)
class _Family:
    kind: str
    number: int
    pages: int = 0
    goals: int = 0
    """Among its pages, and among the links that they were the first to show."""
    idle: int = 0
    """How many of its pages have been idle since the last that was of use."""
    suspicion: int = 0
    bred: dict[_Breed, list[int]] = field(default_factory=dict)
    holding: frozenset[_Breed] = _NOTHING

    @property
    def patience(self) -> float:
        """A family that has paid may go several times its usual stretch without a goal."""
        least = PATIENCE[self.kind]
        return 2 * least + 3 * self.pages / self.goals if self.goals else least


class Traps:
    def __init__(self, web: Web, budget: int | None) -> None:
        self.held: set[int] = set()
        self._web = web
        self._budget = budget or ASSUMED_BUDGET
        self._kin, self._neighbours = families.FamilyIndex(), families.FamilyIndex()
        self._tried: dict[int, _Family] = {}
        """By their numbers. A family with no fetched page has no standing to keep."""
        self._outlines: set[int | None] = {None}
        self._anchor_words: set[str] = set()
        self._has_goals = False

    def suspicion(self, node: int) -> int:
        """From 0 to MAX_SUSPICION."""
        kin, neighbours = map(self._tried.get, self._numbers_of(node))
        return max(kin.suspicion if kin else 0, neighbours.suspicion if neighbours else 0)

    def enter(self, node: int, is_goal: bool, outline: int | None) -> set[int]:
        """Take in a page that the web has visited. Returns the links whose standing has changed."""
        kin, neighbours = self._families_of(node)
        is_hollow = outline in self._outlines
        self._outlines.add(outline)
        bred, leads_on = self._sort_links(node, kin, is_hollow)
        is_of_use = is_goal or leads_on
        kin.idle = 0 if is_of_use else kin.idle + (is_hollow or bool(bred))
        neighbours.idle = neighbours.idle + 1 if is_hollow and not is_of_use else 0
        kin.pages, neighbours.pages = kin.pages + 1, neighbours.pages + 1
        affected = {kin, neighbours}
        if is_goal:
            for source in self._web[node].sources[:1]:
                affected.add(self._families_of(source)[0])
            for family in affected:
                family.goals += 1
            if not self._has_goals:
                self._has_goals, affected = True, set(self._tried.values())
        elif not is_of_use:
            for link, breed in bred.items():
                kin.bred.setdefault(breed, []).append(link)
                self.held.update([link] if breed in kin.holding else [])
        return {link for family in affected for link in self._review(family)}

    def set_budget(self, budget: int | None) -> set[int]:
        """Returns the links whose standing has changed."""
        before, self._budget = self._budget, budget or ASSUMED_BUDGET
        affected = self._tried.values() if before != self._budget else ()
        return {link for family in affected for link in self._review(family)}

    def _sort_links(
        self, node: int, kin: _Family, is_hollow: bool
    ) -> tuple[dict[int, _Breed], bool]:
        """Of a page's new links: those that it has bred, and whether any other is of promise."""
        page = self._web[node]
        url = self._web[page.redirects[-1]].url if page.redirects else page.url
        bred, leads_on, words = {}, False, set()
        for link in page.links:
            first = next(iter(self._web[link].sightings), None)
            if first is None or first.source != page.url:
                continue
            anchor, target = letters(first.anchor), self._web[link].url
            words |= anchor
            is_stale = anchor <= self._anchor_words
            if link not in self._kin and self._grows(target, url, first.anchor, node):
                self._adopt(link, self._growth(node).number)
                bred[link] = _Breed.ENDLESS
            elif self._numbers_of(link)[0] != kin.number:
                leads_on |= not self.suspicion(link)
            elif families.is_dated(target) or (is_stale and "?" in target):
                bred[link] = _Breed.ENDLESS
            elif is_stale:
                bred[link] = _Breed.NUMBERED
            else:
                leads_on |= not is_hollow
        self._anchor_words |= words
        if is_hollow and list(bred.values()) == [_Breed.NUMBERED]:
            bred = dict.fromkeys(bred, _Breed.CHAINED)
        return bred, leads_on

    def _grows(self, target: str, url: str, anchor: str, node: int) -> bool:
        """Whether a link lengthens its page's path just as that page's own was lengthened."""
        if not (steps := families.steps_below(target, url)):
            return False
        segments = urls.path(target).strip("/").split("/")
        if segments.count(steps[0]) >= 3:
            return True
        return any(
            sighting.anchor == anchor
            and sighting.source != self._web[node].url
            and families.steps_below(self._web[sibling].url, sighting.source) == steps
            for sibling in self._siblings(node, steps[-1])
            for sighting in self._web[sibling].sightings[:1]
        )

    def _growth(self, node: int) -> _Family:
        """The one family of all the paths that grow below a page and its siblings."""
        kin, _ = self._families_of(node)
        if kin.kind == "growth":
            return kin
        above = self._web[next(iter(self._web[node].sources), node)].url
        return self._family("growth", hash(("growth", above)))

    def _siblings(self, node: int, name: str) -> Sequence[int]:
        """The links that end in `name` on the page above this one, if that has led here."""
        page = self._web[node]
        for source in page.sources[:1]:
            if families.steps_below(page.url, self._web[source].url):
                links = self._web[source].links[:MAX_SIBLINGS]
                return [link for link in links if name in self._web[link].url]
        return ()

    def _families_of(self, node: int) -> tuple[_Family, _Family]:
        """That of its template, and that of its folder."""
        kin, neighbours = self._numbers_of(node)
        return self._family("template", kin), self._family("folder", neighbours)

    def _numbers_of(self, node: int) -> tuple[int, int]:
        if node not in self._kin:
            self._adopt(node, hash(("template", families.template(self._web[node].url))))
        return self._kin[node], self._neighbours[node]

    def _adopt(self, node: int, kin: int) -> None:
        self._kin.add(node, kin)
        self._neighbours.add(node, hash(("folder", families.folder(self._web[node].url))))

    def _family(self, kind: str, number: int) -> _Family:
        if (family := self._tried.get(number)) is None:
            family = self._tried[number] = _Family(kind, number)
        return family

    def _review(self, family: _Family) -> list[int]:
        suspicion = min(max(0, int(family.idle - family.patience + 1)), MAX_SUSPICION)
        # Until a goal has been found somewhere, a trap is as good a place to look as any.
        holding = frozenset(
            breed
            for breed in _Breed
            if self._has_goals
            and family.idle >= 2 * family.patience
            and family.idle >= max(breed.value.least, breed.value.share * self._budget)
        )
        register = self._neighbours if family.kind == "folder" else self._kin
        changed = list(register.members(family.number)) if suspicion != family.suspicion else []
        for breed in holding ^ family.holding:
            links = family.bred.get(breed, [])
            (self.held.update if breed in holding else self.held.difference_update)(links)
            changed += links
        family.suspicion, family.holding = suspicion, holding or _NOTHING
        return changed
