"""A response body, read as a browser would read it."""

import re

from selectolax.lexbor import LexborHTMLParser, SelectolaxError
from w3lib.encoding import html_to_unicode

from crawler.page.links import Link, find_links
from crawler.page.text import clean, collapse

MAX_TITLE = 1000

HTML_TYPES = frozenset({"text/html", "application/xhtml+xml"})
INVISIBLE = ["script", "style", "noscript", "template"]
BLOCKS = (
    "address,article,aside,blockquote,br,button,caption,dd,details,div,dl,dt,fieldset,figcaption,"
    "figure,footer,form,h1,h2,h3,h4,h5,h6,header,hr,legend,li,main,nav,ol,option,p,pre,section,"
    "summary,table,td,th,tr,ul"
)


def media_type(content_type: str) -> str:
    """`text/html` for `Text/HTML; charset=utf-8`. Browsers try an unlabelled body as HTML."""
    return clean(re.split("[;,]", content_type)[0]).lower()[:255] or "text/html"


def is_readable(media: str) -> bool:
    """Whether a body of this media type has text that a goal could match."""
    return media in HTML_TYPES or media.startswith("text/")


def decode(content_type: str, body: bytes) -> str:
    # w3lib panics, past `except Exception`, on a body that ends in "<meta".
    padding = b"\n" if body[-5:].lower() == b"<meta" else b""
    return html_to_unicode(content_type, body + padding)[1]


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

    def has_element(self, selector: str) -> bool:
        # Reading changes the tree, and a selector must see the page as it was sent.
        if self._html is None:
            return False
        return LexborHTMLParser(self._html).css_first(selector) is not None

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
