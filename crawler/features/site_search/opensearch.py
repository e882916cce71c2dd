"""How to search a site, as its description in OpenSearch 1.1 and its parameter extension says."""

import re
from collections.abc import Iterator
from urllib.parse import quote
from xml.etree.ElementTree import Element

from w3lib.encoding import resolve_encoding

from crawler.features.site_search.form import SearchForm
from crawler.features.site_search.html_forms import MAX_TEMPLATE, STAND_IN, checked
from crawler.text.xml import local_name, parse_xml
from crawler.url import urls

RESULTS_PER_PAGE = 50

_NAMESPACE = "http://a9.com/-/spec/opensearch/1.1/"
_PARAMETER = re.compile(r"\{([^{}?]*)(\??)\}")


def in_description(url: str, body: bytes) -> SearchForm | None:
    """Return its first search that a GET answers with a page. Damage raises a ValueError."""
    root = parse_xml(body)
    if "closed" in map(str.lower, _texts(root, "SyndicationRight")):
        return None  # the site allows no client to search it
    label, encoding = _input_encoding(root)
    languages = _texts(root, "Language") or ["*"]
    shared = {
        "searchTerms": STAND_IN,
        "count": str(RESULTS_PER_PAGE),
        "language": "*" if "*" in languages else languages[0],
        "inputEncoding": label,
        "outputEncoding": next(iter(_texts(root, "OutputEncoding")), "UTF-8"),
    }
    names = (name for each in root.iter() for name, uri in each.items() if uri == _NAMESPACE)
    prefixes = ["", *dict.fromkeys(f"{local_name(name)}:" for name in names)][:10]
    for element in filter(_gives_a_page_by_get, root):
        values = shared | {
            "startPage": element.get("pageOffset", "1").strip(),
            "startIndex": element.get("indexOffset", "1").strip(),
        }
        known = {prefix + name: value for prefix in prefixes for name, value in values.items()}
        filled = _filled(element, known, encoding)
        if filled and (form := checked(urls.resolve(filled, url), encoding)):
            return form
    return None


def _texts(root: Element, name: str) -> list[str]:
    texts = ((each.text or "").strip()[:100] for each in root if local_name(each.tag) == name)
    return list(filter(None, texts))


def _input_encoding(root: Element) -> tuple[str, str]:
    """Return the label and the codec to ask in. UTF-8 comes first, since it has every letter."""
    offered = [(label, resolve_encoding(label)) for label in _texts(root, "InputEncoding")]
    known = [(label, codec) for label, codec in offered if codec]
    if not known or any(codec.startswith("utf") for _, codec in known):
        return "UTF-8", "utf-8"
    return known[0]


def _gives_a_page_by_get(element: Element) -> bool:
    methods = (value for name, value in element.items() if local_name(name) == "method")
    return (
        local_name(element.tag) == "Url"
        and "html" in element.get("type", "").lower()
        and "results" in (element.get("rel", "").lower().split() or ["results"])
        and all(method.strip().lower() in ("", "get") for method in methods)
    )


def _filled(element: Element, known: dict[str, str], encoding: str) -> str | None:
    """Return the URL of the first page, or None if it needs a parameter that we do not know."""

    def value_of(parameter: re.Match[str]) -> str:
        return quote(known.get(parameter[1], ""), "*")

    def is_needed(field: str) -> bool:
        """Tell whether the site would search for something else without this field."""
        parameter = _PARAMETER.fullmatch(field.partition("=")[2])
        if parameter is None or not parameter[2]:
            return bool(field)
        name = parameter[1].rpartition(":")[2]
        is_telling = name == "searchTerms" or (name == "inputEncoding" and encoding != "utf-8")
        return is_telling and parameter[1] in known

    place, query = _split(element.get("template", "").strip()[: 2 * MAX_TEMPLATE])
    fields = filter(is_needed, [*query.split("&"), *_fields(element, encoding)])
    template = f"{place}?{'&'.join(fields)}".removesuffix("?")
    required = (name for name, is_optional in _PARAMETER.findall(template) if not is_optional)
    if len(template) > MAX_TEMPLATE or not all(name in known for name in required):
        return None
    return _PARAMETER.sub(value_of, template)


def _split(template: str) -> tuple[str, str]:
    """Part the query from what is before it. A question mark within a parameter begins none."""
    place, *query = re.split(r"\?(?!\})", template.partition("#")[0], maxsplit=1)
    return place, "".join(query)


def _fields(element: Element, encoding: str) -> Iterator[str]:
    """Yield the fields that are written as elements: Firefox's `Param`, or else `Parameter`."""
    for child in element:
        name, value = child.get("name"), child.get("value", "")
        if name and local_name(child.tag) in ("Param", "Parameter"):
            if child.get("minimum") == "0" and _PARAMETER.fullmatch(value):
                value = f"{value.rstrip('?}')}?}}"
            yield "=".join(
                quote(each, "{}?:", encoding, "xmlcharrefreplace") for each in (name, value)
            )
