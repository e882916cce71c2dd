"""The ways, besides anchors and frames, in which plain HTML and its headers name another page."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from selectolax.lexbor import LexborHTMLParser, LexborNode

TAGS = ("embed", "object", "select", "form")
"""Those that are searched besides <link> and <meta>."""
MAX_FRAMES = 20
MAX_SRCDOC = 20_000

_RELATIONS = frozenset(
    """next prev previous first last start begin end up top index contents toc chapter section
    subsection appendix glossary help author license copyright archives enclosure""".split()  # noqa: SIM905
)
_DOCUMENT_TYPE = re.compile(r"(?i)|text/(x?html|csv)|application/(xhtml|pdf|epub|msword|vnd\.o).*")
_FULL_TEXTS = frozenset({"citation_pdf_url", "citation_fulltext_html_url", "eprints.document_url"})
# An option's value is mostly a code, such as "de" or "1/2".
_URL = re.compile(
    r"(?i)(https?://|\.{0,2}/[\w?])\S*|[\w/.-]+\.([sx]?html?|php|aspx?|jsp|pdf)(\?\S*)?"
)
_LINK_HEADER = re.compile(r"""<([^<>]*+)>((?:"[^"]*+"|[^<"])*+)""")
_PARAMETER = re.compile(r"""(\w++)\s*+=\s*+(?:"([^"]*+)"|([^\s;,]*+))""")


class Reference(NamedTuple):
    """A URL as it is written, with the words that go with it and the element that has it."""

    written: str
    label: str
    element: str


def in_elements(elements: Iterable[LexborNode]) -> Iterator[Reference]:
    for node in elements:
        said = node.attrs
        match node.tag:
            case "link" if "style" in said.sget("rel"):  # as most are
                pass
            case "link" if _names_a_page(attributes := _attributes(node)):
                label = said.sget("title") or said.sget("rel")
                yield Reference(attributes.get("href", ""), label, f"link.{said.sget('rel')}")
            case "meta" if said.sget("name").lower() in _FULL_TEXTS:
                yield Reference(said.sget("content"), "", "meta")
            case "embed" | "object":
                written = said.sget("src") or said.sget("data")
                yield Reference(written, said.sget("title") or said.sget("aria-label"), node.tag)
            case "select":
                for option in node.css("option[value]"):
                    if _URL.fullmatch(written := option.attrs.sget("value")[:2000].strip()):
                        yield Reference(written, option.text(), "select option")
            case "form" if _is_a_link(node):
                button = node.css_first("[value]")
                label = node.text().strip() or (button.attrs.sget("value") if button else "")
                yield Reference(said.sget("action"), label, "form")


def in_attributes(tree: LexborHTMLParser, markup: str) -> Iterator[Reference]:
    """These are rare, so the tree is searched only if the markup has their name."""
    for name, selector in (
        ("cite", ":is(blockquote,q,ins,del)[cite]"),
        ("longdesc", "[longdesc]"),
        ("xlink:href", "svg a"),
    ):
        for node in tree.css(selector) if f" {name}=" in markup else ():
            label = node.text() if node.tag == "a" else ""
            yield Reference(_attributes(node).get(name, ""), label, node.tag or "")
    for frame in tree.css("iframe[srcdoc]")[:MAX_FRAMES] if " srcdoc=" in markup else ():
        for link in LexborHTMLParser(frame.attrs.sget("srcdoc")[:MAX_SRCDOC]).css("a[href]"):
            yield Reference(link.attrs.sget("href"), link.text(), "iframe a")


def in_link_headers(values: Iterable[str]) -> Iterator[Reference]:
    """RFC 8288."""
    for written, parameters in _LINK_HEADER.findall(", ".join(values)):
        said = {name.lower(): a or b for name, a, b in _PARAMETER.findall(parameters)}
        if _names_a_page(said):
            yield Reference(written, said.get("title") or said["rel"], f"link.{said['rel']}")


def _attributes(node: LexborNode) -> dict[str, str]:
    return {name: value or "" for name, value in node.attributes.items()}


def _names_a_page(said: Mapping[str, str]) -> bool:
    """A feed, a style sheet and the same page for another device do not."""
    relations = set(said.get("rel", "").lower().split())
    if relations != {"alternate"}:
        return not _RELATIONS.isdisjoint(relations)
    is_document = _DOCUMENT_TYPE.fullmatch(said.get("type", "")) is not None
    return is_document and bool(said.get("hreflang") or (said.get("type") and "media" not in said))


def _is_a_link(form: LexborNode) -> bool:
    """A button that asks for a page, and has nothing to send."""
    is_get = form.attrs.sget("method").lower() in ("", "get")
    fields = form.css_first("[name],select,textarea,input:not([type=submit],[type=image])")
    return is_get and fields is None and form.css_first("button,input") is not None
