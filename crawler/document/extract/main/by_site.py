"""Revising the choice of a page's content by what the other pages of its site have."""

import numpy as np

from crawler.document.extract.main.alone import PANEL, with_labels
from crawler.document.extract.main.marks import LABEL, Marks
from crawler.document.extract.main.page import Flags, Numbers, Page, between
from crawler.document.extract.main.repeats import LEAST_PAGES

COMMON = 0.25
"""The share of a site's pages from which a text is not a page's own."""
EVERYWHERE = 0.6
"""The share from which it is furniture, unless it lies among the page's own text."""
VARIANT = 4
"""A page with so many times as much repeated content as own is a variant of the others."""


def revised(page: Page, marks: Marks, kept: Flags, counts: Numbers, pages: int) -> Flags:
    """Add what only this page has, and take away what most have. `counts` has one for each run."""
    shares = np.where(counts >= LEAST_PAGES, counts / pages, 0)
    own = shares < COMMON
    if own.all():  # it shares no template with the others, so they say nothing of it
        return kept
    is_plain = marks.free & (~marks.side | (counts <= 1))
    core: Flags = own & (kept | (is_plain & (page.linked == 0)))
    core |= own & is_plain & page.around(core & ~marks.side)
    if not core.any():
        return kept
    is_short = page.size <= LABEL
    among = between(core & ~marks.side) & marks.free & ~marks.side
    stays: Flags = (
        core | (_in_flow(page, core) & marks.free) | (among & (is_short | (shares < EVERYWHERE)))
    )
    is_menu = (page.prose == 0) & ~own
    container = page.container[page.block]
    is_beside = np.isin(container, container[core & kept]) & ~is_menu
    if (body := page.around(core & kept)).sum() < len(body):
        stays |= body & _own_boxes(page, marks, own)
        is_beside |= body
    # A fact may be the same on most pages, as "Category: talk" is.
    stays |= kept & is_beside & is_short & ~marks.boxes
    repeated: Flags = kept & ~stays & ((shares >= EVERYWHERE) | is_menu)
    if page.prose[repeated].sum() > VARIANT * page.size[core].sum():
        return kept | core
    if page.size[core].sum() <= LABEL:  # it has too little of its own to say where its content is
        stays |= kept & is_short & ~is_menu
    headline: Flags = kept & ((marks.level == 1) | marks.is_title) & ~marks.masthead
    return with_labels(page, marks, (kept & ~repeated) | stays) | headline


def _own_boxes(page: Page, marks: Marks, own: Flags) -> Flags:
    """Return the small boxes that say something of this page, such as its byline or contacts."""
    tells = page.holding(own) & (page.held(page.size) <= PANEL)
    boxes = page.inside(marks.is_box & tells) | (marks.boxes & own & ~page.inside(marks.is_box))
    return boxes & ~(marks.furniture | marks.comments | marks.side)


def _in_flow(page: Page, own: Flags) -> Flags:
    """Return the runs that share a list or a table with own ones, or are paragraphs between two."""
    is_structure = page.tagged("dl", "ol", "ul", "table")
    is_structure &= page.held(page.size * own) >= 0.1 * page.held(page.size)
    is_structure &= page.held(page.size) < page.size.sum() / 2  # or it lays out the page
    is_beside = page.holding(own)[page.parent][page.block]
    is_paragraph = ~page.tagged("div")[page.block]
    return np.asarray(page.inside(is_structure) | (between(own) & is_beside & is_paragraph))
