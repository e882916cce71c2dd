"""A response body, read as a browser would read it."""

import html
import math
import re
from collections import defaultdict
from collections.abc import Container
from functools import cached_property

from selectolax.lexbor import LexborHTMLParser, LexborNode, SelectolaxError

from crawler.page import fingerprint, urls
from crawler.page.content import BLOCKS, INVISIBLE, Content, main_content
from crawler.page.directives import Refresh, read_refresh
from crawler.page.encoding import decode_as, encoding_of
from crawler.page.fingerprint import Fingerprint
from crawler.page.limits import DEFAULT_LIMITS, PageLimits
from crawler.page.links import REFERENCES, Link, LinkFinder
from crawler.page.media import HTML_TYPES, is_readable, media_type
from crawler.page.menus import Wording
from crawler.page.parse_cost import VOID, check_parse_cost
from crawler.page.text import clean, collapse
from crawler.page.tracking import untracked

MAX_TITLE = 1000

_ROLES: dict[str | None, str] = {
    **dict.fromkeys(BLOCKS.split(","), "block"),
    **dict.fromkeys(REFERENCES, "anchor"),
    **dict.fromkeys(INVISIBLE, "hidden"),
    **dict.fromkeys(("script", "style"), "code"),
    **{name: name for name in ("base", "link", "meta")},
}
_LANGUAGE = re.compile(r"""(?i)<html\b[^<>]*?\blang\s*=\s*["']?([a-z]+)""")
_EMPTY_ELEMENT = re.compile(r"""<([\w:-]++)((?:[^<>"'/]++|"[^"<]*+"|'[^'<]*+')*+)/>""")
_CDATA = re.compile(r"(?s)<!\[CDATA\[(.*?)(?:\]\]>|\Z)")


def main_text(content_type: str, body: bytes) -> str | None:
    """The text of a body's main content. None for media without text."""
    if not is_readable(media := media_type(content_type)):
        return None
    text = _as_text(media, encoding_of(content_type, body), body)
    return main_content(LexborHTMLParser(text)).text if media in HTML_TYPES else text


def check_selector(selector: str) -> None:
    try:
        LexborHTMLParser("").css_first(selector)
    except SelectolaxError:
        raise ValueError(f"{selector!r} is not a valid CSS selector") from None


class Document:
    """The title, visible text and links of one response. Other media have none of them."""

    def __init__(
        self,
        url: str,
        content_type: str,
        body: bytes = b"",
        limits: PageLimits = DEFAULT_LIMITS,
        familiar: Container[Wording] = (),
    ) -> None:
        """Raises a TooComplexError for markup beyond the limits."""
        self.url = url
        self.media_type = media_type(content_type)
        self.title = ""
        self.text = ""
        self.links: list[Link] = []
        self.omissions: list[str] = []
        """What the limits have left out, in words."""
        self.metas: list[tuple[str, str]] = []
        """The name and content of each meta tag."""
        self.canonical: str | None = None
        self.refresh: Refresh | None = None
        self.fingerprint = Fingerprint()
        self._html: str | None = None
        self._limits = limits
        if not is_readable(self.media_type):
            return
        encoding = encoding_of(content_type, body)
        text = _as_text(self.media_type, encoding, body)
        references = []
        if self.media_type in HTML_TYPES:
            check_parse_cost(text, limits.elements)
            self._html = text
            references = self._read(LexborHTMLParser(text), encoding, familiar)
        else:
            self.text = collapse(text)
        if self.text:
            self.fingerprint = fingerprint.of_page(url, self.title, self.text, references)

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

    def add_refresh(self, refresh: Refresh) -> None:
        """From a meta tag or a header. Where it leads is a link too."""
        url = untracked(refresh.url)
        if self.is_html and url != self.url and len(url) <= self._limits.url_length:
            self.refresh = refresh
            if all(link.url != url for link in self.links):
                self.links.append(Link(url, "", "", "", {""}))

    def _read(
        self, tree: LexborHTMLParser, encoding: str, familiar: Container[Wording]
    ) -> list[str]:
        """Returns what the page links to and shows, as it is written."""
        found = _elements_by_role(tree)
        finder = LinkFinder(self.url, _base(found["base"]), encoding, self._limits)
        if (title := tree.css_first("title:not(svg title)")) is not None:
            self.title = clean(title.text()[: 10 * MAX_TITLE])[:MAX_TITLE]
        self._read_canonical(found["link"], finder.base)
        refresh = self._read_metas(found["meta"], finder.base)
        # Words part at the edge of a block, but not at the edge of <b> or <span>.
        for block in found["block"]:
            block.insert_before(b" ")
            block.insert_after(b" ")
        for code in found["code"]:
            code.decompose(recursive=False)
        finder.search(found["anchor"], familiar)  # those in <noscript> are meant for us too
        self.links, self.omissions = list(finder.links.values()), finder.omissions()
        if refresh:
            self.add_refresh(refresh)
        for hidden in found["hidden"]:
            hidden.decompose(recursive=False)
        if tree.body is not None:
            self.text = collapse(tree.body.text())
        return [*finder.written, *(node.attrs.sget("src") for node in tree.css("[src]"))]

    def _read_canonical(self, links: list[LexborNode], base: str) -> None:
        for link in (node.attrs for node in links):
            if "canonical" in link.sget("rel").lower().split() and "href" in link:
                url = urls.resolve(link.sget("href"), base)
                if url and len(url) <= self._limits.url_length:
                    self.canonical = untracked(url)
                return

    def _read_metas(self, metas: list[LexborNode], base: str) -> Refresh | None:
        metas = [meta for meta in metas if "content" in meta.attrs]
        named = (meta.attrs for meta in metas if "name" in meta.attrs)
        self.metas = [(meta.sget("name"), meta.sget("content")) for meta in named]
        for meta in metas:
            if meta.attrs.sget("http-equiv").lower() == "refresh":
                refresh = read_refresh(meta.attrs.sget("content"), base)
                # In <noscript> it mostly leads to a plea to switch JavaScript on.
                if refresh and meta.parent and meta.parent.tag == "noscript":
                    return refresh._replace(seconds=math.inf)
                return refresh
        return None


def _elements_by_role(tree: LexborHTMLParser) -> defaultdict[str, list[LexborNode]]:
    """In one walk, where a selector for each role would take one of its own."""
    found = defaultdict(list)
    for node in tree.root.traverse() if tree.root else ():
        if role := _ROLES.get(node.tag):
            found[role].append(node)
    return found


def _base(elements: list[LexborNode]) -> str | None:
    return next((node.attrs.sget("href") for node in elements if "href" in node.attrs), None)


def _as_text(media: str, encoding: str, body: bytes) -> str:
    text = decode_as(encoding, body)
    if media != "application/xhtml+xml":
        return text
    # To an HTML parser, <script/> would be open until the end of the page.
    text = _CDATA.sub(lambda section: html.escape(section[1]), text)
    return _EMPTY_ELEMENT.sub(lambda m: m[0] if m[1] in VOID else f"<{m[1]}{m[2]}></{m[1]}>", text)
