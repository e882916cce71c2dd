"""XML from the web, which may be sloppy or hostile."""

import re
from xml.etree.ElementTree import Element, ParseError, TreeBuilder, XMLParser

from crawler.page.encoding import decode

_BARE_AMPERSAND = re.compile(
    rb"(?s)(<!\[CDATA\[.*?(?:\]\]>|\Z))|&(?!(?:amp|lt|gt|quot|apos|#\d+|#x[\da-fA-F]+);)"
)
_CONTROLS = bytes([*range(9), 11, 12, *range(14, 32)])


class _Builder(TreeBuilder):
    def doctype(self, *_declaration: object) -> None:
        raise ValueError("it is a page, or has a DTD")  # entities can be declared only there


def repaired(xml: bytes) -> bytes:
    """Much is written by templates that escape nothing."""
    return _BARE_AMPERSAND.sub(lambda m: m[1] or b"&amp;", xml.translate(None, _CONTROLS))


def parse_xml(body: bytes) -> Element:
    """Raises a ValueError that says why it cannot be read."""
    parser = XMLParser(target=_Builder(), encoding="utf-8")
    try:
        parser.feed(repaired(decode("text/xml", body).strip().encode()))
        return parser.close()
    except ParseError:
        raise ValueError("it is damaged") from None


def local_name(element: Element) -> str:
    return element.tag.rpartition("}")[2]
