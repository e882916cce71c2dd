"""The items of a list, of which the sample's values were one."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise
from typing import NamedTuple

from crawler.document.rows.page import BLOCK_TAGS, Box, Page, Path
from crawler.document.rows.sample import paths
from crawler.document.rows.sample.tables import Tables

LEAST_LIKENESS = 0.7
MAX_LEVELS = 5

Item = Sequence[Box]
"""One element, or several siblings where the list has no element around each item."""

_DIGITS = re.compile(r"\d+")


class Items(NamedTuple):
    """What the items of a list look like."""

    first: Box
    """The element of the sample's item, or the first of its elements."""
    is_run: bool
    """Whether an item runs on over the siblings of that element, as a `<dt>` does to its `<dd>`."""

    def on(self, page: Page, tables: Tables) -> list[Item]:
        """Return a page's items in their order."""
        leads = [
            box
            for box in peers(self.first, page, is_run=self.is_run)
            if box.tag != "tr" or not tables.is_header(box)
        ]
        if not self.is_run:
            return [[box] for box in leads]
        families = defaultdict(set)
        for box in leads:
            families[box.parent].add(box)
        runs = [
            run for parent, its in families.items() if parent for run in _runs(parent.children, its)
        ]
        return sorted(runs, key=lambda run: run[0].start)


def guesses(page: Page, first: int, last: int, values: int) -> Iterator[Items]:
    """Yield the kinds of item that could hold these texts, the smallest first."""
    frame = page.around(first, last)
    if values > 1 and (run := _run_in(frame, first, last)):
        yield run
    for box in islice(frame.upwards(), MAX_LEVELS):
        is_part = box.tag in ("td", "th", "dd", "p") or box.tag not in BLOCK_TAGS
        if values == 1 and is_part and not box.names:
            continue
        if box.tag not in ("html", "body") and len(alike := peers(box, page)) > 1:
            yield Items(_widest(box, alike), is_run=False)


def peers(model: Box, page: Page, *, is_run: bool = False) -> list[Box]:
    """Return the elements of a page that are built and placed like this one."""
    by_path: dict[Path, bool] = {}
    found: list[Box] = []
    for box in page.boxes:
        if box.tag != model.tag or box.start == box.stop:
            continue
        if box.path not in by_path:
            by_path[box.path] = _is_peer(model, box, is_run=is_run)
        if by_path[box.path] and not (found and box.start < found[-1].stop):
            found.append(box)
    return found


def _is_peer(model: Box, box: Box, *, is_run: bool) -> bool:
    asides = [each.aside.step if each.aside else "none" for each in (model, box)]
    if paths.step_likeness(*asides) < 0.5:
        return False
    ours, theirs = (tuple(_DIGITS.sub("", step) for step in each.path) for each in (model, box))
    if not _DIGITS.search(model.node.attr("id") or "0"):  # a name that is this item's alone
        ours, theirs = (*ours[:-1], _without_id(model)), (*theirs[:-1], _without_id(box))
    # One item may be marked as new or sold out, but a run is told from its sequel by its class.
    if (of_item := paths.step_likeness(ours[-1], theirs[-1])) < (0.7 if is_run else 0.5):
        return False
    of_list = paths.likeness((*ours[:-1], "item", "item"), (*theirs[:-1], "item", "item"))
    return of_list * (1 + of_item) / 2 >= LEAST_LIKENESS


def _without_id(box: Box) -> str:
    own = _DIGITS.sub("", box.node.attr("id") or "")
    return " ".join(name for name in _DIGITS.sub("", box.step).split() if name != own) or box.tag


def _widest(box: Box, alike: list[Box]) -> Box:
    """Return the largest element around a box that still stands for one item."""
    while box.parent:
        parents = {each.parent for each in alike if each.parent}
        if len(parents) < len(alike):
            break
        box, alike = box.parent, list(parents)
    return box


def _run_in(frame: Box, first: int, last: int) -> Items | None:
    """Return the kind of item that these texts are, if they lie in a recurring row of siblings."""
    children = [child for child in frame.children if child.stop > child.start]
    own = [child for child in children if child.stop > first and child.start <= last]
    if len(own) < 2 or own[0].start > first or frame.tag == "tr":
        return None
    # The list's first item shows with which element each begins.
    start = children.index(own[0])
    steps = [child.step for child in children]
    firsts = [at for at, step in enumerate(steps) if step == steps[start]]
    if len(firsts) < 2 or steps[start] in (child.step for child in own[1:]):
        return None
    lead = 0
    while lead < firsts[0] and all(
        steps[at - lead - 1] == steps[start - lead - 1] for at in firsts
    ):
        lead += 1
    return Items(children[start - lead], is_run=True)


def _runs(siblings: list[Box], leads: set[Box]) -> Iterator[Item]:
    starts = [at for at, box in enumerate(siblings) if box in leads]
    for start, stop in pairwise([*starts, len(siblings)]):
        yield siblings[start:stop]
