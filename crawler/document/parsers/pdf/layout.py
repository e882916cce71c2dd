"""A PDF's pages as headings, paragraphs, lists and tables in reading order, by LiteParse."""

import tempfile
from collections.abc import Iterator

from liteparse import LiteParse, ParsedPage

from crawler.document.limits import ask_for_time

PAGES_AT_ONCE = 200
"""The number of pages that have a parser's time limit to themselves."""


def laid_out(body: bytes, count: int) -> Iterator[ParsedPage]:
    """Yield so many pages from the first on, less those that are broken."""
    # Given bytes, LiteParse guesses their type, and hands other types to programs such as
    # LibreOffice. It believes a file's name.
    with tempfile.NamedTemporaryFile(suffix=".pdf") as file:
        file.write(body)
        file.flush()
        for first in range(1, count + 1, PAGES_AT_ONCE):
            if first > 1:
                ask_for_time.get()()
            yield from _parser(first, min(first + PAGES_AT_ONCE - 1, count)).parse(file.name).pages


def _parser(first: int, last: int) -> LiteParse:
    return LiteParse(
        target_pages=f"{first}-{last}",
        extract_blocks=True,
        extract_annotations=True,
        extract_form_fields=True,
        extract_links=False,
        keep_headers_footers=True,  # its own rule also takes lines of the body
        ocr_enabled=False,  # it would download a model
        continue_on_page_error=True,
        quiet=True,
    )
