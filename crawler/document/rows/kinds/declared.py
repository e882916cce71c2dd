"""The things that a page declares in JSON-LD, microdata or RDFa, in one form."""

import re
from collections.abc import Iterator
from contextlib import suppress
from html import unescape
from typing import Any

from turbohtml import Element, MicrodataItem, RdfaItem

from crawler.document.document import Document
from crawler.document.dom import Tree, attribute, body_of, parse_html
from crawler.document.extract.blocks import lines
from crawler.document.extract.metadata import MAX_DEPTH, json_ld_of, listed
from crawler.text.plain import as_seen, clean

MAX_TEXT = 20_000
MAX_THINGS = 2000

_WITHOUT_VOCABULARY = re.compile(r".*[/#:]")
_TAG = re.compile(r"</?[a-z][a-z0-9]*(\s[^<>]*)?/?>")
_OTHERWISE_MEANT = (
    ":is([itemprop][content], a[itemprop=name], a[itemprop=headline], a[itemprop=author])"
    ":not(html, meta, [itemscope])"
)
_HOLDING_OWN = ("@graph", "mainentity", "about", "object", "itemoffered")
_HOLDING_LISTED = ("itemlistelement", "item", "subevent", "subevents", "event", "events")


class Thing:
    """An object in schema.org's terms. Its properties are named in small letters."""

    def __init__(self, properties: dict[str, Any], by_id: dict[str, dict[str, Any]]) -> None:
        whole = by_id.get(str(properties.get("@id")), {}) | properties
        self._values = {_term(name).lower(): listed(value) for name, value in whole.items()}
        self._by_id = by_id
        types = (each for name in self._values.get("@type", ()) for each in str(name).split())
        self.types = {_term(each) for each in types}

    def things(self, *names: str) -> list["Thing"]:
        """Return the objects under these properties."""
        values = (value for name in names for value in self._values.get(name, ()))
        return [Thing(each, self._by_id) for each in values if isinstance(each, dict)]

    def values(self, name: str) -> list["Thing | str"]:
        """Return a property's objects and its texts. A text keeps its lines."""
        return [
            Thing(each, self._by_id) if isinstance(each, dict) else _plain(str(each))
            for value in self._values.get(name, ())
            for each in listed(value)
            if isinstance(each, dict | str | int | float) and not isinstance(each, bool)
        ]

    def texts(self, name: str) -> list[str]:
        """Return a property's texts, with the name of each object in its place."""
        texts = (each._name if isinstance(each, Thing) else each for each in self.values(name))
        return list(filter(None, map(clean, texts)))

    def text(self, *names: str) -> str | None:
        """Return the first text under the first of these properties that has one."""
        return next((text for name in names for text in self.texts(name)), None)

    def term(self, name: str) -> str | None:
        """Return `InStock` for `https://schema.org/InStock`."""
        found = self.text(name) or next((t.text("@id") for t in self.things(name)), None)
        return found and _term(found)

    @property
    def _name(self) -> str:
        names = (*self.values("name"), *self.values("@value"))
        return next((each for each in names if isinstance(each, str)), "")


def things_of(document: Document, tree: Tree) -> Iterator[tuple[Thing, bool]]:
    """Yield each thing with whether it is an entry of a list.

    What a thing only refers to, such as a product that is related or reviewed, is left out.
    """
    tops, html = json_ld_of(document), document.html or ""
    with suppress(RecursionError):  # items that refer to each other in a circle
        items = [*(_microdata(tree) if "itemscope" in html else ())]
        tops += [
            _as_json(item, 0) for item in (*items, *(tree.rdfa() if "typeof=" in html else ()))
        ]
    members = (each for top in tops for each in (top, *listed(top.get("@graph"))))
    by_id = {str(each["@id"]): each for each in members if isinstance(each, dict) and "@id" in each}
    level = [(Thing(top, by_id), False) for top in tops]
    for _ in range(4):
        yield from level
        level = [
            (inner, is_listed or names is _HOLDING_LISTED)
            for thing, is_listed in level
            for names in (_HOLDING_OWN, _HOLDING_LISTED)
            for inner in thing.things(*names)
        ][:MAX_THINGS]


def _microdata(tree: Tree) -> list[MicrodataItem]:
    """Return the items as their authors mean them, which is not always what the standard says.

    schema.org's own examples put `content` on any element, and a link is often a name.
    """
    for node in tree.select(_OTHERWISE_MEANT):
        value = node.attr("content") or node.text
        node.insert_before(
            Element("meta", {"itemprop": attribute(node, "itemprop"), "content": value})
        )
        del node.attrs["itemprop"]
    return tree.microdata()


def _as_json(item: MicrodataItem | RdfaItem, depth: int) -> dict[str, Any]:
    if depth > MAX_DEPTH:
        return {}
    return {"@type": item.type} | {
        name: [each if isinstance(each, str) else _as_json(each, depth + 1) for each in values]
        for name, values in item.properties.items()
    }


def _term(name: str) -> str:
    return _WITHOUT_VOCABULARY.sub("", name[:200].rstrip("/"))


def _plain(text: str) -> str:
    """Return a declared text as a reader would see it. Many have markup, escaped or not."""
    text = unescape(text[:MAX_TEXT])
    if _TAG.search(text) and (body := body_of(parse_html(text))):
        body.remove("script,style")
        text = lines(body)
    return as_seen(text).strip()
