"""What markup would cost to parse, told from its tags alone.

An HTML parser cannot be stopped half-way, and three things make its work grow with the square of
the input: nesting, the attributes of one tag, and formatting tags that are left open, which it
copies into every block that follows.
"""

import re
from collections import Counter

VOID = frozenset(
    re.split(" ", "area base br col embed frame hr img input link meta param source track wbr")
)

STEPS_PER_ELEMENT = 60
"""A step is one look at an ancestor, or at an earlier attribute of the same tag."""
BYTES_PER_STEP = 100
COPIED_BYTES_PER_ELEMENT = 100
MAX_SEARCH = 50
"""How far up an end tag looks for its element. A tag that is not found counts as still open."""

_FORMATTING = frozenset(re.split(" ", "a b big code em font i nobr s small strike strong tt u"))
_INLINE = _FORMATTING | {"span", "label", "sub", "sup", "abbr", "cite"}
_CELLS = frozenset({"td", "th", "tr", "table"})
_ENDS_ITS_LIKE = frozenset({"p", "li", "dt", "dd", "td", "th", "tr", "option", "a", "tbody"})
_ENDS_UNSAID = _INLINE | _ENDS_ITS_LIKE
_TOKEN = re.compile(
    r"""(?isx)
      <!--.*?(?:-->|--!>|\Z)
    | <(script|style|textarea|title)[\s/>].*?(?:</\1|\Z)
    | <(/?)([a-z][^\s/>]*+)((?:[^>=]++|=\s*+(?:"[^"]*+"|'[^']*+')?)*+)
    """
)
_ATTRIBUTE = re.compile(r"""[^\s/=]++(?:\s*+=\s*+(?:"[^"]*+"|'[^']*+'|\S*+))?""")


class TooComplexError(ValueError):
    """Markup that would take too long, or too much memory, to parse."""


def check_effort(html: str, max_elements: int) -> None:
    tree, steps, position = _Sketch(), 0, 0
    for token in _TOKEN.finditer(html):
        _, slash, name, attributes = token.groups()
        steps += len(tree.open) * (1 + (token.end() - position) // BYTES_PER_STEP)
        position = token.end()
        if slash:
            tree.end(name.lower())
        elif name:
            tree.start(name.lower(), attributes)
            if len(attributes) > 200:
                steps += _ATTRIBUTE.subn("", attributes)[1] ** 2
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
        self._left_open: dict[str, Counter[str]] = {}
        """Formatting tags whose blocks have ended, by name and attributes."""
        self._copies = 0
        """What it costs to copy them once, in elements."""

    def start(self, name: str, attributes: str) -> None:
        self.elements += 1
        if name in _ENDS_ITS_LIKE:
            self._close(name, is_said=False)
        is_icon = attributes.endswith("/") and any(tag == "svg" for tag, _ in self.open[-8:])
        if name not in VOID and not is_icon:
            self.open.append((name, attributes))

    def end(self, name: str) -> None:
        if self.open and self.open[-1][0] == name:
            self.open.pop()
            self.elements += self._copies * (name not in _INLINE)
        else:
            self._close(name, is_said=True)

    def _close(self, name: str, *, is_said: bool) -> None:
        ends_blocks = is_said and name not in _INLINE and name not in ("body", "html", "form")
        for height, (tag, _) in enumerate(reversed(self.open[-MAX_SEARCH:]), 1):
            if tag == name:
                for inner in self.open[len(self.open) - height + 1 :]:
                    if inner[0] in _FORMATTING and name not in _CELLS:
                        self._leave_open(*inner)
                del self.open[-height:]
                self.elements += self._copies
                return
            if not ends_blocks and tag not in _ENDS_UNSAID:
                break
        self._forget(name)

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
