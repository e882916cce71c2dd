"""From a body to a `Document`, by the parser for its media type."""

from collections.abc import Callable

from selectolax.lexbor import LexborHTMLParser

from crawler.page import media
from crawler.page.document import Document
from crawler.page.encoding import decode, encoding_of
from crawler.page.extract.content import main_content
from crawler.page.known_links import KnownLinks
from crawler.page.limits import DEFAULT_LIMITS, PageLimits
from crawler.page.parsers import html, plain

Parser = Callable[[str, str, bytes, PageLimits, KnownLinks], Document]
"""It takes the arguments of `parse`, does no I/O, and gives the same document for the same body."""

PARSERS: dict[str, Parser] = {
    **dict.fromkeys(media.HTML_TYPES, html.parse),
    "text/*": plain.parse,
}
"""By media range. The most exact one counts."""

READABLE = media.MediaTypes(frozenset(PARSERS))
"""Those with text that a goal could match."""


def parse(
    url: str,
    content_type: str,
    body: bytes,
    limits: PageLimits = DEFAULT_LIMITS,
    known: KnownLinks | None = None,
) -> Document:
    """Raises a TooComplexError for a body beyond the limits."""
    media_type = media.media_type(content_type)
    for media_range in media.ranges_of(media_type):
        if parser := PARSERS.get(media_range):
            return parser(url, content_type, body, limits, known or KnownLinks())
    return Document(url, media_type)


def main_text(content_type: str, body: bytes) -> str | None:
    """The text of a stored body's main content. None for media without text."""
    media_type = media.media_type(content_type)
    if media_type not in media.HTML_TYPES:
        return decode(content_type, body) if media_type in READABLE else None
    markup = html.markup_of(media_type, encoding_of(content_type, body), body)
    return main_content(LexborHTMLParser(markup)).text
