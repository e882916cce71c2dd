"""What a page's markup says outright of its runs of text."""

import re
from functools import cached_property, lru_cache

import numpy as np

from crawler.document.extract.blocks import FOLD, HEADINGS
from crawler.document.extract.furniture import FURNITURE, is_comments, is_named_furniture
from crawler.document.extract.main.page import Flags, Page
from crawler.text.plain import letters

LABEL = 60
"""The most letters in a label."""

_BOX = re.compile(
    r"(?i)(?<![a-z])(newsletter|related|recommend\w*|popular|authors?|social|shar(e|ing)\w*|"
    r"subscri\w*|promo|advert\w*|ads?|pagination|pager|sr-only|visually-?hidden|screen-reader-text)"
    r"(?![a-z])"
)
_FIGURE = re.compile(r"\d\s?%|:\s*\d")
_SIDE = re.compile(r"(?i)(?<![a-z])(menu|sidebar|blogroll|widget)(?![a-z])")


class Marks:
    """The runs that are marked as one thing or another."""

    def __init__(self, page: Page) -> None:
        self._page = page
        self._kinds = np.array([_kind(b.names) if b.start < b.stop else "" for b in page.blocks])
        self.level = np.zeros(len(page.runs), int)
        """The level of the heading that each run lies in, or 0."""
        for block in page.blocks:
            if block.tag in HEADINGS:
                self.level[block.start : block.stop] = int(block.tag[1])
        self._holds_h1 = page.holding(self.level == 1)
        self._is_wrapper: Flags = 2 * page.held(page.prose) > page.prose.sum()
        self.is_box: Flags = (self._kinds == "box") & ~self._holds_h1 & ~self._is_wrapper
        """The blocks that are named as `boxes` are."""

    @cached_property
    def furniture(self) -> Flags:
        """Menus, footers and breadcrumbs."""
        page = self._page
        named = page.inside((self._kinds == "furniture") & ~self._holds_h1)
        return (named | page.within(f":is({FURNITURE}):not(:has(h1))")) & ~page.marked

    @cached_property
    def comments(self) -> Flags:
        """Readers' comments. A forum's replies are none."""
        page = self._page
        return page.inside((self._kinds == "comments") & ~self._holds_h1) & (not page.is_forum)

    @cached_property
    def free(self) -> Flags:
        """The runs that nothing marks as lying beside the content."""
        return ~(self.furniture | self.comments | self.boxes | self.masthead)

    @cached_property
    def boxes(self) -> Flags:
        """Teasers, adverts, pleas to share or subscribe, and words for screen readers alone."""
        inline = [len(run.letters) < LABEL and _kind(run.names) == "box" for run in self._page.runs]
        return np.asarray(self._page.inside(self.is_box) | inline)

    @cached_property
    def side(self) -> Flags:
        """Asides and sidebars."""
        named = self._page.inside((self._kinds == "side") & ~self._holds_h1 & ~self._is_wrapper)
        return named | self._page.within("aside,[role=complementary]")

    @cached_property
    def structured(self) -> Flags:
        """Code, tables of data, definitions, steps, and what a reader can unfold."""
        tables = self._page.within("table:not(:has(table,form,h1,h2,h3))") & self._page.marked
        return tables | self._page.within(f"pre,table:has(th),dl,ol,details,[{FOLD}]")

    @cached_property
    def facts(self) -> Flags:
        """Definitions, tables with headers, and short runs with a figure and its unit."""
        figures = (
            len(run.letters) <= LABEL and _FIGURE.search(run.text) is not None
            for run in self._page.runs
        )
        has_figure: Flags = np.fromiter(figures, bool)
        return has_figure | self._page.within("dl,table:has(th):not(:has(td a))")

    @cached_property
    def masthead(self) -> Flags:
        """The site's own header, on a page whose headline is elsewhere."""
        page = self._page
        header = page.within("header:not(main *,article *,[role=main] *),#header,[role=banner]")
        header &= np.cumsum((self.level == 1) & ~header) == 0
        is_elsewhere = ((self.level == 1) | self.is_title) & ~header
        is_no_headline: Flags = is_elsewhere.any() | (self.level == 0) | (page.linked > 0)
        return header & ~page.marked & is_no_headline

    @cached_property
    def labels(self) -> Flags:
        """Headings, terms, questions, and short runs that end in a colon."""
        page = self._page
        folds = page.start[[block.node.attr(FOLD) is not None for block in page.blocks]]
        labels = (self.level > 0) | page.within("dt,summary,legend,caption,[aria-expanded]")
        labels[folds[folds > 0] - 1] = True
        labels |= [len(run.letters) <= 2 * LABEL and run.text[-1] in ":?" for run in page.runs]
        return labels & self.free

    @cached_property
    def is_title(self) -> Flags:
        """Headings that the page's title has too."""
        title = letters(self._page.title).lower()
        named = (
            level > 0 and _is_named(run.letters.lower(), title)
            for run, level in zip(self._page.runs, self.level.tolist(), strict=True)
        )
        return np.fromiter(named, bool)


def _is_named(heading: str, title: str) -> bool:
    """Say whether a heading is the start of a title, or much of it, and so not the site's name."""
    return title.startswith(heading) or (2 * len(heading) > len(title) and heading in title)


@lru_cache(maxsize=20_000)
def _kind(names: str) -> str:
    if is_comments(names):
        return "comments"
    if is_named_furniture(names):
        return "furniture"
    return "box" if _BOX.search(names) else "side" if _SIDE.search(names) else ""
