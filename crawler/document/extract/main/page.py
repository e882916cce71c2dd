"""A page that is ready to have its content chosen: repaired, unfolded and outlined."""

import re
from collections import defaultdict
from copy import deepcopy
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from turbohtml import Element

from crawler.document.dom import Tree, attribute, body_of, parse_html
from crawler.document.extract.blocks import BLOCKS, FOLD
from crawler.document.extract.formulas import restore_formulas
from crawler.document.extract.furniture import is_forum, main_part
from crawler.document.extract.main.code import unnumber_listings
from crawler.document.extract.main.folds import unfold
from crawler.document.extract.main.pictures import load_pictures
from crawler.document.extract.outline import outline

Numbers = NDArray[np.floating[Any]]
Places = NDArray[np.intp]
Flags = NDArray[np.bool_]

CONTAINERS = ("div", "section", "article", "main")
MAX_NAMES = 300

_BOXES = ("header", "form", "aside", "figure", "button", "td")
_IS_PUBLISHED = (
    "meta[property='og:type'][content=article],meta[property='article:published_time'],"
    "[itemprop=datePublished],.hentry,form textarea,link[type$='rss+xml'],link[type$='atom+xml']"
)
_IS_STORY = "meta[property='article:published_time'],[itemprop=datePublished],.hentry"
_MAY_BE_PUBLISHED = (
    "meta[property^='og:'],script[type='application/ld+json'],time,form,"
    "a[href*='facebook.com/'],a[href*='twitter.com/']"
)
_MAY_BE_A_MANUAL = "pre,code,link[rel=up],:is(h1,h2)>a[href^='#']"
_MANUAL_TOOLS = re.compile(
    r"(?i)sphinx|docutils|mkdocs|docusaurus|docbook|doxygen|javadoc|rustdoc|asciidoc|antora|gitbook"
    r"|vitepress|vuepress|starlight|docfx|texi|mdbook"
)
_PRICE = re.compile(r"[$€£¥₹₩₽]\s?\d|\d\s?(?:[€£円元₽]|(?:USD|EUR|GBP|CHF|kr|zł)\b)")
_SCHEMA_TYPE = re.compile(r'"@type"\s*:\s*\[?\s*"(\w+)')


class Page:
    """A page's tree, with what its head says and the measures of its runs of text."""

    def __init__(self, tree: Tree, body: Element) -> None:
        self.tree, self.body = tree, body
        self.title = " ".join(node.text for node in tree.select("head title")[:1])
        self.description = _said(tree, "[name=description],[property='og:description']")
        self.is_manual = bool(_MANUAL_TOOLS.search(_said(tree, "[name=generator]")))
        self.is_published = bool(tree.select_one(_IS_PUBLISHED)) or (
            bool(tree.select_one(_MAY_BE_PUBLISHED)) and not tree.select_one(_MAY_BE_A_MANUAL)
        )
        scripts = [each.text[:5000] + attribute(each, "src") for each in tree.select("script")]
        schema = _SCHEMA_TYPE.findall(" ".join(scripts))
        self.types = " ".join([_said(tree, "[property='og:type']"), *schema]).lower()
        """What the page says that it is, such as `product`."""
        self.is_forum = is_forum(tree) or bool(re.search("discussion|qapage", self.types))
        self.is_story = bool(
            tree.select_one(_IS_STORY) or re.search("article|posting", " ".join(schema), re.I)
        )
        """Whether the page has a date of publication, as a post or a piece of news has."""
        restore_formulas(body, " ".join(scripts))
        unnumber_listings(body)
        load_pictures(body)
        unfold(body)

    def measure(self) -> None:
        self.blocks, self.runs = outline(self.body, _names)
        self._numbers = {block.node: block.number for block in self.blocks}
        self._by_tag: dict[str, list[int]] = defaultdict(list)
        for block in self.blocks:
            self._by_tag[block.tag].append(block.number)
        self.size = np.array([len(run.letters) for run in self.runs], float)
        self.linked = np.array([run.linked for run in self.runs], float)
        self.prose = self.size - self.linked
        self.block = np.array([run.block.number for run in self.runs], np.intp)
        self.parent = [block.parent.number if block.parent else 0 for block in self.blocks]
        self.start = np.array([block.start for block in self.blocks], np.intp)
        self.stop = np.array([block.stop for block in self.blocks], np.intp)

    def held(self, amounts: Numbers | Flags) -> Numbers:
        """Return for each block the sum of some amounts over its runs."""
        sums = np.concatenate(([0], np.cumsum(amounts)))
        return sums[self.stop] - sums[self.start]

    def holding(self, runs: Flags) -> Flags:
        """Say for each block whether it holds one of some runs."""
        return self.held(runs) > 0

    def inside(self, blocks: Flags) -> Flags:
        """Say for each run whether it lies in one of some blocks."""
        if not blocks.any():
            return np.zeros(len(self.runs), bool)
        edges = len(self.runs) + 1
        opened = np.bincount(self.start[blocks], minlength=edges)
        return np.cumsum(opened - np.bincount(self.stop[blocks], minlength=edges))[:-1] > 0

    def tagged(self, *tags: str) -> Flags:
        """Say for each block whether it has one of some tags."""
        flags = np.zeros(len(self.blocks), bool)
        flags[[number for tag in tags for number in self._by_tag[tag]]] = True
        return flags

    def within(self, selector: str) -> Flags:
        """Say for each run whether it lies in a block that a selector matches."""
        flags = np.zeros(len(self.blocks), bool)
        matches = (self._numbers.get(node) for node in self.body.select(selector))
        flags[[number for number in matches if number is not None]] = True
        return self.inside(flags)

    def around(self, runs: Flags) -> Flags:
        """Say for each run whether it lies in the least block that holds some runs."""
        least = self.blocks[np.flatnonzero(self.held(runs) == runs.sum())[-1]]
        places = np.arange(len(self.runs))
        return np.asarray((least.start <= places) & (places < least.stop) & runs.any())

    @cached_property
    def wider(self) -> Places:
        """Return for each block the nearest one around it that holds more text."""
        wider = [0]
        for block in self.blocks[1:]:
            parent = block.parent or block
            is_same = parent.start == block.start and parent.stop == block.stop
            wider.append(wider[parent.number] if is_same else parent.number)
        return np.array(wider, np.intp)

    @cached_property
    def container(self) -> Places:
        """Return for each block the nearest one, from itself on, that only holds others."""
        found = [0]
        for block in self.blocks[1:]:
            is_own = block.tag in CONTAINERS or block.tag in _BOXES
            found.append(block.number if is_own else found[self.parent[block.number]])
        return np.array(found, np.intp)

    @cached_property
    def priced(self) -> Flags:
        """Say for each run whether it names a price."""
        return np.array([_PRICE.search(run.text[:200]) is not None for run in self.runs])

    @cached_property
    def marked(self) -> Flags:
        """Say for each run whether it lies in the main part, as the markup alone has it."""
        copy = deepcopy(self.tree)
        body = body_of(copy)
        twins = [body, *body.select(f":is({BLOCKS}):not(br)")] if body else []
        root = main_part(copy)
        left = {root, *root.select(BLOCKS)} if root else set()
        return np.array([twin in left for twin in twins])[self.block]


def page_of(markup: str) -> Page | None:
    """Return a page, unless it has no body."""
    tree = parse_html(markup)
    body = body_of(tree)
    return Page(tree, body) if body else None


def between(runs: Flags) -> Flags:
    """Say for each run whether it lies from the first of some runs to the last."""
    return np.logical_or.accumulate(runs) & np.logical_or.accumulate(runs[::-1])[::-1]


def _names(node: Element, around: str) -> str:
    said = node.attr
    fold = "" if said(FOLD) is None else " folded"
    # The id of a heading or a section is only its words.
    own_id = said("id") or "" if node.tag in ("div", "ul", "form", "aside", "table") else ""
    role = said("role") or said("itemprop") or ""
    return f"<{node.tag}>{fold} {role} {own_id} {said('class') or ''} {around}"[:MAX_NAMES]


def _said(tree: Tree, metas: str) -> str:
    return " ".join(attribute(meta, "content") for meta in tree.select(f"meta:is({metas})"))
