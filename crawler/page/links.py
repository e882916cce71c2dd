"""A page's links, each with what can be seen of it before it is fetched."""

from typing import NamedTuple

from selectolax.lexbor import LexborHTMLParser, LexborNode

from crawler.page import urls
from crawler.page.text import clean

MAX_LINKS = 50_000
MAX_TEXT = 200
PATH_STEPS = 4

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


def find_links(tree: LexborHTMLParser, url: str) -> list[Link]:
    """One link per distinct URL, in document order, described by its first appearance."""
    base = url
    if (declared := tree.css_first("base[href]")) is not None:
        base = urls.resolve(declared.attrs.sget("href"), url) or url
    item_texts: dict[int, str] = {}
    links: dict[str, Link] = {}
    for node in tree.css("a[href], area[href], frame[src], iframe[src]"):
        target = urls.resolve(node.attrs.sget("href" if node.tag in ("a", "area") else "src"), base)
        if target is None or target == url:
            continue
        anchor = _anchor(node)
        # A picture often links to a page just before its headline does, which says more.
        if target in links and links[target].anchor:
            links[target].mentions.add(anchor)
            continue
        lineage = _lineage(node)
        context = _context(lineage, item_texts)
        links[target] = Link(target, anchor, context, _dom_path(lineage), {anchor})
        if len(links) == MAX_LINKS:
            break
    return list(links.values())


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
