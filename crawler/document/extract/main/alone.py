"""Choosing a page's content from that page alone: the model's choice, and what must go with it."""

import numpy as np

from crawler.document.extract.main.marks import Marks
from crawler.document.extract.main.model import fitted
from crawler.document.extract.main.page import Flags, Numbers, Page, between

LOSS = 1.5
"""How much worse it is to lose a letter of the content than to keep a stray one."""
STORY_LOSS = 0.8
"""The same for a story, whose paragraphs are plain to see, and which has much around it."""
SURE = 0.7
"""The chance from which the model overrules the markup."""
POSSIBLE = 0.25
"""The chance from which a sentence among a story's paragraphs is one of them."""
SHORT_PAGE = 1200
"""The letters below which a main part is kept whole. It has too little to tell boxes by."""
PANEL = 400
"""The most letters in a panel of facts."""
FEW_PRICES = 4
"""The most prices that are a page's own. More are those of other products."""
PHRASE, SENTENCE, PARAGRAPHS = 30, 80, 200
"""The letters that make a text more than a label, a whole sentence, and part of a story."""
BYLINE = 6
"""The most runs from a heading to its text."""
STRAY_LETTERS, STRAY_SHARE = 300, 0.1
"""If no more would be cut from among a page's content, nothing is: it may be a fact or a step."""

_MAIN = "main,[role=main],article:has(h1)"


def chosen_alone(page: Page, marks: Marks) -> Flags:
    """Say which runs are content."""
    # A manual or a plain page has little beside its content, and all of that counts.
    chances = fitted().chances(page) if page.is_published else page.marked.astype(float)
    kept = _by_the_model(page, marks, chances) if page.is_published else page.marked.copy()
    headline = _headline(marks, kept)
    # Much lies around a story that is not of it, such as bylines and teasers.
    is_story = page.is_story and not page.is_forum
    near = page.around(kept & (page.prose > PHRASE) if is_story else kept | headline) & marks.free
    kept |= headline
    kept |= near & ~marks.side & marks.structured
    kept |= marks.free & _panels(page, marks, near | page.within(_MAIN))
    if page.is_published:
        kept |= near & ~marks.side & _passed_over(page, marks, kept, near)
    if is_story:  # whose lead lies apart from its other paragraphs
        among = between(kept) & page.marked & marks.free & ~marks.side
        kept |= among & (chances >= POSSIBLE) & (page.prose > SENTENCE)
    return with_labels(page, marks, kept)


def _passed_over(page: Page, marks: Marks, kept: Flags, near: Flags) -> Flags:
    """Return what the model has left, and a reader would miss."""
    # Paragraphs and items whose container is mostly kept prose.
    container = page.container[page.block]
    prose = np.bincount(container, page.prose * kept * (marks.level == 0))[container]
    size = np.bincount(container, page.size)[container]
    missed: Flags = (prose >= PARAGRAPHS) & (2 * prose > size)
    if page.is_forum:  # whose signatures and quotations lie among its posts
        return missed
    phrases: Flags = between(kept) & page.marked & (page.prose > PHRASE)
    if page.is_story:
        return missed | phrases & page.within("li,figcaption")
    rest = near & ~kept & ~marks.side & ~page.within("button,form")
    is_little = page.size[rest].sum() <= max(STRAY_LETTERS, STRAY_SHARE * page.size[kept].sum())
    return missed | phrases | rest if is_little else missed | phrases


def _by_the_model(page: Page, marks: Marks, chances: Numbers) -> Flags:
    kept: Flags = _likely(page, chances)
    # Elsewhere, what is called a comment may well be a reply in a thread.
    kept &= ~(marks.comments & (page.is_story or page.size.sum() < SHORT_PAGE))
    boxes: Flags = marks.boxes & (2 * page.size[kept & marks.boxes].sum() < page.size[kept].sum())
    kept &= ~(marks.furniture | boxes) | (chances >= SURE)
    if page.size[page.marked | kept].sum() >= SHORT_PAGE:
        return kept
    is_near = between(kept) if page.is_story and kept.any() else np.ones_like(kept)
    return (kept & marks.free) | (page.marked & ~boxes & is_near)


def _likely(page: Page, chances: Numbers) -> Flags:
    """Return the likeliest runs, as many as give the best F-score that can be expected."""
    order = np.argsort(-chances)
    right = np.cumsum((chances * page.size)[order])
    scores = right / (
        np.cumsum(page.size[order]) + (STORY_LOSS if page.is_story else LOSS) * right[-1]
    )
    return np.asarray(chances >= chances[order[scores.argmax()]])


def _headline(marks: Marks, kept: Flags) -> Flags:
    """Return the last `<h1>` before the content, and the heading that the title names."""
    headline = np.zeros_like(kept)
    for candidates in (marks.is_title, marks.level == 1):
        if (candidates & (kept | headline)).any():
            continue
        places = np.flatnonzero(candidates & ~(marks.furniture | marks.comments | marks.masthead))
        before = places[places <= kept.argmax()]
        headline[before[-1:] if len(before) else places[:1]] = True
    return headline


def _panels(page: Page, marks: Marks, near: Flags) -> Flags:
    """Return the small boxes that have a page's price, or facts with their labels."""
    prices = page.priced & (page.linked == 0) & marks.free
    if not (page.is_story or (prices & near).any()):
        near = near | marks.side | page.within("form")
        prices &= near
    facts = near & marks.side & (marks.facts & (page.linked == 0))
    facts |= prices & near & ((prices & near).sum() <= FEW_PRICES)
    is_panel = page.tagged("aside", "form", "dl", "table")
    is_panel &= (page.held(page.size) <= PANEL) & page.holding(facts)
    return np.asarray(facts | page.inside(is_panel) & ~page.within("button"))


def with_labels(page: Page, marks: Marks, kept: Flags) -> Flags:
    """Add what a kept run cannot be read without: its heading or question, and its row or line."""
    is_whole = page.tagged("p", "pre", "h1", "h2")
    for row in np.flatnonzero(page.tagged("tr")).tolist():
        # One with more lines than cells lays out the page.
        is_whole[row] = page.stop[row] - page.start[row] <= len(page.blocks[row].node.children)
    is_whole &= page.holding(kept) & (page.held(page.size) < 5 * PANEL)
    kept = kept | page.inside(is_whole) & marks.free
    for place in np.flatnonzero(marks.labels[:-1] & ~kept[:-1])[::-1].tolist():
        kept[place] = kept[place + 1 : _end_of_label(page, marks, place)].any()
    return kept


def _end_of_label(page: Page, marks: Marks, place: int) -> int:
    """Return where the runs end that a label can be for. A heading's may follow a byline."""
    if not (level := marks.level[place]):
        return place + 2
    box = page.wider[page.block[place]]
    box = page.wider[box] if page.blocks[box].tag == "header" else box
    end = max(min(place + BYLINE, int(page.stop[box])), place + 2)
    return next((n for n in range(place + 1, end) if 0 < marks.level[n] <= level), end)
