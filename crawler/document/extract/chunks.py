"""A page's Markdown as passages of a bounded size, each with its headings and its anchor."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from crawler.document.extract.anchors import Anchor
from crawler.document.extract.pieces import Piece, Pieces


class Chunk(NamedTuple):
    """A passage that can be cited."""

    anchor: str
    headings: list[str]
    text: str


def chunks_of(markdown: str, anchors: Sequence[Anchor], size: int) -> Iterator[Chunk]:
    """Yield passages of at most `size` characters, which together have all the Markdown."""
    pieces = Pieces(markdown, size, [anchor.offset for anchor in anchors if anchor.starts_part])
    places = _Places(anchors)
    headings: dict[int, str] = {}
    for passage in _passages(pieces, places, size):
        for piece in passage:
            if piece.level:
                headings = {level: text for level, text in headings.items() if level < piece.level}
                headings[piece.level] = piece.heading
        first = next((piece for piece in passage if not piece.level), passage[-1])
        if text := pieces.text(passage):
            # A table's first row comes after its header.
            own = (each.offset + 1 for each in places.within(first) if each.starts_part)
            anchor = places.above(next(own, pieces.first_line_end(first)))
            yield Chunk(anchor, list(headings.values()), text)


class _Places:
    """A page's anchors, to be looked up by offset."""

    def __init__(self, anchors: Sequence[Anchor]) -> None:
        self._all = anchors
        self._named = [anchor for anchor in anchors if anchor.name]

    def above(self, offset: int) -> str:
        place = bisect_left(self._named, offset, key=_offset)
        return self._named[place - 1].name if place else ""

    def within(self, piece: Piece) -> Sequence[Anchor]:
        start = bisect_left(self._all, piece.start, key=_offset)
        return self._all[start : bisect_left(self._all, piece.stop, key=_offset)]


def _offset(anchor: Anchor) -> int:
    return anchor.offset


def _passages(pieces: Pieces, places: _Places, size: int) -> Iterator[list[Piece]]:
    """Group the pieces. A heading or a term stays with what follows it, if both fit."""
    passage: list[Piece] = []
    titles = 0  # the number of headings and terms that the passage ends with
    for piece in pieces:
        anchors = places.within(piece)
        has_body = len(passage) > titles
        closes_section = bool(passage) and 0 < piece.level <= passage[-1].level
        if closes_section or (has_body and (piece.level or any(a.starts_part for a in anchors))):
            yield passage
            passage, titles = [], 0
        elif passage and pieces.length(passage[0], piece) > size:
            is_carried = titles and has_body and pieces.length(passage[-titles], piece) <= size
            titles = titles if is_carried else 0
            yield passage[: len(passage) - titles]
            passage = passage[len(passage) - titles :]
        passage.append(piece)
        is_term = piece.is_paragraph and any(anchor.is_term for anchor in anchors)
        titles = titles + 1 if piece.level or is_term else 0
    if passage:
        yield passage
