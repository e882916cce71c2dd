"""A page as a flat list of its texts, and of the elements that hold them."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import NamedTuple

from turbohtml import Element, Text

from crawler.document.dom import Tree
from crawler.document.extract.blocks import BLOCKS
from crawler.text.plain import as_seen, clean, letters

MAX_PATH = 32
BLOCK_TAGS = frozenset((*BLOCKS.split(","), "title", "body"))

_UNREAD = frozenset(
    "script style noscript template svg iframe textarea meta link source br".split()  # noqa: SIM905
)
_MENUS = frozenset({"nav", "header", "footer"})
_TELLING = ("class", "id", "itemprop", "data-testid", "style", "hidden")
_STATES = re.compile(r"(.*[-_])?(odd|even|first|last|active|current|selected|clearfix|alt)")
_DIGIT = re.compile(r"\d")
_SERIAL = re.compile(r"\d{3,}")
_STRUCK = re.compile(
    r"(?i)^(del|s|strike)( |$)|line-?through|strike|crossed|compare[-_]*(at|price)"
    r"|\b(rrp|msrp|uvp)\b"
    r"|(?<![a-z])(old|was|before|original|previous|list|retail)[-_]*price"
    r"|price[-_]*(old|was|before|original|previous|compare)| (was|old)( |$)"
)
_HIDDEN = re.compile(r"(?i) (hidden|hide|d-none|sr-only|visually-?hidden|screen-reader-text)( |$)")
_ASIDE = re.compile(
    r"(?i)^(nav|aside|footer|select|dialog)( |$)|related|recommend|up-?sell|cross-?sell|similar"
    r"|also-|recently|breadcrumb|mini-?cart|cart-?drawer"
    r"|[ _-](sidebar|footer|nav|menu|comments)( |$)"
)

Path = tuple[str, ...]
"""The steps from the body down to an element. A step is a tag and its names, as in `p price`."""


@dataclass(eq=False, slots=True)
class Box:
    """An element, which holds `texts[start:stop]` of its page."""

    node: Element
    tag: str
    path: Path
    parent: "Box | None"
    depth: int
    start: int
    stop: int = 0
    is_struck: bool = False
    """Whether it is struck out, or is named as a former price."""
    is_hidden: bool = False
    aside: "Box | None" = None
    """The nearest menu, sidebar, footer or list of related things that it lies in."""
    children: list["Box"] = field(default_factory=list)
    _place: int | None = None

    @property
    def place(self) -> int:
        """Return the number of its earlier siblings that have its tag."""
        if self._place is None:
            counts: Counter[str] = Counter()
            for sibling in self.parent.children if self.parent else [self]:
                sibling._place = counts[sibling.tag]
                counts[sibling.tag] += 1
        return self._place or 0

    @property
    def step(self) -> str:
        return self.path[-1]

    @property
    def names(self) -> list[str]:
        """Return its classes, its id and the like."""
        return self.step.split()[1:]

    @property
    def selector(self) -> str:
        """Return its tag and its first classes, as in `p.price`, to show to a person."""
        return clean(".".join([self.tag, *(self.node.attr("class") or "").split()[:2]]))[:80]

    def holds(self, index: int) -> bool:
        return self.start <= index < self.stop

    def upwards(self) -> Iterator["Box"]:
        """Yield this box, then those around it."""
        box: Box | None = self
        while box:
            yield box
            box = box.parent

    def downwards(self) -> Iterator["Box"]:
        """Yield this box, then those within it, in the page's order."""
        stack = [self]
        while stack:
            yield (box := stack.pop())
            stack += reversed(box.children)


class Page:
    """The texts of a page in their order. The title is one of them."""

    def __init__(self, tree: Tree, url: str, base: str, *, without_menus: bool = False) -> None:
        self.tree, self.url, self.base = tree, url, base
        self.texts: list[str] = []
        self.gaps: list[str] = []
        """What lies before each text: nothing, a space, or a line break."""
        self.holders: list[Box] = []
        self.root = Box(tree.root or Element("html"), "html", ("html",), None, 0, 0)
        self.boxes = [self.root]
        self._read(_UNREAD | _MENUS | {"select", "picture"} if without_menus else _UNREAD)

    def close(self) -> None:
        """Break the boxes' circles, or the tree would stay in memory until the collector came."""
        for box in self.boxes:
            box.children.clear()
            box.aside = None

    def text(self, start: int, stop: int) -> str:
        """Return some texts as one line."""
        if stop - start == 1:
            return self.texts[start]
        return "".join(
            f" {self.texts[i]}" if self.gaps[i] else self.texts[i] for i in range(start, stop)
        ).lstrip()

    def text_of(self, box: Box) -> str:
        return self.text(box.start, box.stop)

    def line(self, index: int) -> range:
        """Return the texts that stand on one line with this one."""
        start, stop = index, index + 1
        while start and self.gaps[start] != "\n":
            start -= 1
        while stop < len(self.texts) and self.gaps[stop] != "\n":
            stop += 1
        return range(start, stop)

    @cached_property
    def lines(self) -> list[range]:
        starts = [index for index, gap in enumerate(self.gaps) if gap == "\n"]
        return list(map(range, starts, [*starts[1:], len(self.texts)]))

    @cached_property
    def lines_with_digits(self) -> list[range]:
        has_digit = list(map(_DIGIT.search, self.texts))
        return [line for line in self.lines if any(has_digit[line.start : line.stop])]

    def around(self, first: int, last: int) -> Box:
        """Return the smallest box that holds two texts."""
        return next(box for box in self.holders[first].upwards() if box.holds(last))

    def child_holding(self, frame: Box, at: int) -> Box | None:
        """Return the child of a frame that holds a text, or None if the text lies loose in it."""
        return next((box for box in self.holders[at].upwards() if box.parent is frame), None)

    @cached_property
    def title(self) -> str:
        return self.texts[0] if self.holders and self.holders[0].tag == "title" else ""

    def is_named(self, value: str) -> bool:
        """Say whether the title has a value, or the start of a long one."""
        start = letters(value[:100]).casefold()[:20]
        return len(start) > 3 and start in letters(self.title).casefold()

    def _read(self, unread: frozenset[str]) -> None:
        """Walk the tree. This is most of what a record costs, so it calls few functions."""
        texts, gaps, holders, gap = self.texts, self.gaps, self.holders, "\n"
        # Not by recursion, because a page can nest deeper than Python does.
        stack: list[tuple[Iterator[object], Box]] = [(iter(self.root.node), self.root)]
        while stack:
            children, box = stack[-1]
            for node in children:
                if type(node) is Text:
                    if (data := node.data).isspace() or not (text := clean(as_seen(data))):
                        gap = gap or " "
                        continue
                    texts.append(text)
                    gaps.append(gap or (" " if data[0].isspace() else ""))
                    holders.append(box)
                    gap = " " if data[-1].isspace() else ""
                elif type(node) is Element:
                    tag = node.tag
                    gap = "\n" if tag in BLOCK_TAGS else gap
                    if tag not in unread or (tag in _MENUS and _is_no_menu(node)):
                        stack.append((iter(node), self._add_box(node, tag, box)))
                        break
            else:
                stack.pop()
                box.stop = len(texts)
                gap = "\n" if box.tag in BLOCK_TAGS else gap

    def _add_box(self, node: Element, tag: str, parent: Box) -> Box:
        step, is_struck, is_hidden, is_aside = _look(tag, *map(node.attr, _TELLING))
        above = parent.path if parent.depth < MAX_PATH else parent.path[1:]
        box = Box(
            node,
            tag,
            (*above, step),
            parent,
            parent.depth + 1,
            len(self.texts),
            0,
            is_struck or parent.is_struck,
            is_hidden or parent.is_hidden,
            parent.aside,
            [],
        )
        if is_aside and not (tag == "footer" and parent.tag == "article"):
            box.aside = box
        parent.children.append(box)
        self.boxes.append(box)
        return box


def _is_no_menu(node: Element) -> bool:
    """Say whether it is an article's own, or was never closed and so holds the rest of the page."""
    is_own = node.tag != "nav" and (node.closest("article,main,section") or node.select_one("time"))
    return bool(is_own or node.select_one("h1,main"))


class _Look(NamedTuple):
    step: str
    is_struck: bool
    is_hidden: bool
    is_aside: bool


@lru_cache(maxsize=10_000)
def _look(tag: str, *attributes: str | None) -> _Look:
    """Return what a tag and the values of `_TELLING` say of an element."""
    *naming, style, hidden = attributes
    if tag == "body":  # its classes tell one kind of page from another, but no place from another
        return _Look(tag, is_struck=False, is_hidden=False, is_aside=False)
    names = _SERIAL.sub("0", " ".join(filter(None, naming))[:500]).split()
    step = " ".join([tag, *sorted({name for name in names if not _STATES.fullmatch(name)})])
    style = (style or "").replace(" ", "").lower()
    return _Look(
        step,
        "line-through" in style or bool(_STRUCK.search(step)),
        hidden is not None or "display:none" in style or bool(_HIDDEN.search(step)),
        bool(_ASIDE.search(step)),
    )
