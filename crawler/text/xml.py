"""XML from the web, which may be sloppy or hostile."""

import re
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from crawler.text.encoding import decode

_AMPERSAND = re.compile(
    rb"(?s)(<!\[CDATA\[.*?(?:\]\]>|\Z))"
    rb"|&(?!(?:amp|lt|gt|quot|apos);)(?:#(\d{1,10}|x[\da-fA-F]{1,10});)?"
)
_CONTROLS = bytes([*range(9), 11, 12, *range(14, 32)])


class DoctypeError(ValueError):
    """XML that has a DTD, which is the only place where entities can be declared."""


def new_parser() -> expat.XMLParserType:
    """Return a streaming parser of UTF-8, which raises a DoctypeError at a DTD."""

    def refuse_doctype(*_declaration: object) -> None:
        raise DoctypeError("it is a page, or has a DTD")

    parser = expat.ParserCreate("utf-8")
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = refuse_doctype
    return parser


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


def parse_xml(body: bytes) -> Element:
    """Return the root of a small file, or raise a ValueError that says why it cannot be read."""
    builder, parser = TreeBuilder(), new_parser()
    parser.StartElementHandler = builder.start
    parser.EndElementHandler = builder.end
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(repaired(decode("text/xml", body).strip().encode()), True)
    except expat.ExpatError:
        raise ValueError("it is damaged") from None
    return builder.close()


def local_name(name: str) -> str:
    """Return the name of an element or an attribute without its prefix."""
    return name.rpartition(":")[2]
