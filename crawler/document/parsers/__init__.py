"""From a body to a `Document`, by the parser for its media type."""

from collections.abc import Callable
from importlib import import_module

from crawler.document import media
from crawler.document.document import Document
from crawler.document.known_links import KnownLinks
from crawler.document.limits import DEFAULT_LIMITS, PageLimits
from crawler.document.parsers import plain

Parser = Callable[[str, str, bytes, PageLimits, KnownLinks], Document]
"""A function with the arguments of `parse` that does no I/O, and gives one body one document."""


def _html(
    url: str, content_type: str, body: bytes, limits: PageLimits, known: KnownLinks
) -> Document:
    from crawler.document.parsers import (
        html,  # late: a spec and a planner only ask what is READABLE
    )

    return html.parse(url, content_type, body, limits, known)


def _loaded_late(module: str) -> Parser:
    """Return a parser that imports its module when it is first used."""
    # Most crawls read no such file, and should not wait for its library.

    def parse(
        url: str, content_type: str, body: bytes, limits: PageLimits, _: KnownLinks
    ) -> Document:
        read: Callable[..., Document] = import_module(f"{__name__}.{module}").parse
        return read(url, media.media_type(content_type), body, limits)

    return parse


PARSERS: dict[str, Parser] = {
    **dict.fromkeys(media.HTML_TYPES, _html),
    "text/*": plain.parse,
    media.PDF: _loaded_late("pdf"),
    media.DOCX: _loaded_late("docx"),
}
"""The parser for each media range. The most exact range counts."""

READABLE = media.MediaTypes(frozenset(PARSERS))
"""The media types with text that a goal could match."""


def parse(
    url: str,
    content_type: str,
    body: bytes,
    limits: PageLimits = DEFAULT_LIMITS,
    known: KnownLinks | None = None,
) -> Document:
    """Parse a body, or raise a TooComplexError if it is beyond the limits."""
    media_type = media.media_type(content_type)
    for media_range in media.ranges_of(media_type):
        if parser := PARSERS.get(media_range):
            return parser(url, content_type, body, limits, known or KnownLinks())
    return Document(url, media_type)
