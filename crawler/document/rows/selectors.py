"""The values that a user picks from a page with CSS selectors."""

import re
from collections.abc import Iterable
from copy import copy
from typing import NamedTuple, Self

from turbohtml import Element

from crawler.document.css import check_selector, select, select_in
from crawler.document.dom import Tree, attribute
from crawler.document.extract.blocks import INVISIBLE, lines
from crawler.document.rows.asked import MAX_CHARACTERS, Asked, Fields, Rows, size_of
from crawler.errors import count
from crawler.text.plain import clean
from crawler.url import urls

# Matches that lie within each other repeat their text.
MAX_VALUE = 1_000_000
"""The most characters in all the values of one field."""

_ATTRIBUTE = re.compile(r"(?s)(.*[^\\])@([^\s@\]\"')]+)")
_HOLDS_URL = re.compile(r"(.*[-_:])?(href|src|url|action|poster|cite|background|original)|data")
_META_WITH_URL = re.compile(r"(?i)(.*:)?(image|video|audio|\w*url)")


class Pick(NamedTuple):
    """A selector, with the attribute to take if it is not the text."""

    selector: str
    attribute: str | None

    @classmethod
    def parse(cls, written: str) -> Self:
        """Read a pick such as `img.hero@src`, or raise a ValueError. `@src` is the item's own."""
        is_of_item = written.strip().startswith("@")
        parts = _ATTRIBUTE.fullmatch(f":scope{written.strip()}" if is_of_item else written.strip())
        pick = cls(parts[1], parts[2].lower()) if parts else cls(written, None)
        check_selector(pick.selector)
        return pick


def by_selectors(tree: Tree, base: str, asked: Asked, most: int) -> Rows:
    """Return the fields of a page or, with `each`, those of up to `most` items."""
    picks = {n: Pick.parse(w if isinstance(w, str) else w[0]) for n, w in asked.selectors.items()}
    lists = {name for name, wanted in asked.selectors.items() if not isinstance(wanted, str)}

    def record(matches: Iterable[list[Element]]) -> Fields:
        return {
            name: (_all if name in lists else _first)(nodes, pick.attribute, base)
            for (name, pick), nodes in zip(picks.items(), matches, strict=True)
        }

    if asked.each is None:
        fields = record(select(tree, pick.selector) for pick in picks.values())
        return Rows(fields, notes=_cuts([fields]))
    items = select(tree, asked.each)[:most]
    records, room = [], MAX_CHARACTERS
    for matches in zip(*(select_in(tree, items, p.selector) for p in picks.values()), strict=True):
        records.append(record(matches))
        if room < 0:
            break  # one too many, so that the list is known to be cut
        room -= size_of(records[-1])
    reason = f"{count(len(items), 'element')} {'matches' if len(items) == 1 else 'match'}"
    return Rows({}, records, float(bool(items)), reason, _cuts(records))


def _cuts(records: list[Fields]) -> list[str]:
    """Say of each field that has reached the limit that it is cut."""
    cut = {n: None for each in records for n in each if size_of({n: each[n]}) >= MAX_VALUE}
    return [f"the field {name} is cut at {MAX_VALUE:,} characters" for name in cut]


def _first(nodes: list[Element], name: str | None, base: str) -> str | None:
    return _value(nodes[0], name, base) if nodes else None


def _all(nodes: list[Element], name: str | None, base: str) -> list[str]:
    values, room = [], MAX_VALUE
    for node in nodes:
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
        return clean(lines(shown))[:MAX_VALUE]
    if name not in node.attrs:
        return None
    value = clean(attribute(node, name))[:MAX_VALUE]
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
