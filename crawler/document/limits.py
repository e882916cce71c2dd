"""How much of one page is read."""

from collections.abc import Callable
from contextvars import ContextVar
from typing import NamedTuple


class PageLimits(NamedTuple):
    """The most characters in a URL, and the most links and elements on a page.

    Of a PDF or a Word file: the most pages, characters, and pages that are read by OCR.
    """

    url_length: int = 8192
    links: int = 50_000
    elements: int = 500_000
    document_pages: int = 1000
    document_characters: int = 3_000_000
    scanned_pages: int = 100
    routes: bool = False
    """Whether a link's hash route is read, which only a browser can follow."""


DEFAULT_LIMITS = PageLimits()

ask_for_time: ContextVar[Callable[[], None]] = ContextVar("ask_for_time", default=lambda: None)
"""What a parser calls to have its time limit start again."""


class Omission(NamedTuple):
    """What a limit has left out of a page, in words, and the limit's field in the settings."""

    note: str
    setting: str | None = None
