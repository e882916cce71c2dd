"""A user's CSS selector, matched as a browser's `querySelectorAll` matches it.

turbohtml does the matching. What it lacks, or reads otherwise than a browser, is rewritten first.
"""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from itertools import accumulate, islice

import regex
from turbohtml import Element

from crawler.document.dom import Tree, attribute, own_text, parse_html
from crawler.errors import quoted

MAX_NESTING = 32

_PIECE = r"""(?asx)
    (?(DEFINE)
        (?<opaque> \\.? | "(?:[^"\\]|\\.)*+"? | '(?:[^'\\]|\\.)*+'? | /\*.*?(?:\*/|\Z) )
        (?<inner> (?: (?&opaque) | \((?&inner)\)? | [^()] )*+ )
    )
    :(?<name>:?[\w-]++) (?: \( (?<argument>(?&inner)) \)? )?
    | (?<bracket> \[ (?: (?&opaque) | [^\]] )*+ ) \]?
    | (?&opaque) | .
    """
_CLOSED = r"""(?s)\\.|"(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+'|[^"']"""
"""All of a selector but a quotation mark that is never closed."""
_UNCHOSEN = "select:not([multiple], [size], :has([selected]))"
_FIRST_CHOICE = ":nth-child(1 of option:not([disabled]))"
_NOT_TYPED_IN = "hidden checkbox radio range color file submit image reset button"
_DEFINITIONS = {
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
    "placeholder-shown": ":is(input, textarea)[placeholder]",
}
"""The pseudo-classes that turbohtml lacks or gets wrong, in terms of others."""
_MARK = re.compile(r"forager-mark-[0-9a-f]+")
_PHRASE = re.compile(r"""(?is)(["']?)(.*?)\1(\s+i)?\Z""")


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


def select(tree: Tree, selector: str) -> list[Element]:
    """Return each element that matches, in the order of the document."""
    with _as_browsers_read(selector, tree) as rewritten:
        return tree.select(rewritten)


def select_in(tree: Tree, items: Iterable[Element], selector: str) -> list[list[Element]]:
    """Return the matches within each item or, where there are none, the item if it matches."""
    with _as_browsers_read(selector, tree) as rewritten:
        return [
            item.select(rewritten) or ([item] if item.matches(rewritten) else []) for item in items
        ]


@contextmanager
def _as_browsers_read(selector: str, tree: Tree) -> Iterator[str]:
    """Give a selector as turbohtml needs it, while the tree has the marks that it refers to."""
    if "[" in selector:
        _lower_attribute_names(tree)
    yield (rewritten := _rewritten(selector, tree))
    for mark in set(_MARK.findall(rewritten)):
        for element in tree.select(f"[{mark}]"):
            del element.attrs[mark]


@lru_cache(maxsize=1000)  # or each level of nesting would double the work
def _can_match(selector: str) -> bool:
    try:
        selector.encode()  # a lone surrogate could not be stored
        select(parse_html(""), selector)
    except (ValueError, RecursionError):
        return False
    return True


def _lower_attribute_names(tree: Tree) -> None:
    """Write names such as `viewBox` in small letters, since turbohtml matches no others."""
    for element in tree.select("svg, svg *, math, math *"):
        for name in [name for name in element.attrs if not name.islower()]:
            value = attribute(element, name)
            del element.attrs[name]
            element.attrs[name.lower()] = value


def _rewritten(selector: str, tree: Tree) -> str:
    """Return a selector that means to turbohtml what this one means to a browser."""
    return "".join(_rewritten_piece(piece, tree) for piece in regex.finditer(_PIECE, selector))


def _rewritten_piece(piece: regex.Match[str], tree: Tree) -> str:
    # The end of a selector closes its open brackets, so each is written with its closing one.
    if bracket := piece["bracket"]:
        open_quote = regex.sub(_CLOSED, "", bracket)[:1]
        return f"{bracket}{open_quote}]"
    name, argument = (piece["name"] or "").lower(), piece["argument"]
    if piece[0].lower() == ":blank":
        return ":empty"  # to turbohtml, that allows white space
    if piece[0].lower() == ":empty":
        empty = (each for each in tree.select(":empty") if not each.text)
        return _marked(empty, piece[0])
    if argument is None:
        return f":is({_rewritten(_DEFINITIONS[name], tree)})" if name in _DEFINITIONS else piece[0]
    if name == "lexbor-contains":
        return _marked(_with_text(argument, tree), piece[0])
    # CSS passes over an invalid selector in these lists, but a list of nothing else is a mistake.
    if name in ("is", "where") and not any(map(_can_match, _members(argument))):
        raise ValueError(argument)
    return f":{name}({_rewritten(argument, tree)})"


def _members(selectors: str) -> list[str]:
    """Cut a list of selectors at its commas."""
    members = [""]
    for piece in regex.finditer(_PIECE, selectors):
        if piece[0] == ",":
            members.append("")
        else:
            members[-1] += piece[0]
    return members


def _with_text(argument: str, tree: Tree) -> list[Element]:
    """Return the elements whose own text has a phrase, which an `i` after it frees of case."""
    _, words, ignores_case = _PHRASE.findall(argument.strip())[0]
    phrase = re.compile(re.escape(words), re.IGNORECASE if ignores_case else 0)
    return [
        element
        for element in tree.select("*")
        if any(phrase.search(own_text(child)) for child in element)
    ]


def _marked(elements: Iterable[Element], pseudo_class: str) -> str:
    """Give the elements an attribute for a pseudo-class, and return a selector of it."""
    mark = f"forager-mark-{pseudo_class.encode().hex()}"
    for element in elements:
        element.attrs[mark] = ""
    return f"[{mark}]"
