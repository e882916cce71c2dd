"""XML from the web, which may be sloppy or hostile."""

import re
from xml.etree.ElementTree import Element, ParseError, TreeBuilder, XMLParser

from crawler.page.encoding import decode

_AMPERSAND = re.compile(
    rb"(?s)(<!\[CDATA\[.*?(?:\]\]>|\Z))"
    rb"|&(?!(?:amp|lt|gt|quot|apos);)(?:#(\d{1,10}|x[\da-fA-F]{1,10});)?"
)
_CONTROLS = bytes([*range(9), 11, 12, *range(14, 32)])


class _Builder(TreeBuilder):
    def __init__(self) -> None:
        super().__init__()
        self.namespaces: dict[str, str] = {}

    def start_ns(self, prefix: str, uri: str) -> None:
        self.namespaces[prefix] = uri

    def doctype(self, *_declaration: object) -> None:
        raise ValueError("it is a page, or has a DTD")  # entities can be declared only there


def repaired(xml: bytes) -> bytes:
    """Escape each ampersand that XML would refuse. Many templates escape nothing."""
    return _AMPERSAND.sub(_escaped, xml.translate(None, _CONTROLS))


def _escaped(found: re.Match[bytes]) -> bytes:
    section, number = found.groups()
    if section or (number and _is_character(number)):
        return found[0]
    return b"&amp;" + found[0][1:]


def _is_character(number: bytes) -> bool:
    code = int(number[1:], 16) if number.startswith(b"x") else int(number)
    return (
        code in (9, 10, 13)
        or 32 <= code < 0xD800
        or 0xE000 <= code < 0xFFFE
        or 0xFFFF < code <= 0x10FFFF
    )


def parse_xml(body: bytes) -> tuple[Element, dict[str, str]]:
    """Return the root, and each prefix's namespace. A ValueError says why it cannot be read."""
    builder = _Builder()
    parser = XMLParser(target=builder, encoding="utf-8")
    try:
        parser.feed(repaired(decode("text/xml", body).strip().encode()))
        return parser.close(), builder.namespaces
    except ParseError:
        raise ValueError("it is damaged") from None


def local_name(name: str) -> str:
    """Return the name of an element or an attribute without its namespace."""
    return name.rpartition("}")[2]
