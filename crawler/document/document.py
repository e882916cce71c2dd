"""A parsed response: all that a verdict on it, and the ranking of its links, can rest on."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Self

from turbohtml import Element

from crawler.document.directives import MetaRefresh
from crawler.document.dom import Tree, body_of, parse_html
from crawler.document.extract.content import Content, content_of
from crawler.document.extract.furniture import main_part
from crawler.document.fingerprint import Fingerprint
from crawler.document.limits import Omission, PageLimits
from crawler.document.sketch import sketch_of
from crawler.text.plain import as_seen, collapse
from crawler.url import urls
from crawler.url.tracking import untracked

MAX_TITLE = 1000
LONG_TEXT = 8000
"""The length of text beside which unmarked furniture is not worth finding."""

_LANGUAGE = re.compile(r"""(?i)<html\b[^<>]*?\blang\s*=\s*["']?([a-z][\w-]*)""")


class Link(NamedTuple):
    """A link, with what can be seen of it before it is fetched."""

    url: str
    anchor: str
    context: str
    """The words around the link."""
    dom_path: str | None
    """The nearest enclosing elements, such as `nav.menu ul li a`. None for a known link."""
    mentions: set[str]
    """The texts of all the page's links to this URL, whatever their fragments."""
    is_command: bool = False
    """Whether its markup has a script send it as a POST or a DELETE."""


class Form(NamedTuple):
    """A `<form>` element with its controls."""

    element: Element
    controls: list[Element]
    """The fields, buttons and options in document order, listed before the tree was changed."""


def link_key(written: str, *, routes: bool) -> str:
    """Return a link as it is written, less the section that it points to."""
    path, mark, fragment = written.partition("#")
    if routes and fragment.startswith(("/", "!")):
        return path + (urls.route(written) or mark)
    return path + mark


@dataclass(frozen=True)
class Document:
    """The title, visible text and links of one response. A file that is not parsed has none."""

    url: str
    media_type: str
    title: str = ""
    text: str = ""
    links: tuple[Link, ...] = ()
    sources: tuple[str, ...] = ()
    """The addresses of the page's pictures and other embedded files, as they are written."""
    omissions: tuple[Omission, ...] = ()
    unread: str | None = None
    """The reason why a PDF or a Word file has given no text."""
    metas: tuple[tuple[str, str], ...] = ()
    """The name and content of each meta tag."""
    json_ld: tuple[str, ...] = ()
    """The blocks of JSON-LD, as they are written."""
    base: str | None = None
    """The URL that an HTML page's links are relative to."""
    canonical: str | None = None
    refresh: MetaRefresh | None = None
    encoding: str = "utf-8"
    """The encoding in which the page's forms are sent."""
    link_elements: Sequence[Element] = field(default=(), compare=False, repr=False)
    script_elements: Sequence[Element] = field(default=(), compare=False, repr=False)
    forms: Sequence[Form] = field(default=(), compare=False, repr=False)
    targets: Mapping[str, str | None] = field(default_factory=dict, compare=False, repr=False)
    """The URL of each link, by its `link_key`."""
    fingerprint: Fingerprint = field(default_factory=Fingerprint)
    html: str | None = None
    spent_tree: Tree | None = field(default=None, compare=False, repr=False)
    """The page's tree as the parser has left it, which is enough for `sketch` and for cards."""
    whole: Content | None = None
    """The text of another format, all of which is content."""
    converted: str | None = None
    """A PDF or a Word file, as simple HTML."""
    readings: tuple[str, ...] = ()
    """The other ways to read the words that a line's end has parted, among their neighbours."""
    has_scans: bool = False
    """Whether some of its text was read by OCR, which is slow."""

    @property
    def is_html(self) -> bool:
        return self.html is not None

    @cached_property
    def content(self) -> Content:
        return content_of(main_part(self.tree())) if self.is_html else self.whole or Content("")

    @cached_property
    def sketch(self) -> list[int]:
        """Return the sketch of an HTML page's main part."""
        # Every goal is sketched as it is found: a page that names it as canonical may come when its
        # body is gone. The whole text would not do, as a long menu makes any two pages alike.
        if (tree := self.spent_tree) is None or (body := body_of(tree)) is None:
            return []
        if len(self.text) > LONG_TEXT:
            tree.remove("nav,aside,footer")
            if len(text := collapse(body.text)) > LONG_TEXT:
                return sketch_of(text)
        root = main_part(tree)
        return sketch_of(collapse(root.text)) if root else []

    @cached_property
    def folded(self) -> str:
        """Return the title and the text, without case."""
        return f"{as_seen(self.title)} {as_seen(self.text)}".casefold()

    @cached_property
    def language_tag(self) -> str:
        """Return the language that the page declares, such as `de-AT`, or an empty string."""
        declared = _LANGUAGE.search(self.html or "", 0, 5000)
        return declared[1] if declared else dict(self.metas).get("language", "")

    @cached_property
    def language(self) -> str:
        """Return the declared language without its region, such as `de`."""
        return re.split("[-_]", self.language_tag)[0].lower()

    def tree(self) -> Tree:
        """Parse the page as it was sent or converted.

        The tree is new, so a reader may change it.
        """
        return parse_html(self.html or self.converted or "")

    def target_of(self, written: str) -> str | None:
        if "#" not in written:
            return self.targets.get(written)
        key = link_key(written, routes=True)
        return self.targets.get(key if key in self.targets else link_key(written, routes=False))

    def has_element(self, selector: str) -> bool:
        from crawler.document.css import select  # late: few crawls have a selector

        return self.is_html and bool(select(self.tree(), selector))

    def with_refresh(self, refresh: MetaRefresh | None, limits: PageLimits) -> Self:
        """Return the document with a refresh from a meta tag or a header, and a link for it."""
        if refresh is None or not self.is_html:
            return self
        url = untracked(refresh.url)
        if url == self.url or len(url) > limits.url_length:
            return self
        return replace(self, refresh=refresh).with_links([Link(url, "", "", "", {""})])

    def with_links(self, more: Iterable[Link]) -> Self:
        """Return the document with further links. Those that it has already stay as they are."""
        linked = {self.url, *(link.url for link in self.links)}
        new = {link.url: link for link in more if link.url not in linked}
        return replace(self, links=(*self.links, *new.values()))
