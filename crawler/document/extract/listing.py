"""Telling a listing, which only names or quotes other pages, from a page with its own content."""

import re
from itertools import accumulate
from typing import NamedTuple

from turbohtml import Element

from crawler.document.document import Document
from crawler.document.dom import attribute, find_all
from crawler.document.extract.blocks import HEADINGS
from crawler.document.extract.furniture import main_part
from crawler.document.extract.outline import Block, outline
from crawler.text.plain import letters
from crawler.url import urls

SENTENCE = 60
"""The letters of prose that make a run more than a label or a date."""
INTRODUCTION = 200
"""The letters of prose of its own that make a page of links more than a listing."""
LEAST_LINKS = 5
LINKED_SHARE = 0.4

_LISTING_PATH = re.compile(
    r"(?i)(^|/)((tags?|tagged|labels?|taxonomy/term|authors?|(product[-_])?(tag|[ck]ategor[a-z]+))"
    r"/[^/]+|page/\d+|\d{4}(/\d\d?){1,2}|archives?|search)$"
)
_LISTING_QUERY = re.compile(r"[?&](s|q|tag|cat|paged|author)=")
_LISTING_BODY = "body:is(.archive,.blog,.search-results,.page-taxonomy,.tag-template,.list)"
_ONE_THING = (
    "body:is(.single,.single-post,.post-template),meta[property='article:published_time'],"
    "meta[property='og:type'][content=product]"
)


class _Shape(NamedTuple):
    """What a page's main part is made of. A card is a linked headline with the text under it."""

    own: int
    """The letters of its sentences and its code, outside cards."""
    quoted: int
    """The letters in cards."""
    cards: int
    is_links: bool


def is_listing(document: Document) -> bool:
    """Say whether a page is a listing by its shape, or where in doubt by its URL and markup."""
    if not document.is_html:
        return False
    tree, url = document.tree(), document.url
    by_url = bool(_LISTING_PATH.search("/".join(urls.steps(url))) or _LISTING_QUERY.search(url))
    by_markup = tree.select_one(_LISTING_BODY) is not None
    if by_url and by_markup:
        return True
    if tree.select_one(_ONE_THING) and not by_url:
        return False
    root = main_part(tree)
    if root is None:
        return False
    own, quoted, cards, is_links = _shape(root, document)
    if cards > 1 or (cards and (by_url or by_markup)):
        return quoted > 2 * own or (is_links and own < INTRODUCTION)
    return own < INTRODUCTION and (is_links or by_url)


def _shape(root: Element, document: Document) -> _Shape:
    for link in find_all(root, "a[href]"):
        if not _leads_on(link, document):
            del link.attrs["href"]
    (whole, *_), runs = outline(root)
    ends = [0, *accumulate(len(run.letters) for run in runs)]

    def size(block: Block) -> int:
        return ends[block.stop] - ends[block.start]

    title = letters(document.title).casefold()
    own = quoted = cards = 0
    card: Block | None = None
    for run in runs:
        is_headline = run.block.tag in HEADINGS and 5 * run.prose <= len(run.letters)
        if is_headline and run.letters.casefold() not in title:
            boxes = (box for box in run.block.upwards() if size(box) > size(run.block) + SENTENCE)
            card, cards = next(boxes, whole), cards + 1
            card = card.parent if card.tag == "header" and card.parent else card
        elif card and (run.block.tag == "h1" or card not in run.block.upwards()):
            card = None
        if card:
            quoted += len(run.letters)
        elif run.prose >= SENTENCE or run.block.tag == "pre":
            own += run.prose
    links = sum(2 * run.linked > len(run.letters) for run in runs)
    is_links = links >= LEAST_LINKS and sum(run.linked for run in runs) > LINKED_SHARE * ends[-1]
    return _Shape(own, quoted, cards, is_links)


def _leads_on(link: Element, document: Document) -> bool:
    """Say whether a link is to another page of the site."""
    # A page of links to other sites is content.
    written = attribute(link, "href")
    url = document.target_of(written) or urls.resolve(written, document.base or document.url)
    if url is None or urls.site(url) != urls.site(document.url):
        return False
    return _name(url) not in map(_name, filter(None, (document.url, document.canonical)))


def _name(url: str) -> tuple[list[str], str]:
    return urls.steps(url), url.partition("?")[2]
