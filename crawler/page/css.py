"""A user's CSS selector, matched as a browser's `querySelectorAll` matches it.

Lexbor is right about flat selectors, but loses matches where one selector lies within another, as
in `:is(h1) ~ p`. So each inner selector is matched first, its elements are marked with an
attribute, and Lexbor gets a flat selector that asks for the mark.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import accumulate, count, islice

import regex
from selectolax.lexbor import LexborHTMLParser, LexborNode, SelectolaxError

from crawler.errors import quoted

MAX_NESTING = 32

_PIECE = r"""(?asx)
    (?(DEFINE)
        (?<escape> \\(?:[0-9a-fA-F]{1,6}\s?|.?) )
        (?<comments> (?: /\*.*?(?:\*/|\Z) )++ )
        (?<opaque> (?&escape) | "(?:[^"\\]|\\.)*+"? | '(?:[^'\\]|\\.)*+'? | (?&comments) )
        (?<inner> (?: (?&opaque) | \((?&inner)\)? | [^()] )*+ )
    )
    (?: \s|(?&comments) )*+ (?<joint>[,>+~]) (?: \s|(?&comments) )*+
    | (?&comments)?+ (?<joint>\s) (?: \s|(?&comments) )*+
    | :(?<name>:?[\w-]++) (?: \( (?<argument>(?&inner)) \)? )?
    | \[ (?: (?&opaque) | [^\]] )*+ \]?
    | (?&opaque) | .
    """
_OF = re.compile(r"(?is)(.*?)\sof\b(.*)")
_CONTROL = ":is(button, input, select, textarea, fieldset, optgroup, option)"
_UNCHOSEN = "select:not([multiple], [size], :has([selected]))"
_FIRST_CHOICE = ":nth-child(1 of option:not([disabled]))"
_NOT_TYPED_IN = "hidden checkbox radio range color file submit image reset button"
_DEFINITIONS = {
    "scope": ":root",
    "first-child": ":nth-child(1)",
    "only-child": ":nth-child(1):last-child",
    "disabled": f"{_CONTROL}[disabled], optgroup[disabled] > option, fieldset[disabled] "
    f"{_CONTROL}:not(fieldset[disabled] > legend:first-of-type *)",
    "enabled": f"{_CONTROL}:not(:disabled)",
    "checked": "input:is([type=checkbox], [type=radio])[checked], option[selected], "
    f"{_UNCHOSEN} > {_FIRST_CHOICE}:not(optgroup ~ *), "
    f"{_UNCHOSEN} > optgroup:first-child > {_FIRST_CHOICE}",
    "optional": ":is(button, input, select, textarea):not([required])",
    "read-write": ":is(textarea, input):not([readonly], :disabled, "
    + ", ".join(f"[type={kind}]" for kind in _NOT_TYPED_IN.split())
    + "), [contenteditable]:not([contenteditable=false]), "
    "[contenteditable]:not([contenteditable=false]) :not([contenteditable=false])",
    "read-only": ":not(:read-write, svg, svg *, math, math *)",
    "open": ":is(details, dialog)[open]",
}
"""The pseudo-classes that Lexbor lacks or gets wrong, in terms of others."""

Step = tuple[str, list[regex.Match[str]]]
"""A combinator, and the pieces of the compound selector after it."""


def check_selector(selector: str) -> None:
    """Raise a ValueError for a selector that is not valid, or that cannot be matched."""
    depths = accumulate(1 if each == "(" else -1 for each in re.findall("[()]", selector))
    if max(depths, default=0) > MAX_NESTING:
        raise ValueError(f"{quoted(selector)} is not a valid CSS selector: it is nested too deeply")
    if _can_match(selector):
        return
    for piece in islice(regex.finditer(_PIECE, selector), 200):
        if piece["name"] and not _can_match(piece[0]):
            raise ValueError(
                f"{quoted(piece[0])} is not a valid CSS selector, or not one that Forager supports"
            )
    raise ValueError(f"{quoted(selector)} is not a valid CSS selector")


def select(tree: LexborHTMLParser, selector: str) -> list[LexborNode]:
    """Return each element that matches, once and in the order of the document."""
    matcher = _Matcher(tree)
    try:
        return matcher.any_of(selector)
    finally:
        matcher.remove_marks()


def _can_match(selector: str) -> bool:
    try:
        select(LexborHTMLParser(""), selector)
    except (SelectolaxError, RecursionError):
        return False
    return True


class _Matcher:
    """The matching of one selector in one tree, with the marks that it has set."""

    def __init__(self, tree: LexborHTMLParser) -> None:
        self._tree = tree
        self._numbers = count()
        self._marks: list[tuple[LexborNode, str]] = []

    def any_of(self, selectors: str) -> list[LexborNode]:
        return self._flat(",".join(map(self._flattened, _split(selectors))))

    def remove_marks(self) -> None:
        for node, mark in self._marks:
            del node.attrs[mark]

    def _flat(self, selector: str) -> list[LexborNode]:
        """Lexbor gives an element once for each selector of a list that it matches."""
        return _distinct(self._tree.css(selector))

    def _marked(self, nodes: Iterable[LexborNode]) -> str:
        """Return a selector of just these elements. No page can have `>` in an attribute's name."""
        mark = f">{next(self._numbers)}"
        for node in _distinct(nodes):
            node.attrs[mark] = ""
            self._marks.append((node, mark))
        return f"[\\{mark}]"

    def _flattened(self, steps: list[Step]) -> str:
        return "".join(combinator + self._compound(pieces) for combinator, pieces in steps)

    def _compound(self, pieces: list[regex.Match[str]]) -> str:
        found = ((piece[0], self._pseudo_class(piece)) for piece in pieces)
        return "".join(text if nodes is None else self._marked(nodes) for text, nodes in found)

    def _pseudo_class(self, piece: regex.Match[str]) -> Iterable[LexborNode] | None:
        """Return the elements that have it, or None for a piece that is left to Lexbor."""
        name, argument = (piece["name"] or "").lower(), piece["argument"]
        if argument is None:
            return self.any_of(_DEFINITIONS[name]) if name in _DEFINITIONS else None
        match name:
            case "is" | "where" | "has":
                return self._forgiving(argument, is_relative=name == "has")
            case "not":
                return self._flat(f":not({self._marked(self.any_of(argument))})")
            case "nth-child" | "nth-last-child":
                return self._nth(name, argument)
            case "lang":
                return self._in_language(argument)
        return None

    def _forgiving(self, selectors: str, *, is_relative: bool) -> list[LexborNode]:
        """As CSS has it, a selector in the list that is not valid is passed over."""
        found = []
        for steps in _split(selectors):
            with suppress(SelectolaxError):
                found.append(
                    self._anchors(steps) if is_relative else self._flat(self._flattened(steps))
                )
        if not found:
            raise SelectolaxError(selectors)
        return [node for nodes in found for node in nodes]

    def _anchors(self, steps: list[Step]) -> list[LexborNode]:
        """Return the elements from which a relative selector matches, by walking it backwards."""
        anchors: list[LexborNode] | None = None
        for combinator, pieces in reversed(steps):
            nodes = self._flat(self._compound(pieces))
            if anchors is not None:
                leading_on = {node.mem_id for node in anchors}
                nodes = [node for node in nodes if node.mem_id in leading_on]
            anchors = list(_before(nodes, combinator or " "))
        return anchors or []

    def _nth(self, name: str, argument: str) -> list[LexborNode] | None:
        parts = _OF.fullmatch(argument)
        formula, among = parts.groups() if parts else (argument, "*")
        siblings = defaultdict(list)
        for node in self.any_of(among):
            siblings[node.parent and node.parent.mem_id].append(node)
        places = _places(formula, max(map(len, siblings.values()), default=0))
        if places is None:
            return None
        return [
            node
            for nodes in siblings.values()
            for place, node in enumerate(nodes if name == "nth-child" else reversed(nodes), 1)
            if place in places
        ]

    def _in_language(self, language: str) -> Iterator[LexborNode]:
        """An element is in the language that it declares, or else in that of its parent."""
        if not re.fullmatch(r"\s*[a-zA-Z][\w-]*\s*", language):
            raise SelectolaxError(language)
        wanted, inside = f"{language.strip().lower()}-", set[int]()
        for node in self._flat("*"):
            if "lang" in node.attrs:
                is_inside = f"{node.attrs.sget('lang').lower()}-".startswith(wanted)
            else:
                is_inside = node.parent is not None and node.parent.mem_id in inside
            if is_inside:
                inside.add(node.mem_id)
                yield node


def _distinct(nodes: Iterable[LexborNode]) -> list[LexborNode]:
    return list({node.mem_id: node for node in nodes}.values())


def _split(selectors: str) -> list[list[Step]]:
    """Cut a list of selectors at its commas, and each selector at its combinators."""
    found: list[list[Step]] = [[("", [])]]
    for piece in regex.finditer(_PIECE, selectors):
        joint = piece["joint"]
        if joint == ",":
            found.append([("", [])])
        elif joint:
            found[-1].append((joint.strip() or " ", []))
        else:
            found[-1][-1][1].append(piece)
    # White space at either end is no combinator.
    return [[step for step in steps if step[0].strip() or step[1]] or steps for steps in found]


def _places(formula: str, most: int) -> set[int] | None:
    """Return the numbers up to `most` that `An+B` stands for, or None if it is no such formula."""
    written = "".join(formula.lower().split()).replace("odd", "2n+1").replace("even", "2n")
    parts = re.fullmatch(r"(?:([+-]?)(\d{0,30})n(?=$|[+-]))?([+-]?\d{1,30})?", written)
    if not (written and parts):
        return None
    step = 0 if parts[1] is None else int(parts[1] + (parts[2] or "1"))
    first = int(parts[3] or 0)
    if step == 0:
        return {first}
    places = range(first, most + 1 if step > 0 else 0, step)
    return {place for place in range(1, most + 1) if place in places}


def _before(nodes: list[LexborNode], combinator: str) -> Iterator[LexborNode]:
    """Yield the elements from which this combinator leads to one of the nodes."""
    seen = set()
    for start in nodes:
        node: LexborNode | None = start
        while node is not None:
            node = node.parent if combinator in (" ", ">") else node.prev
            if node is None or node.mem_id in seen:
                break
            if node.is_element_node:
                seen.add(node.mem_id)
                yield node
                if combinator in (">", "+"):
                    break
