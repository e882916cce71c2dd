"""Crawler traps: families of URLs whose pages bring nothing but more of themselves.

A page is *unproductive* if it is no goal, shows no new link that leads out of its family, and
either *generates* links of its own family or is a *near-duplicate* of an earlier page. A run of
such pages lowers a family's priorities. A longer one holds back the links that they generated. No
word of the page or of the goal counts, so a trap gains nothing by carrying the hint's words.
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
"""The unproductive pages that make a family suspect. Real folders often hold a few stubs."""
MAX_SUSPICION = 3
MAX_SIBLINGS = 200
ASSUMED_BUDGET = 10_000
"""For a crawl that has no limit on pages."""


class _Tolerance(NamedTuple):
    """A number of pages, or a share of the page budget if that is more."""

    least: int
    share: float


class _LinkKind(Enum):
    """A kind of generated link, with the run of unproductive pages that holds such links back."""

    ENDLESS = _Tolerance(4, 0.01)
    """A query, a date or a growing path."""
    CHAINED = _Tolerance(10, 0.02)
    """The next number, on a near-duplicate page."""
    NUMBERED = _Tolerance(200, 0.05)
    """Other numbers, which may well be a real site's."""


_NOTHING = frozenset[_LinkKind]()


@dataclass(slots=True, eq=False)
class _Family:
    """The record of the URLs that share a template, a folder or a growing path."""

    kind: str
    number: int
    pages: int = 0
    goals: int = 0
    """Among its pages, and among the links that they were the first to show."""
    unproductive: int = 0
    """How many of its pages have been unproductive since the last that was not."""
    suspicion: int = 0
    generated: dict[_LinkKind, list[int]] = field(default_factory=dict)
    holding: frozenset[_LinkKind] = _NOTHING

    @property
    def patience(self) -> float:
        """A family that has paid may go several times its usual stretch without a goal.

        The present run is no part of what is usual, or patience would grow faster than the run.
        """
        least = PATIENCE[self.kind]
        usual = (self.pages - self.unproductive) / max(self.goals, 1)
        return 2 * least + 3 * usual if self.goals else least


class Traps:
    """A crawl's trap detector: how suspect each link is, and which are held back."""

    def __init__(self, web: Web, budget: int | None) -> None:
        self.held: set[int] = set()
        self._web = web
        self._budget = budget or ASSUMED_BUDGET
        self._templates, self._folders = families.FamilyIndex(), families.FamilyIndex()
        self._tried: dict[int, _Family] = {}
        """By their numbers. A family with no fetched page has no record to keep."""
        self._outlines: set[int | None] = {None}
        self._anchor_words: set[str] = set()
        self._has_goals = False

    def suspicion(self, node: int) -> int:
        """From 0 to MAX_SUSPICION."""
        template, folder = map(self._tried.get, self._numbers_of(node))
        return max(template.suspicion if template else 0, folder.suspicion if folder else 0)

    def enter(self, node: int, is_goal: bool, outline: int | None) -> set[int]:
        """Take in a page that the web has visited. Returns the links to score again."""
        template, folder = self._families_of(node)
        is_near_duplicate = outline in self._outlines
        self._outlines.add(outline)
        generated, leads_out = self._sort_links(node, template, is_near_duplicate)
        is_productive = is_goal or leads_out
        template.unproductive = (
            0 if is_productive else template.unproductive + (is_near_duplicate or bool(generated))
        )
        folder.unproductive = (
            folder.unproductive + 1 if is_near_duplicate and not is_productive else 0
        )
        template.pages, folder.pages = template.pages + 1, folder.pages + 1
        affected = {template, folder}
        if is_goal:
            for source in self._web[node].sources[:1]:
                affected.add(self._families_of(source)[0])
            for family in affected:
                family.goals += 1
            if not self._has_goals:
                self._has_goals, affected = True, set(self._tried.values())
        elif not is_productive:
            for link, kind in generated.items():
                template.generated.setdefault(kind, []).append(link)
                self.held.update([link] if kind in template.holding else [])
        return {link for family in affected for link in self._review(family)}

    def set_budget(self, budget: int | None) -> set[int]:
        """Returns the links to score again."""
        before, self._budget = self._budget, budget or ASSUMED_BUDGET
        affected = self._tried.values() if before != self._budget else ()
        return {link for family in affected for link in self._review(family)}

    def _sort_links(
        self, node: int, template: _Family, is_near_duplicate: bool
    ) -> tuple[dict[int, _LinkKind], bool]:
        """The new links that a page has generated, and whether any other leads out of a trap."""
        page, url = self._web[node], self._web.final_url(node)
        generated, leads_out, words = {}, False, set()
        for link in page.links:
            first = next(iter(self._web[link].sightings), None)
            if first is None or first.source != page.url:
                continue
            anchor, target = letters(first.anchor), self._web[link].url
            words |= anchor
            is_stale = anchor <= self._anchor_words
            if link not in self._templates and self._grows(target, url, first.anchor, node):
                self._assign(link, self._growth(node).number)
                generated[link] = _LinkKind.ENDLESS
            elif self._numbers_of(link)[0] != template.number:
                leads_out |= not self.suspicion(link)
            elif families.is_dated(target) or (is_stale and "?" in target):
                generated[link] = _LinkKind.ENDLESS
            elif is_stale:
                generated[link] = _LinkKind.NUMBERED
            else:
                leads_out |= not is_near_duplicate
        self._anchor_words |= words
        if is_near_duplicate and list(generated.values()) == [_LinkKind.NUMBERED]:
            generated = dict.fromkeys(generated, _LinkKind.CHAINED)
        return generated, leads_out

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
        template, _ = self._families_of(node)
        if template.kind == "growth":
            return template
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
        template, folder = self._numbers_of(node)
        return self._family("template", template), self._family("folder", folder)

    def _numbers_of(self, node: int) -> tuple[int, int]:
        if node not in self._templates:
            self._assign(node, hash(("template", families.template(self._web[node].url))))
        return self._templates[node], self._folders[node]

    def _assign(self, node: int, template: int) -> None:
        self._templates.add(node, template)
        self._folders.add(node, hash(("folder", families.folder(self._web[node].url))))

    def _family(self, kind: str, number: int) -> _Family:
        if (family := self._tried.get(number)) is None:
            family = self._tried[number] = _Family(kind, number)
        return family

    def _review(self, family: _Family) -> list[int]:
        suspicion = min(max(0, int(family.unproductive - family.patience + 1)), MAX_SUSPICION)
        # Until a goal has been found somewhere, a trap is as good a place to look as any.
        holding = frozenset(
            kind
            for kind in _LinkKind
            if self._has_goals
            and family.unproductive >= 2 * family.patience
            and family.unproductive >= max(kind.value.least, kind.value.share * self._budget)
        )
        index = self._folders if family.kind == "folder" else self._templates
        changed = list(index.members(family.number)) if suspicion != family.suspicion else []
        for kind in holding ^ family.holding:
            links = family.generated.get(kind, [])
            (self.held.update if kind in holding else self.held.difference_update)(links)
            changed += links
        family.suspicion, family.holding = suspicion, holding or _NOTHING
        return changed
