"""The values that a user picks from a page with CSS selectors."""

import re
from collections.abc import Mapping
from copy import copy
from typing import NamedTuple, Self

from turbohtml import Element

from crawler.document.css import check_selector, select
from crawler.document.dom import Tree, attribute
from crawler.document.extract.blocks import INVISIBLE, lines
from crawler.text.plain import clean
from crawler.url import urls

# Matches that lie within each other repeat their text.
MAX_CHARACTERS = 1_000_000
"""The most characters in all the values of one field."""

Selectors = Mapping[str, str | list[str]]
Fields = dict[str, str | list[str] | None]

_ATTRIBUTE = re.compile(r"(?s)(.*[^\\])@([^\s@\]\"')]+)")
_HOLDS_URL = re.compile(r"(.*[-_:])?(href|src|url|action|poster|cite|background|original)|data")
_META_WITH_URL = re.compile(r"(?i)(.*:)?(image|video|audio|\w*url)")


class Pick(NamedTuple):
    """A selector, with the attribute to take if it is not the text."""

    selector: str
    attribute: str | None

    @classmethod
    def parse(cls, written: str) -> Self:
        """Read a pick such as `img.hero@src`, or raise a ValueError."""
        parts = _ATTRIBUTE.fullmatch(written.strip())
        pick = cls(parts[1], parts[2].lower()) if parts else cls(written, None)
        check_selector(pick.selector)
        return pick


def fields_of(tree: Tree, base: str, selectors: Selectors) -> Fields:
    """Return each selector's first match, or all the matches of one that is given as a list."""
    return {
        name: _first(tree, base, wanted) if isinstance(wanted, str) else _all(tree, base, *wanted)
        for name, wanted in selectors.items()
    }


def cut_fields(fields: Fields) -> list[str]:
    """Say of each field that has reached the limit that it is cut."""
    return [
        f"the field {name} is cut at {MAX_CHARACTERS:,} characters"
        for name, value in fields.items()
        if value
        and (len(value) if isinstance(value, str) else sum(map(len, value))) >= MAX_CHARACTERS
    ]


def _first(tree: Tree, base: str, written: str) -> str | None:
    selector, name = Pick.parse(written)
    nodes = select(tree, selector)
    return _value(nodes[0], name, base) if nodes else None


def _all(tree: Tree, base: str, written: str) -> list[str]:
    selector, name = Pick.parse(written)
    values, room = [], MAX_CHARACTERS
    for node in select(tree, selector):
        value = _value(node, name, base)
        if value is not None:
            values.append(value[:room])
            room -= len(value)
            if room <= 0:
                break
    return values


def _value(node: Element, name: str | None, base: str) -> str | None:
    if name is None:
        shown = copy(node)
        if node.tag not in INVISIBLE:
            shown.remove(",".join(INVISIBLE))
        return clean(lines(shown))[:MAX_CHARACTERS]
    if name not in node.attrs:
        return None
    value = clean(attribute(node, name))[:MAX_CHARACTERS]
    if name.endswith("srcset"):
        return re.sub(r"(^|,\s*)([^\s,]\S*[^\s,])", lambda m: m[1] + _url(m[2], base), value)
    return _url(value, base) if value and _holds_url(node, name) else value


def _holds_url(node: Element, name: str) -> bool:
    if name == "content":
        names = (attribute(node, each) for each in ("property", "name", "itemprop"))
        return any(map(_META_WITH_URL.fullmatch, names))
    return _HOLDS_URL.fullmatch(name) is not None


def _url(reference: str, base: str) -> str:
    return urls.absolute(reference, base) or reference
