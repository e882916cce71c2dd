"""The content that is handed over, as a tree from which all else has been removed.

Text and Markdown both come from that tree, so they cannot disagree.
"""

import numpy as np
from turbohtml import Element

from crawler.document.extract.furniture import FURNITURE, main_part
from crawler.document.extract.main.alone import chosen_alone
from crawler.document.extract.main.by_site import revised
from crawler.document.extract.main.marks import Marks
from crawler.document.extract.main.page import CONTAINERS, Flags, Page, page_of
from crawler.document.extract.main.repeats import LEAST_PAGES, Repeats, key_of
from crawler.document.extract.outline import Block

MAX_ELEMENTS = 100_000
"""The most elements that are weighed one by one. More could take as long as a parser is given."""


def main_content(markup: str, site: Repeats) -> Element | None:
    """Return the element that holds a page's content, and count the page among those of `site`."""
    if (page := page_of(markup)) is None:
        return None
    if not _is_weighed(page):
        return main_part(page.tree)
    site.add(keys := _keys(page))
    marks = Marks(page)
    kept = chosen_alone(page, marks)
    if site.pages >= LEAST_PAGES:
        counts = np.array([site.counts[key] for key in keys], float)
        kept = revised(page, marks, kept, counts, site.pages)
    return _pruned(page, kept)


def texts_of(markup: str) -> list[int]:
    """Return the keys of a page's texts, for `Repeats`."""
    page = page_of(markup)
    return _keys(page) if page and _is_weighed(page) else []


def _is_weighed(page: Page) -> bool:
    """Measure a page, unless its markup alone is to decide."""
    if page.is_manual or len(page.body.select("*")) > MAX_ELEMENTS:
        return False
    page.measure()
    return bool(page.runs)


def _keys(page: Page) -> list[int]:
    return [key_of(run.letters) for run in page.runs]


def _pruned(page: Page, kept: Flags) -> Element:
    """Remove the runs that are not kept, and return the least container of those that are."""
    held = page.held(kept).tolist()
    for run, is_kept in zip(page.runs, kept.tolist(), strict=True):
        if not is_kept and held[run.block.number]:
            for node in run.nodes:
                node.extract()
    for block in page.blocks:
        if block.parent and held[block.parent.number] and not held[block.number]:
            _remove(block)
    roots = (
        block.node
        for block in reversed(page.blocks)
        if block.tag in CONTAINERS and held[block.number] == held[0] > 0
        if not block.node.closest("pre,a")
    )
    return next(roots, page.body)


def _remove(block: Block) -> None:
    """Remove a block that holds nothing kept. One with only pictures goes if it is furniture."""
    if block.start == block.stop:
        if block.node.matches(f"{FURNITURE},header:not(main *,article *),aside,button,form"):
            block.node.extract()
    elif block.tag in ("td", "th"):
        block.node.clear()  # or the cells after it would move up
    else:
        block.node.extract()
