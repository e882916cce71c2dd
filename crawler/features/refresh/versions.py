"""A page as the pieces by which two versions of it are compared.

A piece is the title, a line of text, or the target of a link or a picture. All that a reader can
see or open is in one, except counters of views and relative times. `crawler.features.refresh.noise`
decides which of the pieces that differ are no change.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple
from zlib import crc32

from turbohtml import Element, Node, Text

from crawler.document import media
from crawler.document.document import Document
from crawler.document.dom import attribute, body_of, own_text
from crawler.document.extract.blocks import BLOCKS, INVISIBLE
from crawler.features.refresh import volatile
from crawler.features.refresh.roles import Role, roles_in
from crawler.text.plain import as_seen, collapse
from crawler.url import urls
from crawler.url.tracking import untracked

MAX_LINE = 20_000
"""The longest line that is searched for counters and stamps."""

_ROLE_BITS = 3
_LINE_ENDS = frozenset(BLOCKS.split(",")) - {"td", "th"}
_TARGETS = {"a": "href", "area": "href", "object": "data"}
_SOURCES = ("img", "iframe", "embed", "video", "audio", "source")
_STRUCK_OUT = ("del", "s", "strike")
_ADVERT_LABEL = re.compile(r"(?i)\W*(advertisement|sponsored|anzeige|werbung|publicidad|ad) ?[:|]")


class Piece(NamedTuple):
    """The hashes of what one piece says, and of where on the page it stands."""

    text: int
    slot: int
    """A hash that is the same for one part of a template on all its pages."""
    role: Role


class Difference(NamedTuple):
    """How two versions of a page differ."""

    edits: frozenset[Piece]
    """The pieces that were added or removed."""
    is_reordered: bool = False
    """Whether the content that both have is in another order."""
    slots: frozenset[int] = frozenset()
    """The slots that both versions have."""


def pieces_of(document: Document, digest: int | None = None) -> list[int]:
    """Pack a page's pieces into two numbers each. `digest` is that of its bytes."""
    packed = []
    for text, slot, role in _pieces(document, digest):
        packed += [_hash(text), _hash(slot) >> _ROLE_BITS << _ROLE_BITS | role]
    return packed


def difference(old: Sequence[int], new: Sequence[int]) -> Difference:
    """Compare two results of `pieces_of`. Other markup around the same text is no difference."""
    before, after = _unpacked(old), _unpacked(new)
    counts = [Counter(piece.text for piece in version) for version in (before, after)]
    edited = {text for text in counts[0].keys() | counts[1] if counts[0][text] != counts[1][text]}
    # A text that stands in several places is edited only in those where its count has changed.
    placed = [Counter(version) for version in (before, after)]
    edits = frozenset(
        piece
        for piece in placed[0].keys() | placed[1]
        if piece.text in edited and placed[0][piece] != placed[1][piece]
    )
    kept = [
        [piece.text for piece in version if piece.role <= Role.OWN and piece.text not in edited]
        for version in (before, after)
    ]
    is_reordered = kept[0] != kept[1] and sorted(kept[0]) == sorted(kept[1])
    slots = {piece.slot for piece in before} & {piece.slot for piece in after}
    return Difference(edits, is_reordered, frozenset(slots))


class _Place(NamedTuple):
    """Where a node lies."""

    slot: str
    role: Role
    link: str | None = None


def _pieces(document: Document, digest: int | None) -> Iterator[tuple[str, str, Role]]:
    content = _Place("", Role.OWN)
    yield f"title {volatile.without_counters(as_seen(document.title))}", "title", Role.VITAL
    if not document.is_html:
        for line in document.content.text.split("\n"):
            yield from _of_line(line, content)
        for link in document.links:
            yield from _of_target(link.url, content)
    elif (body := body_of(document.tree())) is not None:
        yield from _Reader(document.base or document.url, body).pieces()
    if not document.is_html and (document.omissions or not document.text):
        yield str(digest), "bytes", Role.VITAL  # what was not read may have changed too


class _Reader:
    """A walk through a page's body, which gathers its text into lines."""

    def __init__(self, base: str, body: Element) -> None:
        self._base = base
        self._body = body
        self._roles = roles_in(body)
        self._line: list[tuple[str, _Place]] = []

    def pieces(self) -> Iterator[tuple[str, str, Role]]:
        # With a stack of its own, since markup can be nested deeper than Python's calls.
        top = _Place("", self._roles[self._body])
        stack: list[tuple[Node | None, _Place]] = [(None, top), (self._body, top)]
        while stack:
            node, place = stack.pop()
            if node is None:
                yield from self._end_line()
            elif isinstance(node, Text):
                self._line.append((own_text(node), place))
            elif isinstance(node, Element) and node.tag not in INVISIBLE:
                place = self._place_of(node, place)
                if node.tag in _LINE_ENDS or node in self._roles:
                    yield from self._end_line()
                    stack.append((None, place))
                yield from self._of_element(node, place)
                stack += [(child, place) for child in node][::-1]

    def _place_of(self, node: Element, around: _Place) -> _Place:
        role = self._roles.get(node)
        # An advertisement within the footer is still the footer.
        if role is not None and (role is Role.OWN or role > around.role):
            name = re.sub(r"\d+", "", next(iter(attribute(node, "class").split()), ""))
            around = around._replace(slot=f"{role} {node.tag}.{name}", role=role)
        if node.tag == "a" and (url := urls.resolve(attribute(node, "href"), self._base)):
            return around._replace(link=url)
        return around

    def _of_element(self, node: Element, place: _Place) -> Iterable[tuple[str, str, Role]]:
        tag = node.tag
        if tag in ("td", "th"):
            self._line.append((" ", place))
        elif tag in _STRUCK_OUT:
            self._line.append(("~", place))
        elif tag == "input" and attribute(node, "type").lower() in ("submit", "button"):
            self._line.append((attribute(node, "value"), place))
        elif tag in _SOURCES:
            written = (
                attribute(node, "data-src") or attribute(node, "src") or attribute(node, "srcset")
            )
            return [*self._of_reference(written, place), *_of_line(attribute(node, "alt"), place)]
        elif tag in _TARGETS:
            return self._of_reference(attribute(node, _TARGETS[tag]), place)
        return ()

    def _of_reference(self, written: str, place: _Place) -> Iterable[tuple[str, str, Role]]:
        if not written or written.startswith(("#", "javascript:")):
            return ()
        url = urls.resolve(written, self._base)
        return _of_target(untracked(url) if url else written, self._as_linked(place))

    def _end_line(self) -> Iterator[tuple[str, str, Role]]:
        parts, self._line = self._line, []
        places = [place for text, place in parts if text and not text.isspace()]
        if places:
            is_link = all(place.link for place in places)
            place = self._as_linked(places[0]) if is_link else places[0]
            yield from _of_line("".join(text for text, _ in parts), place)

    def _as_linked(self, place: _Place) -> _Place:
        """Return the place of a link, with the role that its target gives it."""
        # A teaser leads to another page of the site, as do the links that a sidebar rotates.
        if place.link is None:
            return place
        is_file = media.surely_named(place.link) is not None
        if not is_file and urls.site(place.link) == urls.site(self._base):
            return place._replace(role=Role.RESTLESS) if place.role is Role.BESIDE else place
        if place.role is Role.TEASER:
            return place._replace(role=Role.OWN if is_file else Role.BESIDE)
        return place


def _of_line(written: str, place: _Place) -> Iterator[tuple[str, str, Role]]:
    line, role = as_seen(collapse(written)), place.role
    if 0 < len(line) <= MAX_LINE:
        line, stamps = volatile.split_stamps(volatile.without_counters(line))
        for stamp in stamps:
            yield stamp, f"{place.slot} stamp", max(role, Role.RESTLESS)
        if _ADVERT_LABEL.match(line):
            yield line, f"{place.slot} advertisement", max(role, Role.RESTLESS)
            return
        # A box that is called "ad" may be the price of a classified advertisement.
        may_be_own = role is Role.OWN or (role is Role.RESTLESS and place.link is None)
        if may_be_own and volatile.has_money(line):
            role = Role.VITAL
    if line:
        yield line, place.slot, role


def _of_target(url: str, place: _Place) -> Iterator[tuple[str, str, Role]]:
    bare, tokens = volatile.split_tokens(url)
    yield f"to {bare}", place.slot, place.role
    for token in tokens:
        yield token, f"{place.slot} token", max(place.role, Role.RESTLESS)


def _hash(text: str) -> int:
    return crc32(text.encode(errors="replace"))


def _unpacked(packed: Sequence[int]) -> list[Piece]:
    return [
        Piece(text, place >> _ROLE_BITS, Role(place & (1 << _ROLE_BITS) - 1))
        for text, place in zip(packed[::2], packed[1::2], strict=True)
    ]
