"""Crawler traps: families of URLs whose pages bring nothing but more of themselves.

A page is *unproductive* if it is no goal, shows no new link that leads out of its family, and
either *generates* links of its own family or is a *near-duplicate* of an earlier page. A run of
such pages lowers a family's priorities. A longer one holds back the links that they generated. No
word of the page or of the goal counts, so a trap gains nothing by carrying the hint's words.
"""

from array import array
from collections import defaultdict
from collections.abc import Sequence
from enum import Enum
from itertools import repeat
from typing import NamedTuple

import numpy as np

from crawler.document.fingerprint import letters
from crawler.ranking.membership import Membership
from crawler.ranking.numbering import Numbering
from crawler.ranking.web import Web
from crawler.search.arrays import Numbers
from crawler.url import families, urls

PATIENCE = {"template": 2, "growth": 2, "folder": 5}
"""The unproductive pages that make a family suspect. Real folders often hold a few stubs."""
MAX_SUSPICION = 3
MAX_SIBLINGS = 200
ASSUMED_BUDGET = 10_000
"""The page budget that is assumed for a crawl which has none."""


class _Tolerance(NamedTuple):
    """A number of pages, or a share of the page budget if that is more."""

    least: int
    share: float

    def pages(self, budget: int) -> float:
        return max(self.least, self.share * budget)


class _LinkKind(Enum):
    """A kind of generated link, with the run of unproductive pages that holds such links back."""

    ENDLESS = _Tolerance(4, 0.01)
    """A query, a date or a growing path."""
    CHAINED = _Tolerance(10, 0.02)
    """The next number, on a near-duplicate page."""
    NUMBERED = _Tolerance(200, 0.05)
    """Other numbers, which may well be a real site's."""


class _Family(NamedTuple):
    """The URLs that share a template, a folder or a growing path."""

    kind: str
    key: int
    """The hash of what they share."""


class _Records:
    """What the pages of each family have brought. A family with no fetched page has no record."""

    def __init__(self) -> None:
        self._rows = Numbering()
        self._pages = array("i")
        self._goals = array("i")
        self._runs = array("i")
        """The unproductive pages of each family since the last one that was productive."""

    def add_page(
        self, family: _Family, *, ends_run: bool = False, extends_run: bool = False
    ) -> None:
        row = self._row(family)
        self._pages[row] += 1
        if ends_run:
            self._runs[row] = 0
        elif extends_run:
            self._runs[row] += 1

    def add_goal(self, family: _Family) -> None:
        """Count a goal among a family's pages, or among the links that they were first to show."""
        self._goals[self._row(family)] += 1

    def run_and_patience(self, family: _Family) -> tuple[int, float]:
        """Return a family's run of unproductive pages, and the run that makes it suspect."""
        row, least = self._row(family), PATIENCE[family.kind]
        run = self._runs[row]
        if not self._goals[row]:
            return run, least
        # A family that has paid may go several times its usual stretch without a goal. The
        # present run is no part of what is usual, or patience would grow faster than the run.
        usual = (self._pages[row] - run) / self._goals[row]
        return run, 2 * least + 3 * usual

    def _row(self, family: _Family) -> int:
        row = self._rows.add(family.key)
        if row == len(self._pages):
            for column in (self._pages, self._goals, self._runs):
                column.append(0)
        return row


class Traps:
    """A crawl's trap detector: how suspect each link is, and which are held back."""

    def __init__(self, web: Web, budget: int | None) -> None:
        self.held: set[int] = set()
        self._web = web
        self._budget = budget or ASSUMED_BUDGET
        self._templates, self._folders = Membership(), Membership()
        self._records = _Records()
        self._growths: set[int] = set()
        """The keys in `_templates` that are those of growing paths."""
        self._suspicion: dict[int, int] = {}
        """The suspicion of each family that is under any, by its key."""
        self._generated: defaultdict[_Family, dict[_LinkKind, list[int]]] = defaultdict(dict)
        self._holding: dict[_Family, set[_LinkKind]] = {}
        self._outlines = Numbering()
        self._anchor_words: set[str] = set()
        self._has_goals = False

    def suspicion(self, node: int) -> int:
        """Return how suspect a link is, from 0 to MAX_SUSPICION."""
        self._classify(node)
        template, folder = self._templates[node], self._folders[node]
        return max(self._suspicion.get(template, 0), self._suspicion.get(folder, 0))

    def suspicions(self, nodes: Numbers) -> Numbers:
        """Return the `suspicion` of each link."""
        for node in self._templates.unlisted(nodes).tolist():
            self._classify(node)
        worst = np.zeros(len(nodes), int)
        if self._suspicion:
            for membership in (self._templates, self._folders):
                found = map(self._suspicion.get, membership.families(nodes).tolist(), repeat(0))
                worst = np.maximum(worst, np.fromiter(found, int, len(nodes)))
        return worst

    def enter(self, node: int, is_goal: bool, outline: int | None) -> set[int]:
        """Take in a page that the web has visited, and return the links to score again."""
        template, folder = self._families_of(node)
        known = len(self._outlines)
        is_near_duplicate = outline is None or self._outlines.add(outline) < known
        generated, leads_out = self._sort_links(node, template, is_near_duplicate)
        is_productive = is_goal or leads_out
        if is_productive:
            self._records.add_page(template, ends_run=True)
        else:
            self._records.add_page(template, extends_run=is_near_duplicate or bool(generated))
        is_stub = is_near_duplicate and not is_productive
        self._records.add_page(folder, ends_run=not is_stub, extends_run=is_stub)

        affected = {template, folder}
        if is_goal:
            for source in self._web.sources[node][:1]:
                affected.add(self._families_of(source)[0])
            for family in affected:
                self._records.add_goal(family)
            if not self._has_goals:
                self._has_goals = True
                affected.update(self._generated)
        elif not leads_out:
            for link, kind in generated.items():
                self._generated[template].setdefault(kind, []).append(link)
                if kind in self._holding.get(template, ()):
                    self.held.add(link)
        return {link for family in affected for link in self._review(family)}

    def set_budget(self, budget: int | None) -> set[int]:
        """Take in a new page budget, and return the links to score again."""
        self._budget = budget or ASSUMED_BUDGET
        affected = {*self._generated, *self._holding}
        return {link for family in affected for link in self._review(family)}

    def _sort_links(
        self, node: int, template: _Family, is_near_duplicate: bool
    ) -> tuple[dict[int, _LinkKind], bool]:
        """Return the new links that a page has generated, and whether any other leads out."""
        web = self._web
        generated, leads_out, words, url = {}, False, set(), web.final_url(node)
        new_links = web.sightings.first_seen_on(node, web.pages.links(node))
        siblings = self._siblings(node) if new_links else ()
        for link, anchor in new_links.items():
            target, anchor_words = web.urls[link], letters(anchor)
            words |= anchor_words
            is_stale = anchor_words <= self._anchor_words
            if link not in self._templates and self._grows(target, anchor, node, url, siblings):
                self._assign(link, self._growth(node))
                generated[link] = _LinkKind.ENDLESS
                continue
            self._classify(link)
            if self._templates[link] != template.key:
                leads_out = leads_out or not self.suspicion(link)
            elif families.is_dated(target) or (is_stale and "?" in target):
                generated[link] = _LinkKind.ENDLESS
            elif is_stale:
                generated[link] = _LinkKind.NUMBERED
            elif not is_near_duplicate:
                leads_out = True
        self._anchor_words |= words
        if is_near_duplicate and list(generated.values()) == [_LinkKind.NUMBERED]:
            generated = dict.fromkeys(generated, _LinkKind.CHAINED)
        return generated, leads_out

    def _grows(
        self, target: str, anchor: str, node: int, url: str, siblings: Sequence[int]
    ) -> bool:
        """Say whether a link lengthens its page's path just as that page's own was lengthened."""
        steps = families.steps_below(target, url)
        if not steps:
            return False
        segments = urls.path(target).strip("/").split("/")
        if segments.count(steps[0]) >= 3:
            return True
        web = self._web
        return any(
            steps[-1] in web.urls[sibling]
            and source != node
            and families.steps_below(web.urls[sibling], web.urls[source]) == steps
            for sibling, source in web.sightings.first_seen_as(anchor, siblings).items()
        )

    def _growth(self, node: int) -> int:
        """Return the key of the one family of all paths that grow below a page and its siblings."""
        if self._templates[node] in self._growths:
            return self._templates[node]
        key = hash(("growth", self._web.urls[next(iter(self._web.sources[node]), node)]))
        self._growths.add(key)
        return key

    def _siblings(self, node: int) -> Sequence[int]:
        """Return the links on the page above this one, if that has led here."""
        web = self._web
        for source in web.sources[node][:1]:
            if families.steps_below(web.urls[node], web.urls[source]):
                return web.pages.links(source)[:MAX_SIBLINGS]
        return ()

    def _families_of(self, node: int) -> tuple[_Family, _Family]:
        """Return the family of a node's template or growing path, and that of its folder."""
        self._classify(node)
        key = self._templates[node]
        kind = "growth" if key in self._growths else "template"
        return _Family(kind, key), _Family("folder", self._folders[node])

    def _classify(self, node: int) -> None:
        """Give a node the families that its URL shows, unless it has its families."""
        if node not in self._templates:
            self._assign(node, hash(("template", families.template(self._web.urls[node]))))

    def _assign(self, node: int, template: int) -> None:
        self._templates.add(node, template)
        self._folders.add(node, hash(("folder", families.folder(self._web.urls[node]))))

    def _review(self, family: _Family) -> list[int]:
        """Bring a family's suspicion and held links up to date, and return the links affected."""
        run, patience = self._records.run_and_patience(family)
        suspicion = min(max(0, int(run - patience + 1)), MAX_SUSPICION)
        changed: list[int] = []
        if suspicion != self._suspicion.pop(family.key, 0):
            membership = self._folders if family.kind == "folder" else self._templates
            changed += membership.members(family.key)
        if suspicion:
            self._suspicion[family.key] = suspicion

        holding = set()
        # Until a goal has been found somewhere, a trap is as good a place to look as any.
        if self._has_goals and run >= 2 * patience:
            holding = {kind for kind in _LinkKind if run >= kind.value.pages(self._budget)}
        for kind in holding ^ self._holding.pop(family, set()):
            links = self._generated.get(family, {}).get(kind, [])
            if kind in holding:
                self.held.update(links)
            else:
                self.held.difference_update(links)
            changed += links
        if holding:
            self._holding[family] = holding
        return changed
