"""A page's links, each with what can be seen of it before it is fetched."""

import re
from typing import NamedTuple

from selectolax.lexbor import LexborHTMLParser, LexborNode

from crawler.page import urls
from crawler.page.limits import PageLimits
from crawler.page.text import clean
from crawler.page.tracking import untracked

MEAN_URL_LENGTH = 200
"""Bounds all of a page's URLs together: under a long `<base>`, short links make long URLs."""
MAX_TEXT = 200
PATH_STEPS = 4

_VARYING = re.compile("[?;#]")
_ITEM_TAGS = frozenset({"li", "tr", "p", "dt", "dd", "h1", "h2", "h3", "h4", "h5", "h6", "div"})


class Link(NamedTuple):
    url: str
    anchor: str
    context: str
    """The words around the link."""
    dom_path: str
    """The nearest enclosing elements, such as `nav.menu ul li a`."""
    mentions: set[str]
    """The texts of all the page's links to this URL, whatever their fragments."""


class LinkFinder:
    """One link per distinct URL, in document order, described by its first appearance."""

    def __init__(self, tree: LexborHTMLParser, url: str, encoding: str, limits: PageLimits) -> None:
        self.links: dict[str, Link] = {}
        self.base = url
        self._longest = limits.url_length
        if (declared := tree.css_first("base[href]")) is not None:
            base = urls.resolve(declared.attrs.sget("href"), url)
            self.base = base if base and len(base) <= self._longest else url
        self._url = url
        self._encoding = encoding
        self._max_links = limits.links
        self._room = limits.links * MEAN_URL_LENGTH
        self._targets: dict[str, str | None] = {}
        self._too_long = 0
        self._is_cut = False

    @property
    def written(self) -> list[str]:
        """The links as the page has them, less the parts that may repeat its own URL or session."""
        return [_VARYING.split(reference, 1)[0] for reference in self._targets]

    def omissions(self) -> list[str]:
        notes = [f"only the first {len(self.links):,} links were read"] * self._is_cut
        if self._too_long:
            notes.append(f"links longer than {self._longest:,} characters: {self._too_long:,}")
        return notes

    def search(self, tree: LexborHTMLParser) -> None:
        links = self.links
        item_texts: dict[int, str] = {}
        for node in tree.css("a[href], area[href], frame[src], iframe[src]"):
            target = self._target(node.attrs.sget("href" if node.tag in ("a", "area") else "src"))
            if self._room < 0 or (target and len(links) == self._max_links and target not in links):
                self._is_cut = True
                return
            if target is None:
                continue
            anchor = _anchor(node)
            # A picture often links to a page just before its headline does, which says more.
            if target in links and links[target].anchor:
                links[target].mentions.add(anchor)
                continue
            lineage = _lineage(node)
            context = _context(lineage, item_texts)
            links[target] = Link(target, anchor, context, _dom_path(lineage), {anchor})

    def _target(self, reference: str) -> str | None:
        reference = "".join(reference.partition("#")[:2])
        if reference not in self._targets:
            url = urls.resolve(reference, self.base, self._encoding)
            if url:
                self._room -= min(len(url), self._longest)
                url = untracked(url)
            if url and len(url) > self._longest:
                url, self._too_long = None, self._too_long + 1
            self._targets[reference] = None if url == self._url else url
        return self._targets[reference]


def _lineage(node: LexborNode) -> list[LexborNode]:
    lineage = [node]
    while len(lineage) <= PATH_STEPS and (parent := lineage[-1].parent) is not None:
        if parent.tag == "html":
            break
        lineage.append(parent)
    return lineage


def _anchor(node: LexborNode) -> str:
    text = node.text().strip()
    if not text and (image := node.css_first("[alt]")) is not None:
        text = image.attrs.sget("alt")
    return clean((text or node.attrs.sget("title"))[: 2 * MAX_TEXT])[:MAX_TEXT]


def _context(lineage: list[LexborNode], item_texts: dict[int, str]) -> str:
    """The text of the link's row, item or paragraph; where that is long, of its neighbours."""
    items = [node for node in lineage[1:] if node.tag in _ITEM_TAGS]
    if items:
        item = next((node for node in items if node.tag == "tr"), items[0])
        if item.mem_id not in item_texts:
            text = item.text()
            item_texts[item.mem_id] = clean(text) if len(text) <= 4 * MAX_TEXT else ""
        if 0 < len(item_texts[item.mem_id]) <= MAX_TEXT:
            return item_texts[item.mem_id]
    before, after = (
        (node.text_content or "") if node is not None else ""
        for node in (lineage[0].prev, lineage[0].next)
    )
    return clean(f"{before[-MAX_TEXT // 2 :]} {after[: MAX_TEXT // 2]}")


def _dom_path(lineage: list[LexborNode]) -> str:
    steps = []
    for node in reversed(lineage):
        classes = node.attrs.sget("class")[:40].split()
        steps.append(f"{node.tag}.{classes[0]}" if classes else str(node.tag))
    return clean(" ".join(steps))[:MAX_TEXT]
