"""What markup would cost to parse, told from its tags alone.

An HTML parser cannot be stopped half-way, and three things make its work grow with the square of
the input: nesting, the attributes of one tag, and formatting tags that are left open, which it
copies into every block that follows. Following the tags one by one costs several times as much as
parsing them, so it is done only for a page that a few quick counts cannot clear.
"""

import re
from collections import Counter

from crawler.page.patterns import matcher


def _names(listed: str) -> frozenset[str]:
    return frozenset(listed.split())


VOID = _names("area base br col embed frame hr img input link meta param source track wbr")

STEPS_PER_ELEMENT = 60
"""A step is one look at an ancestor, or at an earlier attribute of the same tag."""
BYTES_PER_STEP = 100
COPIED_BYTES_PER_ELEMENT = 100
MAX_SEARCH = 50
"""How far up an end tag looks for its element. A tag that is not found counts as still open."""

_FORMATTING = _names("a b big code em font i nobr s small strike strong tt u")
_INLINE = _FORMATTING | _names("span label sub sup abbr cite")
_CELLS = _names("td th tr tbody")
_COUNTED = {"table": "table", "svg": "foreign", "math": "foreign", "frameset": "foreign"}
"""Within the foreign ones, nothing is raw text and no tag ends by itself."""
_NEVER_END = _names("html body")
_WALLS = _names("table object marquee applet template select")
"""An end tag does not reach past these."""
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

FEW_ATTRIBUTES = 100
"""With no more in any tag, their cost grows only in step with the page."""
LEAF_ROUNDS = 6
# As the HTML Standard parts them. These two ignore context, so no comment can hide a tag from them.
_has_crowded_tag = matcher(
    r"""<[a-zA-Z][^\s/>]*[\s/]+(?:[^\s/>][^\s/>=]*"""
    r"""(?:[\s/]+|\s*=\s*(?:"[^"]*"|'[^']*'|[^\s>"'][^\s>]*\s)[\s/]*))"""
    rf"{{{FEW_ATTRIBUTES}}}"
)
_TIDY_TAIL = r"""(?:[ \n]++[\w:-]++(?:="[^"<]*+"|='[^'<]*+'|=[\w.:/#+-]++)?)*+[ \n/]*+>"""
_LEAF = re.compile(rf"(?a)<([a-z][a-z\d]*+){_TIDY_TAIL}[^<]*+</\1>|<(?:br|img){_TIDY_TAIL}")
_MAY_STAY_OPEN = re.compile(
    rf"""(?aix) <(?=[abcefinstu]) ({"|".join(sorted(_FORMATTING))}) (?=[\s/>])
    (?! {_TIDY_TAIL} [^<]*+
        (?: (?!</?\1\b) </?(?:{"|".join(sorted(_INLINE))}|img|br|wbr) {_TIDY_TAIL} [^<]*+ ){{0,40}}+
        </\1> )"""
)


class TooComplexError(ValueError):
    """Markup that would take too long, or too much memory, to parse."""


def check_parse_cost(html: str, max_elements: int) -> None:
    if not _is_plainly_cheap(html, max_elements):
        _follow_tags(html, max_elements)


def _is_plainly_cheap(html: str, max_elements: int) -> bool:
    """Even if only tidy elements ended, and every tag made the parser copy all that it might."""
    tags = html.count("<")
    elements = starts = tags - html.count("</")
    deepest = max_elements * STEPS_PER_ELEMENT / (1 + tags + len(html) // BYTES_PER_STEP)
    rest = html
    if starts > deepest:
        if starts > max_elements:
            return False
        rest, depth = _without_leaves(html, starts)
        if depth > deepest:
            return False
    for loose in _MAY_STAY_OPEN.finditer(rest):
        elements += tags * _cost(next(_TOKEN.finditer(rest, loose.start()))[3])
        if elements > max_elements:
            return False
    return elements <= max_elements and not _has_crowded_tag(html)


def _without_leaves(html: str, starts: int) -> tuple[str, int]:
    """What is left when leaves are taken away again and again, and how deep the whole may nest."""
    for _ in range(LEAF_ROUNDS):
        html, leaves = _LEAF.subn("\0", html)  # with nothing, two halves might join into a tag
        starts -= leaves
    return html, starts + LEAF_ROUNDS


def _follow_tags(html: str, max_elements: int) -> None:
    tree, steps, position = _Sketch(), 0, 0
    while token := _TOKEN.search(html, position):
        slash, name, attributes = token.groups()
        end = token.end()
        if slash:
            tree.end(name.lower())
        elif name:
            tree.start(name := name.lower(), attributes)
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


class _Sketch:
    """The parser's stack of open elements, roughly."""

    def __init__(self) -> None:
        self.open: list[tuple[str, str]] = []
        self.elements = 0
        self.counts = {"table": 0, "foreign": 0}
        self._left_open: dict[str, Counter[str]] = {}
        """Formatting tags whose blocks have ended, by name and attributes."""
        self._copies = 0
        """What it costs to copy them once, in elements."""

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
            self.elements += self._copies * (name not in _INLINE)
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
        """A late end tag ends the last such element that was left open."""
        if alike := self._left_open.get(name):
            attributes, count = alike.popitem()
            self._copies -= count * _cost(attributes)


def _cost(attributes: str) -> int:
    return 1 + len(attributes) // COPIED_BYTES_PER_ELEMENT + attributes.count("=")
