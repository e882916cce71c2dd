"""A response body, read as a browser would read it."""

import re
from functools import cached_property

from selectolax.lexbor import LexborHTMLParser, SelectolaxError
from w3lib.encoding import html_to_unicode

from crawler.page.content import BLOCKS, INVISIBLE, Content, main_content
from crawler.page.links import Link, find_links
from crawler.page.media import HTML_TYPES, is_readable, media_type
from crawler.page.text import clean, collapse

MAX_TITLE = 1000

_LANGUAGE = re.compile(r"""(?i)<html\b[^<>]*?\blang\s*=\s*["']?([a-z]+)""")


def decode(content_type: str, body: bytes) -> str:
    # w3lib panics, past `except Exception`, on a body that ends in "<meta".
    padding = b"\n" if body[-5:].lower() == b"<meta" else b""
    return html_to_unicode(content_type, body + padding)[1]


def main_text(content_type: str, body: bytes) -> str | None:
    """The text of a body's main content. None for media without text."""
    if not is_readable(media := media_type(content_type)):
        return None
    decoded = decode(content_type, body)
    return main_content(LexborHTMLParser(decoded)).text if media in HTML_TYPES else decoded


def check_selector(selector: str) -> None:
    try:
        LexborHTMLParser("").css_first(selector)
    except SelectolaxError:
        raise ValueError(f"{selector!r} is not a valid CSS selector") from None


class Document:
    """The title, visible text and links of one response. Other media have none of them."""

    def __init__(self, url: str, content_type: str, body: bytes = b"") -> None:
        self.url = url
        self.media_type = media_type(content_type)
        self.title = ""
        self.text = ""
        self.links: list[Link] = []
        self._html: str | None = None
        if not is_readable(self.media_type):
            return
        decoded = decode(content_type, body)
        if self.media_type in HTML_TYPES:
            self._html = decoded
            self._read(LexborHTMLParser(decoded))
        else:
            self.text = collapse(decoded)

    @property
    def is_html(self) -> bool:
        return self._html is not None

    @cached_property
    def content(self) -> Content:
        return main_content(self.tree()) if self.is_html else Content(self.text)

    @cached_property
    def language(self) -> str:
        """As the page declares it, such as `de`. Empty if it does not."""
        declared = _LANGUAGE.search(self._html or "", 0, 5000)
        return declared[1].lower() if declared else ""

    def tree(self) -> LexborHTMLParser:
        """The page as it was sent. Parsed anew each time, because its readers change it."""
        return LexborHTMLParser(self._html or "")

    def has_element(self, selector: str) -> bool:
        return self.is_html and self.tree().css_first(selector) is not None

    def _read(self, tree: LexborHTMLParser) -> None:
        if (title := tree.css_first("title:not(svg title)")) is not None:
            self.title = clean(title.text())[:MAX_TITLE]
        # Words part at the edge of a block, but not at the edge of <b> or <span>.
        for block in tree.css(BLOCKS):
            block.insert_before(" ")
            block.insert_after(" ")
        # <noscript> goes later: its links are meant for clients like this one.
        tree.strip_tags(["script", "style"])
        self.links = find_links(tree, self.url)
        tree.strip_tags(INVISIBLE)
        if tree.body is not None:
            self.text = collapse(tree.body.text())
