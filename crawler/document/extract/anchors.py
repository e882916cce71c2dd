"""The places in a page's Markdown that a URL can point to.

The converter says nothing of where an element ends up. So a mark goes through it, inside the
element's first word, where it changes nothing about how the text is escaped.
"""

import re
from typing import NamedTuple

from turbohtml import Element

from crawler.document.dom import attribute, child_elements
from crawler.document.extract.blocks import HEADINGS

MAX_NAME = 300

_PARTS = frozenset({*HEADINGS, "dt", "dl", "section", "details", "li", "tr"})
"""The elements that begin a passage of their own if they have an id."""
_PLACES = frozenset({"p", "pre", "table", "figure", "blockquote", "dd", "td", "th", "summary"})
_TITLE = f"{','.join(HEADINGS)},dt"
_OPEN, _CLOSE = "\ufdd6", "\ufdd7"
_MARK = re.compile(f"{_OPEN}([0-9]+){_CLOSE}")
_SAFE_PLACE = re.compile(r"&#?\w+;|([^\W\d_]|\d(?![\d.)]))")


class Anchor(NamedTuple):
    """A place in some Markdown."""

    offset: int
    name: str
    """The fragment of the URL that leads there. A term without an id has none."""
    starts_part: bool
    is_term: bool


class Marker:
    """What puts the marks into a page's texts, and then finds them in its Markdown."""

    def __init__(self) -> None:
        self._anchors: list[Anchor] = []
        self._waiting: Anchor | None = None
        self._names: set[str] = set()

    def enter(self, node: Element) -> None:
        """Note an element, which the next text is marked for if it can be cited."""
        tag, waiting = node.tag, self._waiting or Anchor(0, "", starts_part=False, is_term=False)
        if tag == "dt":
            self._waiting = waiting = waiting._replace(is_term=True)
        name = node.attr("id") or (attribute(node, "name") if tag == "a" else "")
        # A browser goes to the first element of a name.
        if not name or name in self._names or len(name) > MAX_NAME:
            return
        self._names.add(name)
        if tag in _PARTS or _is_titled(node):
            self._waiting = waiting._replace(name=name, starts_part=True)
        elif not waiting.name and (tag in _PLACES or _is_target(node)):
            self._waiting = waiting._replace(name=name, starts_part=tag not in _PLACES)

    def marked(self, markup: str) -> str:
        """Return an escaped text, with a mark if an element waits for one."""
        if self._waiting is None:
            return markup
        found = next((each for each in _SAFE_PLACE.finditer(markup) if each[1]), None)
        if found is None:
            return markup
        self._anchors.append(self._waiting)
        self._waiting = None
        mark = f"{_OPEN}{len(self._anchors) - 1}{_CLOSE}"
        return markup[: found.end()] + mark + markup[found.end() :]

    def take_from(self, markdown: str) -> tuple[str, list[Anchor]]:
        """Return the Markdown without the marks, and where they were."""
        anchors, removed = [], 0
        for found in _MARK.finditer(markdown):
            anchors.append(
                self._anchors[int(found[1])]._replace(offset=found.start() - removed - 1)
            )
            removed += len(found[0])
        return _MARK.sub("", markdown), anchors


def _is_titled(node: Element) -> bool:
    """Say whether an element is a box that starts with a lesser heading, or a numbered post."""
    if node.tag not in ("div", "article") or node.select_one("h1"):
        return False
    first = next(child_elements(node), None)
    return attribute(node, "id")[-1].isdigit() or (first is not None and first.matches(_TITLE))


def _is_target(node: Element) -> bool:
    """Say whether an element is there to be linked to, and is no footnote's way back."""
    if node.closest(_TITLE):
        return True
    is_bare = node.tag == "a" and node.attr("href") is None
    return is_bare or (node.tag in ("a", "span", "div") and not node.children)
