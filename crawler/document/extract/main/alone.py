"""Choosing a page's content from that page alone: the model's choice, and what must go with it."""

import numpy as np

from crawler.document.extract.main.marks import Marks
from crawler.document.extract.main.model import fitted
from crawler.document.extract.main.page import Flags, Numbers, Page
from crawler.document.extract.main.signs import PRICE

LOSS = 1.5
"""How much worse it is to lose a letter of the content than to keep a stray one."""
SURE = 0.7
"""The chance from which the model overrules the markup."""
SHORT_PAGE = 1500
"""The letters below which a main part is kept whole. It has too little to tell boxes by."""
PANEL = 400
"""The most letters in a panel of facts."""
FEW_PRICES = 4


def chosen_alone(page: Page, marks: Marks) -> Flags:
    """Say which runs are content."""
    open_ = ~marks.furniture & ~marks.boxes
    if page.is_published:
        chances = fitted().chances(page)
        kept = _likely(page, chances) & (open_ | (chances >= SURE))
        if page.size[page.marked].sum() < SHORT_PAGE:
            kept = (kept & open_) | (page.marked & ~marks.boxes)
    else:
        # A manual or a plain page has little beside its content, and all of that counts.
        kept = page.marked.copy()
    kept |= _headline(marks, kept)
    near = page.around(kept) & open_
    kept |= near & marks.structured & ~marks.side
    kept |= open_ & _panels(page, marks, near | page.within("main,[role=main],article:has(h1)"))
    return with_labels(page, marks, kept)


def _likely(page: Page, chances: Numbers) -> Flags:
    """Return the likeliest runs, as many as give the best F-score that can be expected."""
    order = np.argsort(-chances)
    right = np.cumsum((chances * page.size)[order])
    scores = right / (np.cumsum(page.size[order]) + LOSS * right[-1])
    return np.asarray(chances >= chances[order[scores.argmax()]])


def _headline(marks: Marks, kept: Flags) -> Flags:
    """Return the last `<h1>` before the content, and the heading that the title names."""
    headline = np.zeros_like(kept)
    for candidates in (marks.level == 1, marks.is_title):
        if (candidates & kept).any():
            continue
        places = np.flatnonzero(candidates & ~marks.furniture & ~marks.masthead)
        before = places[places <= kept.argmax()]
        headline[before[-1:] if len(before) else places[:1]] = True
    return headline


def _panels(page: Page, marks: Marks, near: Flags) -> Flags:
    """Return the small boxes that have a page's price, or facts with their labels."""
    prices = np.array([PRICE.search(run.text[:200]) is not None for run in page.runs])
    prices &= (page.linked == 0) & ~marks.furniture & ~marks.boxes
    if not (prices & near).any():
        near = near | marks.side | page.within("form")
        prices &= near
    facts = near & marks.side & (marks.facts & (page.linked == 0))
    facts |= prices & near & ((prices & near).sum() <= FEW_PRICES)
    is_panel = np.array([block.tag in ("aside", "form", "dl", "table") for block in page.blocks])
    is_panel &= (page.held(page.size) <= PANEL) & (page.held(facts.astype(float)) > 0)
    return np.asarray(facts | page.inside(is_panel) & ~page.within("button"))


def with_labels(page: Page, marks: Marks, kept: Flags) -> Flags:
    """Add what a kept run cannot be read without: its heading or question, and its row or line."""
    is_whole = np.array([block.tag in ("tr", "p", "pre", "h1", "h2") for block in page.blocks])
    is_whole &= (page.held(kept.astype(float)) > 0) & (page.held(page.size) < 5 * PANEL)
    is_whole &= np.array(
        [block.tag != "tr" or _is_plain(page, block.number) for block in page.blocks]
    )
    kept = kept | page.inside(is_whole) & ~marks.furniture & ~marks.boxes
    for place in np.flatnonzero(marks.labels[:-1] & ~kept[:-1])[::-1].tolist():
        level, following = marks.level[place : place + 2]
        kept[place] = kept[place + 1] and not (level and 0 < following <= level)
    return kept


def _is_plain(page: Page, row: int) -> bool:
    """Say whether a row has a line in each cell, and so does not lay out the page."""
    return bool(page.stop[row] - page.start[row] <= len(page.blocks[row].node.children))
