"""Markdown cut into the largest pieces that fit: blocks, or else rows, lines or sentences."""

import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode

_BLOCKS = MarkdownIt("commonmark", {"html": False, "maxNesting": 60}).enable("table")
_BLOCKS.core.ruler.enableOnly("block")
_INLINE = MarkdownIt("commonmark", {"html": False}).enable("strikethrough")
_CONTAINERS = ("root", "bullet_list", "ordered_list", "list_item", "blockquote")
_WHOLE = r"!?\[[^\[\]\n]{0,500}\]\([^\s]{0,2000}\)|`[^`\n]{1,500}`|\$\$?\S[^$\n]{0,500}\$\$?|\\."
_CUTS = (
    re.compile(r"(\n)"),
    re.compile(
        rf"{_WHOLE}|([.!?]\s+|[。\N{{FULLWIDTH EXCLAMATION MARK}}\N{{FULLWIDTH QUESTION MARK}}])"
    ),
    re.compile(rf"{_WHOLE}|(\s+)"),
    re.compile(r"(\s+)"),
)
"""Where a text is cut, from the best places to the worst: after the match of a pattern's group."""


class Piece(NamedTuple):
    """A stretch of the Markdown that is not to be cut."""

    start: int
    stop: int
    opening: str = ""
    """What a passage needs before it if it starts here: a table's header, or a fence."""
    closing: str = ""
    """What a passage needs after it if it ends here."""
    level: int = 0
    """The level of the heading that it is, or 0."""
    heading: str = ""
    is_paragraph: bool = False


class Pieces:
    """The pieces of some Markdown, in order. Lists and tables are also cut at some offsets."""

    def __init__(self, markdown: str, size: int, cuts: Sequence[int]) -> None:
        self._markdown, self._size, self._cuts = markdown, size, cuts
        self._lines = [0, *accumulate(len(line) + 1 for line in markdown.split("\n"))]

    def __iter__(self) -> Iterator[Piece]:
        root = SyntaxTreeNode(_BLOCKS.parse(self._markdown))
        for node in root.walk():
            node.parent = None  # or each page's text would wait for the garbage collector
        return self._of(root, 0, len(self._markdown))

    def length(self, first: Piece, last: Piece) -> int:
        """Return no less than the length of the passage from one piece to another."""
        return len(first.opening) + last.stop - first.start + len(last.closing)

    def first_line_end(self, piece: Piece) -> int:
        return min(self._lines[bisect_left(self._lines, piece.start + 1)], piece.stop)

    def text(self, passage: Sequence[Piece]) -> str:
        """Return a run of pieces as Markdown that stands alone."""
        first, last = passage[0], passage[-1]
        text = first.opening + self._markdown[first.start : last.stop] + last.closing
        # What was within a list would be read as code.
        indent = len(text) - len(text.lstrip(" "))
        return re.sub(rf"(?m)^ {{1,{indent}}}", "", text).strip() if indent else text.strip()

    def _of(self, node: SyntaxTreeNode, start: int, stop: int) -> Iterator[Piece]:
        stop = start + len(self._markdown[start:stop].rstrip())
        is_whole = stop - start <= self._size and node.type != "root"
        is_cut = bisect_left(self._cuts, stop) > bisect_left(self._cuts, start)
        if node.type in _CONTAINERS and node.children and (is_cut or not is_whole):
            starts = [start, *map(self._start, node.children[1:]), stop]
            for child, (first, last) in zip(node.children, pairwise(starts), strict=True):
                yield from self._of(child, first, last)
        elif node.type == "table" and (is_cut or not is_whole):
            yield from self._rows(node, start, stop)
        elif node.type == "fence" and not is_whole:
            yield from self._code(node, start, stop)
        else:
            level = int(node.tag[1]) if node.type == "heading" and not node.level else 0
            heading = _plain(node.children[0].content) if level else ""
            for place, (first, last) in enumerate(self._fitted(start, stop, self._size)):
                is_paragraph = node.type == "paragraph"
                yield Piece(first, last, "", "", 0 if place else level, heading, is_paragraph)

    def _start(self, node: SyntaxTreeNode, lines_on: int = 0) -> int:
        return self._lines[min((node.map or (0, 0))[0] + lines_on, len(self._lines) - 1)]

    def _rows(self, table: SyntaxTreeNode, start: int, stop: int) -> Iterator[Piece]:
        """Yield the header with the first row, and then each row, which repeats the header."""
        header = self._markdown[start : self._start(table, 2)]
        second = min(self._start(table, 3), stop)
        rows = self._lines[bisect_left(self._lines, second) : bisect_left(self._lines, stop)]
        for first, last in pairwise([start, *rows, stop + 1]):
            if first > start and len(header) + last - 1 - first <= self._size:
                yield Piece(first, last - 1, header)
            else:
                yield from (Piece(*each) for each in self._fitted(first, last - 1, self._size))

    def _code(self, fence: SyntaxTreeNode, start: int, stop: int) -> Iterator[Piece]:
        """Yield the lines of a listing, so that each passage has them between fences."""
        body, end = min(self._start(fence, 1), stop), self._markdown.rfind("\n", start, stop)
        closing = self._markdown[end:stop]
        opening = f"{closing[1:]}{fence.info}\n"
        room = self._size - max(len(opening), body - start) - len(closing)
        if room < self._size // 3 or body >= end:
            yield from (Piece(*each) for each in self._fitted(start, stop, self._size))
            return
        for first, last in self._fitted(body, end, room):
            is_first, is_last = first == body, last == end
            yield Piece(
                start if is_first else first,
                stop if is_last else last,
                "" if is_first else opening,
                "" if is_last else closing,
            )

    def _fitted(self, start: int, stop: int, size: int, way: int = 0) -> Iterator[tuple[int, int]]:
        """Yield a stretch whole, or cut at the best places that make its parts fit."""
        if stop - start <= size:
            yield start, stop
        elif way == len(_CUTS):
            yield from pairwise([*range(start, stop, size), stop])
        else:
            cuts = [each for each in _CUTS[way].finditer(self._markdown, start, stop) if each[1]]
            starts = [start, *(cut.end() for cut in cuts)]
            stops = [*(cut.start() + len(cut[0].rstrip()) for cut in cuts), stop]
            for first, last in zip(starts, stops, strict=True):
                if first < last:
                    yield from self._fitted(first, last, size, way + 1)


def _plain(inline: str) -> str:
    """Return the words of a heading without their markup."""
    tokens = _INLINE.parseInline(inline)[0].children or []
    return "".join(token.content for token in tokens).strip()
