"""What a page says about itself: in meta tags, in JSON-LD, and failing those in its markup."""

import json
import re
from collections.abc import Iterator
from html import unescape
from typing import Any

from turbohtml import Element

from crawler.document.document import Document
from crawler.text.plain import clean, without_controls

MAX_VALUE = 2000
MAX_JSON_LD = 500_000
"""The most characters that are read of all of a page's blocks of JSON-LD."""
MAX_DEPTH = 40

_METAS = {
    "description": "description og:description twitter:description dc.description",
    "language": "content-language language dc.language og:locale",
    "author": "author article:author citation_author dc.creator dcterms.creator",
    "published": (
        "article:published_time datepublished citation_publication_date citation_date "
        "dcterms.issued dc.date.issued dcterms.created dc.date date pubdate"
    ),
    "modified": "article:modified_time og:updated_time datemodified dcterms.modified last-modified",
}
_SCHEMA = {
    "description": "description",
    "language": "inLanguage",
    "author": "author",
    "published": "datePublished",
    "modified": "dateModified",
}
_ELEMENTS = {
    "author": "[itemprop=author] [itemprop=name],[itemprop=author]:not(:has(*)),a[rel~=author]",
    "published": (
        "[itemprop=datePublished],time[pubdate],time.published,.published[title],"
        "article time:not(.updated)"
    ),
    "modified": "[itemprop=dateModified],time.updated",
}
# Without one of these there is no such element, and the page need not be parsed again.
_ELEMENT_SIGNS = ("<time", "datePublished", "dateModified", 'published"', 'author"', "=author")
_NOT_THE_PAGE = frozenset({"WebSite", "Organization", "Person", "ImageObject", "Comment"})
_WRAPPING = re.compile(r"\A\s*(?://|/\*)?\s*(?:<!--|<!\[CDATA\[)(?:\s*\*/)?")


def metadata_of(document: Document) -> dict[str, Any]:
    """Return the fields of `crawler.records.Metadata`. Each is as the page has it, or None."""
    metas = {name.lower(): content for name, content in reversed(document.metas) if content.strip()}
    json_ld = json_ld_of(document)
    things = [each for each in things_in(json_ld) if _NOT_THE_PAGE.isdisjoint(types_of(each))]
    found = {}
    for field, names in _METAS.items():
        said = [document.language_tag] if field == "language" else []
        said += [metas[name] for name in names.split() if name in metas]
        said += [", ".join(names_in(thing.get(_SCHEMA[field]))) for thing in things]
        found[field] = next((each for each in said if each and not each.startswith("http")), "")
    missing = [field for field in _ELEMENTS if not found[field]]
    if missing and any(sign in (document.html or "") for sign in _ELEMENT_SIGNS):
        tree = document.tree()
        for field in missing:
            if node := tree.select_one(_ELEMENTS[field]):
                found[field] = _value(node)
    found["language"] = found["language"].replace("_", "-")
    values = {field: clean(value)[:MAX_VALUE] or None for field, value in found.items()}
    return values | {"json_ld": json_ld}


def json_ld_of(document: Document) -> list[dict[str, Any]]:
    """Return the objects of the page's blocks. One that is not JSON, or too large, is left out."""
    objects, room = [], MAX_JSON_LD
    for block in document.json_ld:
        if len(block) <= room:
            room -= len(block)
            try:
                # Pages leave line breaks in strings, and a semicolon or a comment's end behind.
                value, _ = json.JSONDecoder(strict=False).raw_decode(
                    _WRAPPING.sub("", block).strip()
                )
                objects += [each for each in listed(_storable(value)) if isinstance(each, dict)]
            except (ValueError, RecursionError):
                continue
    return objects


def things_in(json_ld: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    """Yield each object and each member of its graph. A member that names another gets that one."""
    for top in json_ld:
        members = [each for each in listed(top.get("@graph")) if isinstance(each, dict)]
        by_id = {str(each.get("@id")): each for each in members if "@id" in each}
        for thing in (top, *members):
            yield {
                key: [
                    by_id.get(str(each.get("@id")), each) if isinstance(each, dict) else each
                    for each in listed(value)
                ]
                for key, value in thing.items()
            }


def types_of(thing: dict[str, Any]) -> list[str]:
    return names_in(thing.get("@type"))


def names_in(value: Any) -> list[str]:
    """Return the names in a value of JSON-LD: a text, a thing with a name, or a list of either."""
    names = (each.get("name") if isinstance(each, dict) else each for each in listed(value))
    return [unescape(name) for name in names if isinstance(name, str) and name]


def listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [] if value is None else [value]


def _value(node: Element) -> str:
    names = ("datetime", "content") if node.tag == "a" else ("datetime", "content", "title")
    return next(filter(None, map(node.attr, names)), "") or node.text


def _storable(value: Any, depth: int = 0) -> Any:
    """Return a value less what Python reads as JSON but a database or another reader refuses."""
    if depth > MAX_DEPTH:
        raise ValueError("nested too deeply")
    if isinstance(value, dict):
        return {without_controls(key): _storable(each, depth + 1) for key, each in value.items()}
    if isinstance(value, list):
        return [_storable(each, depth + 1) for each in value]
    if isinstance(value, str):
        return without_controls(value)
    return value if value is None or abs(value) < 1e300 else None
