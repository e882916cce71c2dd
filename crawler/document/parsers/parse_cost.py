"""The parsing of HTML within a limit on its cost.

Three things make the work on a page grow with the square of its size: nesting, the attributes of
one tag, and formatting tags that are left open, which are copied into every block that follows.
turbohtml caps its own part in all three, so most pages are simply parsed. The others are first
followed tag by tag, which costs many times as much as parsing them.
"""

import re
from collections import Counter

from crawler.document.dom import Tree, parse_html


def _names(listed: str) -> frozenset[str]:
    return frozenset(listed.split())


VOID = _names("area base br col embed frame hr img input link meta param source track wbr")

STEPS_PER_ELEMENT = 60
"""The looks at an ancestor, or at an earlier attribute, that each allowed element pays for."""
BYTES_PER_STEP = 100
COPIED_BYTES_PER_ELEMENT = 100
MAX_SEARCH = 50
"""The levels that an end tag looks up for its element, which otherwise counts as still open."""

_FORMATTING = _names("a b big code em font i nobr s small strike strong tt u")
_INLINE = _FORMATTING | _names("span label sub sup abbr cite")
_CELLS = _names("td th tr tbody")
_COUNTED = {"table": "table", "svg": "foreign", "math": "foreign", "frameset": "foreign"}
"""The elements that change the parsing. In foreign ones, no text is raw."""
_NEVER_END = _names("html body")
_WALLS = _names("table object marquee applet template select")
"""The elements that an end tag does not reach past."""
_DRAWING = _names("svg math mrow g a defs symbol clippath mask pattern lineargradient")
_SHAPES = _names("path circle rect line polyline polygon ellipse use stop g image text mspace")
# The tags that end an open one of their own name, each with what may lie between the two.
_ENDS_ITS_LIKE = {
    "option": frozenset[str](),
    **dict.fromkeys(("a", "p"), _INLINE),
    "li": _INLINE | {"p"},
    **dict.fromkeys(("dt", "dd"), _INLINE | {"p", "dt", "dd"}),
    **dict.fromkeys(_CELLS, _INLINE | _CELLS | {"p", "div", "center"}),
}
_TOKEN = re.compile(
    r"""(?isx)
      <!(?=--).*?(?:-->|--!>|\Z)
    | <(/?)([a-z][^\s/>]*+)((?:[^>=]++|=\s*+(?:"[^"]*+"|'[^']*+')?)*+)
    """
)
_RAW_TEXT_ENDS = {
    name: re.compile(rf"(?i)</{name}[\s/>]|\Z") for name in ("script", "style", "textarea", "title")
}
_ATTRIBUTE = re.compile(r"""[^\s/=]++(?:\s*+=\s*+(?:"[^"]*+"|'[^']*+'|\S*+))?""")

MAX_COPIES = 16
"""The most formatting elements that turbohtml opens again at one tag."""
SLACK = 4
"""The factor by which a tree may exceed the limit before it is measured and dropped."""
_NESTS_DEEPLY = f"boolean({'/*' * 500})"  # turbohtml flattens what lies deeper than 512
_TIDY_TAIL = r"""(?:[ \t\r\n]++[\w:@.-]++(?:="[^"<]*+"|='[^'<]*+'|=[\w.:/#+-]++)?)*+[ \t\r\n/]*+>"""
# A tidy tag has no "<" in it, so it is short if the next "<" comes soon.
_MAY_BE_LONG = re.compile(
    rf"""(?aix) <(?=[abcefinstu]) (?:{"|".join(sorted(_FORMATTING))}) (?=[\s/])
    (?: [^<]{{2000}} | (?!{_TIDY_TAIL}) )"""
)


class TooComplexError(ValueError):
    """Markup that would take too long, or too much memory, to parse."""


def parse_within(html: str, max_elements: int) -> Tree:
    """Parse a page, or raise a TooComplexError if that would cost too much."""
    tags = html.count("<")
    most_elements = tags * (1 + MAX_COPIES)
    is_huge = most_elements > SLACK * max_elements
    is_followed = is_huge or _may_be_slow_to_read(html, tags, max_elements)
    if is_followed:
        check_parse_cost(html, max_elements)
    tree = parse_html(html)
    if most_elements > max_elements:
        if tree.xpath(f"count(//*) > {max_elements}"):
            raise TooComplexError(f"it makes more than {max_elements:,} elements")
        if not is_followed and tree.xpath(_NESTS_DEEPLY):
            check_parse_cost(html, max_elements)
    return tree


def _may_be_slow_to_read(html: str, tags: int, max_elements: int) -> bool:
    """Say whether a page is very long, or may have many copies of a long attribute."""
    if len(html) > SLACK * max_elements:
        return True
    # Copies share their attributes, but whatever reads the tree reads those once for each copy.
    most_copied_bytes = tags * len(html) // 2
    is_possible = most_copied_bytes > SLACK * max_elements * COPIED_BYTES_PER_ELEMENT
    return is_possible and _MAY_BE_LONG.search(html) is not None


def check_parse_cost(html: str, max_elements: int) -> None:
    """Follow a page's tags, and raise a TooComplexError if its tree would cost too much."""
    tree, steps, position = _OpenElements(), 0, 0
    while token := _TOKEN.search(html, position):
        slash, name, attributes = token.groups()
        end = token.end()
        if slash:
            tree.end(name.lower())
        elif name:
            name = name.lower()
            tree.start(name, attributes)
            if len(attributes) > 200:
                steps += _ATTRIBUTE.subn("", attributes)[1] ** 2
            if name in _RAW_TEXT_ENDS and not tree.counts["foreign"]:
                end = next(_RAW_TEXT_ENDS[name].finditer(html, end)).start()
        steps += len(tree.open) * (1 + (end - position) // BYTES_PER_STEP)
        position = end
        if tree.elements > max_elements:
            raise TooComplexError(f"it makes more than {max_elements:,} elements")
        if steps > max_elements * STEPS_PER_ELEMENT:
            break
    steps += len(tree.open) * (len(html) - position) // BYTES_PER_STEP
    if steps > max_elements * STEPS_PER_ELEMENT:
        raise TooComplexError("its elements are nested too deeply, or have too many attributes")


class _OpenElements:
    """The parser's stack of open elements, roughly."""

    def __init__(self) -> None:
        self.open: list[tuple[str, str]] = []
        self.elements = 0
        self.counts = {"table": 0, "foreign": 0}
        self._left_open: dict[str, Counter[str]] = {}
        """The formatting tags whose blocks have ended, by name and attributes."""
        self._copies = 0
        """The cost of copying the tags that were left open once, in elements."""

    def start(self, name: str, attributes: str) -> None:
        self.elements += 1
        if name in _CELLS and not (self.counts["table"] or self.counts["foreign"]):
            return
        if self.counts["foreign"]:
            if name in _SHAPES and attributes.endswith("/") and self.open[-1][0] in _DRAWING:
                return
        elif name in _ENDS_ITS_LIKE:
            self._close(name, _ENDS_ITS_LIKE[name])
        if name not in VOID:
            self.open.append((name, attributes))
            if name in _COUNTED:
                self.counts[_COUNTED[name]] += 1

    def end(self, name: str) -> None:
        if self.open and self.open[-1][0] == name and name not in _NEVER_END:
            self._pop()
            if name not in _INLINE:
                self.elements += self._copies
        elif name not in _NEVER_END:
            self._close(name, _INLINE if name in _INLINE or name in ("form", "p") else None)

    def _close(self, name: str, between: frozenset[str] | None) -> None:
        """End the nearest such element, if no more than `between` lies within it."""
        for height, (tag, _) in enumerate(reversed(self.open[-MAX_SEARCH:])):
            if tag == name:
                for inner in [self._pop() for _ in range(height)]:
                    if inner[0] in _FORMATTING and name not in _CELLS:
                        self._leave_open(*inner)
                self._pop()
                self.elements += self._copies
                return
            is_wall = tag in _WALLS and name != "table"
            if is_wall or (between is not None and tag not in between):
                break
        self._forget(name)

    def _pop(self) -> tuple[str, str]:
        element = self.open.pop()
        if element[0] in _COUNTED:
            self.counts[_COUNTED[element[0]]] -= 1
        return element

    def _leave_open(self, name: str, attributes: str) -> None:
        alike = self._left_open.setdefault(name, Counter())
        if alike[attributes] < 3:  # the parser keeps no more of one kind
            alike[attributes] += 1
            self._copies += _cost(attributes)

    def _forget(self, name: str) -> None:
        """End the last element of this name that was left open, as a late end tag does."""
        if alike := self._left_open.get(name):
            attributes, count = alike.popitem()
            self._copies -= count * _cost(attributes)


def _cost(attributes: str) -> int:
    return 1 + len(attributes) // COPIED_BYTES_PER_ELEMENT + attributes.count("=")
