"""The signs by which the model tells content from furniture. None of them is a word of a page."""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from crawler.document.extract.blocks import HEADINGS
from crawler.document.extract.main.page import Numbers, Page, Places
from crawler.text.plain import letters

LEVELS = 6
"""The number of ever wider blocks around a run that are measured."""
WINDOWS = (1, 3, 10)

_OWN_TAGS = (("p",), ("li",), ("h1",), ("h2",), HEADINGS[2:], ("td", "th", "dt", "dd"), ("div",))
_AROUND = (
    *(("nav",), ("footer",), ("aside",), ("header",), ("form",), ("main",), ("article",)),
    *(("table",), ("li",), ("figure",), ("button",), ("pre",), ("blockquote",), HEADINGS),
)
_TYPES = ("article|posting", "product", "collection|itemlist", "faq")
_ENDS = tuple(".!?。\N{FULLWIDTH EXCLAMATION MARK}\N{FULLWIDTH QUESTION MARK}")
_DIGIT = re.compile(r"\d")


class Signs:
    """The measures of a page's runs: first as they stand, then by a first opinion of each."""

    def __init__(self, page: Page) -> None:
        self._page = page
        self._sizes = page.held(page.size) + 1
        self._levels = [page.block]
        for _ in range(LEVELS):
            self._levels.append(page.wider[self._levels[-1]])
        self._kin, self._depth = _kinds(page)
        is_heading = page.inside(page.tagged(*HEADINGS))
        self._section = np.cumsum(is_heading)

    def plain(self) -> Numbers:
        """Return a row for each run, of what it is like and where it lies."""
        page = self._page
        return _table(page, *_texts(page), *self._places(), *self._surroundings(), *_whole(page))

    def named(self, own: Numbers, blocks: Numbers) -> Numbers:
        """Return rows of what the names of each run's inline elements and blocks say."""
        page = self._page
        paths = [(0.0, 0.0, 0.0)]
        for parent, score in zip(page.parent[1:], blocks[1:].tolist(), strict=True):
            total, low, high = paths[parent]
            paths.append((total + score, min(low, score), max(high, score)))
        totals, lowest, highest = np.array(paths)[page.block].T
        whole = totals + own
        mean = np.average(whole, weights=page.prose + 1)
        return _table(page, own, blocks[page.block], lowest, highest, whole, whole - mean)

    def context(self, chances: Numbers) -> Numbers:
        """Return rows of how a first opinion has the text around each run, and the text like it."""
        page = self._page
        mass = chances * page.size
        total, held = mass.sum() + 1, page.held(mass)
        columns = [chances, total, total / page.size.sum(), np.cumsum(mass) / total]
        columns += [np.roll(chances, shift) for shift in (-2, -1, 1, 2)]
        for width in WINDOWS[1:]:
            columns += _either_side(mass, page.size, width)
        for level in self._levels[1:]:
            columns += [held[level] / self._sizes[level], held[level] / total]
        for group in (self._kin, self._section):
            share = np.bincount(group, mass)[group]
            columns += [share / np.bincount(group, page.size)[group], share / total]
        for most in (0.5, 0.8, 0.95):
            core = np.flatnonzero(held >= most * (total - 1) - 1e-6)[-1]
            columns.append(_distance(page, page.start[core], page.stop[core] - 1))
        return _table(page, *columns)

    def _places(self) -> Iterator[ArrayLike]:
        page = self._page
        yield from (page.tagged(*each)[page.block] for each in _OWN_TAGS)
        yield from (page.inside(page.tagged(*each)) for each in _AROUND)
        yield from (
            page.marked,
            self._depth,
            self._depth - np.average(self._depth, None, page.size),
        )
        yield np.arange(len(page.runs)) / len(page.runs)
        yield np.cumsum(page.prose) / (page.prose.sum() + 1)
        headlines = np.flatnonzero(page.inside(page.tagged("h1")))
        first = headlines[0] if len(headlines) else 0
        yield from (_distance(page, first, first), np.arange(len(page.runs)) - first)
        # How much lies in the least block that holds both the run and the headline.
        together = np.full(len(page.runs), self._sizes[0])
        for block in reversed(list(page.runs[first].block.upwards())):
            together[block.start : block.stop] = self._sizes[block.number]
        yield from (together / self._sizes[0], len(headlines))

    def _surroundings(self) -> Iterator[ArrayLike]:
        page, sizes, prose = self._page, self._sizes, self._page.prose
        linked, long = page.held(page.linked), page.held(prose * (prose > 80))
        counts = np.maximum(page.stop - page.start, 1)
        for level in self._levels[1:]:
            yield from (linked[level] / sizes[level], sizes[level] / counts[level])
            yield from (sizes[level] / sizes[0], long[level] / (long[0] + 1))
        for width in WINDOWS:
            yield from _either_side(page.size, np.ones_like(prose), width)
            yield from _either_side(page.linked, page.size, width)
        for group in (self._kin, self._section):
            count, size = np.bincount(group)[group], np.bincount(group, page.size)[group]
            yield from (count, size / count, size / sizes[0])
            yield np.bincount(group, page.linked)[group] / size


def _texts(page: Page) -> Numbers:
    title, description = letters(page.title).lower(), letters(page.description).lower()
    counts = Counter(run.letters for run in page.runs)
    seen: Counter[str] = Counter()
    rows = []
    for run, is_priced in zip(page.runs, page.priced.tolist(), strict=True):
        text, size, start = run.text, len(run.letters), run.letters[:40].lower()
        seen[run.letters] += 1
        rows.append(
            (
                *(size, run.linked / size, len(run.nodes), counts[run.letters], seen[run.letters]),
                *(text.endswith(_ENDS), text.endswith(":"), text.endswith(("...", "…"))),
                *(text.endswith("?"), text.count(","), text.isupper(), "©" in text),
                len(_DIGIT.findall(text[:200])) / min(size, 200),
                is_priced,
                len(start) * (start in title),
                len(start) * (start in description),
            )
        )
    return np.array(rows, float).T


def _whole(page: Page) -> list[float]:
    """Return what holds for the page as a whole."""
    total = page.size.sum()
    said = [re.search(each, page.types) is not None for each in _TYPES]
    marked = page.size[page.marked].sum() / total
    prose = page.size[page.prose > 80].sum()
    return [page.is_forum, page.is_published, *said, page.linked.sum() / total, marked, prose]


def _kinds(page: Page) -> tuple[Places, Numbers]:
    """Return for each run a number that it shares with those in like blocks, and its depth."""
    numbers: dict[tuple[int, str, str], int] = {}
    kinds, depths = [0], [0]
    for block in page.blocks[1:]:
        parent = page.parent[block.number]
        kind = (kinds[parent], block.tag, (block.node.attr("class") or "")[:4])
        kinds.append(numbers.setdefault(kind, len(numbers) + 1))
        depths.append(depths[parent] + 1)
    return np.array(kinds)[page.block], np.array(depths, float)[page.block]


def _either_side(amounts: Numbers, per: Numbers, width: int) -> list[Numbers]:
    """Return the ratio of two amounts over the runs before each one, and over those after it."""
    sums = np.zeros((2, len(amounts) + 1))
    np.cumsum([amounts, per], axis=1, out=sums[:, 1:])
    at = np.arange(len(amounts))
    before = sums[:, at] - sums[:, np.maximum(at - width, 0)]
    after = sums[:, np.minimum(at + 1 + width, len(at))] - sums[:, at + 1]
    return [before[0] / np.maximum(before[1], 1), after[0] / np.maximum(after[1], 1)]


def _distance(page: Page, first: int, last: int) -> Numbers:
    """Return how many letters lie between each run and a stretch of runs, negative before it."""
    ends = np.cumsum(page.size)
    return np.asarray(np.minimum(ends - ends[first], 0) + np.maximum(ends - ends[last], 0))


def _table(page: Page, *columns: ArrayLike) -> Numbers:
    rows = np.empty((len(page.runs), len(columns)), np.float32)
    for place, column in enumerate(columns):
        rows[:, place] = column
    return rows
