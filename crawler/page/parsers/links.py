"""The links of an HTML page, each with what can be seen of it before it is fetched."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache

from selectolax.lexbor import LexborNode

from crawler.page import urls
from crawler.page.document import Link, link_key
from crawler.page.known_links import KnownLinks
from crawler.page.limits import Omission, PageLimits
from crawler.page.parsers.references import Reference
from crawler.page.text import clean
from crawler.page.tracking import untracked

MEAN_URL_LENGTH = 200
"""Bounds all of a page's URLs together: under a long `<base>`, short links make long URLs."""
MAX_TEXT = 200
PATH_STEPS = 4

REFERENCES = {"a": "href", "area": "href", "frame": "src", "iframe": "src"}
"""The elements that link, each with the attribute that says where to."""

_CHANGING_METHODS = ("post", "put", "patch", "delete")
_VARYING = re.compile("[?;#][^\0]*")
_ITEM_TAGS = frozenset({"li", "tr", "p", "dt", "dd", "h1", "h2", "h3", "h4", "h5", "h6", "div"})


class LinkFinder:
    """A collector of one link for each URL, in document order, as it first appears."""

    def __init__(self, url: str, base: str | None, encoding: str, limits: PageLimits) -> None:
        """`base` is what the page declares, if anything."""
        self.links: dict[str, Link] = {}
        self._longest = limits.url_length
        declared = None if base is None else urls.resolve(base, url)
        self.base = declared if declared and len(declared) <= self._longest else url
        self._origin = "/".join(self.base.split("/")[:3]) + "/"
        self._folder = urls.without_route(self.base).partition("?")[0].rpartition("/")[0] + "/"
        self._routes = limits.routes
        self._url = url
        self._encoding = encoding
        self._max_links = limits.links
        self._room = limits.links * MEAN_URL_LENGTH
        self.targets: dict[str, str | None] = {}
        self._item_texts: dict[int, str] = {}
        self._too_long = 0
        self._is_cut = False

    @property
    def written(self) -> list[str]:
        """The links as the page has them, less the parts that may repeat its own URL or session."""
        return _VARYING.sub("", "\0".join(self.targets)).split("\0")

    def omissions(self) -> Iterator[Omission]:
        if self._is_cut:
            yield Omission(f"only the first {len(self.links):,} links were read", "max_links")
        if self._too_long:
            note = f"links longer than {self._longest:,} characters: {self._too_long:,}"
            yield Omission(note, "max_url_length")

    def search(self, elements: Iterable[LexborNode], known: KnownLinks, markup: str) -> None:
        has_commands = "-method=" in markup or "hx-" in markup
        links, targets = self.links, self.targets
        for node in elements:
            attributes, name = node.attrs, REFERENCES[node.tag or ""]
            if not (reference := attributes.sget(name)) and name not in attributes:
                continue
            if "#" in reference:
                reference = link_key(reference, routes=self._routes)
            if reference not in targets:
                targets[reference] = self._target(reference)
            target = targets[reference]
            if self._room < 0 or (target and len(links) == self._max_links and target not in links):
                self._is_cut = True
                return
            if target is None:
                continue
            if known.is_fetched(target):
                links[target] = Link(target, "", "", None, set())
                continue
            anchor = _anchor(node)
            # A picture often links to a page just before its headline does, which says more.
            if target in links and links[target].anchor:
                links[target].mentions.add(anchor)
                continue
            context = self._context(node)
            path = None if known.is_described((target, anchor, context)) else _dom_path(node)
            is_command = has_commands and _is_command(node)
            links[target] = Link(target, anchor, context, path, {anchor}, is_command)

    def add(self, references: Iterable[Reference], known: KnownLinks) -> None:
        """Those that no anchor has, which says more."""
        for written, label, element in references:
            target = self._target(written.strip()) if written.strip() else None
            if target is None or target in self.links:
                continue
            if self._room < 0 or len(self.links) == self._max_links:
                self._is_cut = True
                return
            anchor = clean(label[: 2 * MAX_TEXT])[:MAX_TEXT]
            is_known = known.is_fetched(target) or known.is_described((target, anchor, ""))
            path = None if is_known else clean(element[:MAX_TEXT])
            self.links[target] = Link(target, anchor, "", path, {anchor})

    def _target(self, reference: str) -> str | None:
        # Only as much of the base as can matter, so that a menu is resolved once for all pages.
        if reference.startswith(("/", "http://", "https://")):
            base = self._origin
        elif (reference[:1].isalnum() or reference[:1] == ".") and ":" not in reference:
            base = self._folder
        else:
            base = self.base
        is_short = len(reference) + len(base) <= 2 * MEAN_URL_LENGTH
        resolve = _resolved if is_short else _resolve
        size, url = resolve(reference, base, self._encoding, self._routes)
        self._room -= size if size < self._longest else self._longest
        if url and len(url) > self._longest:
            url, self._too_long = None, self._too_long + 1
        return None if url == self._url else url

    def _context(self, node: LexborNode) -> str:
        """The text of the link's row, item or paragraph; where that is long, of its neighbours."""
        if (item := _item(node)) is not None:
            if (text := self._item_texts.get(item.mem_id)) is None:
                text = item.text()
                text = self._item_texts[item.mem_id] = (
                    clean(text) if len(text) <= 4 * MAX_TEXT else ""
                )
            if 0 < len(text) <= MAX_TEXT:
                return text
        before, after = _own_text(node.prev), _own_text(node.next)
        return clean(f"{before[-MAX_TEXT // 2 :]} {after[: MAX_TEXT // 2]}")


def _resolve(reference: str, base: str, encoding: str, routes: bool) -> tuple[int, str | None]:
    """A link's URL, after the length that it had with its trackers."""
    url = urls.resolve(reference, base, encoding, routes=routes)
    return (len(url), untracked(url)) if url else (0, None)


_resolved = lru_cache(maxsize=30_000)(_resolve)


def _anchor(node: LexborNode) -> str:
    text = node.text().strip()
    if not text and (image := node.css_first("[alt]")) is not None:
        text = image.attrs.sget("alt")
    return clean((text or node.attrs.sget("title"))[: 2 * MAX_TEXT])[:MAX_TEXT]


def _is_command(node: LexborNode) -> bool:
    """As Rails, Turbo, Yii and htmx mark it."""
    said = node.attrs
    method = said.sget("data-method") or said.sget("data-turbo-method")
    is_htmx = any(f"hx-{name}" in said for name in _CHANGING_METHODS)
    return is_htmx or method.lower() in _CHANGING_METHODS


def _own_text(node: LexborNode | None) -> str:
    return "" if node is None else node.text_content or ""


def _item(link: LexborNode) -> LexborNode | None:
    """The nearest row among its nearest ancestors, or else the nearest item or paragraph."""
    item, node = None, link.parent
    for _ in range(PATH_STEPS):
        if node is None:
            break
        if (tag := node.tag) == "tr":
            return node
        if item is None and tag in _ITEM_TAGS:
            item = node
        node = node.parent
    return item


def _dom_path(link: LexborNode) -> str:
    steps: list[str] = []
    node: LexborNode | None = link
    while node is not None and len(steps) <= PATH_STEPS and (tag := node.tag or "") != "html":
        steps.append(_step(tag[:MAX_TEXT], node.attrs.sget("class")[:40]))
        node = node.parent
    return " ".join(reversed(steps))[:MAX_TEXT]


@lru_cache(maxsize=5000)
def _step(tag: str, classes: str) -> str:
    return clean(".".join([tag, *classes.split()[:1]]))
