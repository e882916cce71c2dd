"""The parser of HTML and XHTML, which reads them as a browser would."""

import math
import re
from collections import defaultdict
from html import escape

from turbohtml import Element, Node

from crawler.document import fingerprint, media
from crawler.document.directives import MetaRefresh, read_refresh
from crawler.document.document import MAX_TITLE, Document, Form
from crawler.document.dom import Tree, attribute, body_of, tag_of
from crawler.document.extract.blocks import BLOCKS
from crawler.document.known_links import KnownLinks
from crawler.document.limits import PageLimits
from crawler.document.parsers import references
from crawler.document.parsers.links import REFERENCES, LinkFinder
from crawler.document.parsers.parse_cost import VOID, parse_within
from crawler.text.encoding import decode_as, encoding_of, outgoing_encoding
from crawler.text.plain import clean, collapse
from crawler.url import urls
from crawler.url.tracking import untracked

# No text lies between cells or within a break, so one space does for these, and none for a row.
_GAPS = ("td", "th", "br", "hr")
_BLOCKS = tuple(tag for tag in BLOCKS.split(",") if tag not in (*_GAPS, "tr"))
_READ = (
    "base",
    "link",
    "meta",
    "title",
    "script",
    "style",
    "noscript",
    "template",
    *references.TAGS,
    *references.RARE_TAGS,
)
_CONTROLS = "input,select,option,textarea,button"
_EMPTY_ELEMENT = re.compile(r"""<([\w:-]++)((?:[^<>"'/]++|"[^"<]*+"|'[^'<]*+')*+)/>""")
_CDATA = re.compile(r"(?s)<!\[CDATA\[(.*?)(?:\]\]>|\Z)")


def parse(
    url: str, content_type: str, body: bytes, limits: PageLimits, known: KnownLinks
) -> Document:
    media_type, encoding = media.media_type(content_type), encoding_of(content_type, body)
    markup = _markup(media_type, encoding, body)
    tree = parse_within(markup, limits.elements)
    found = _elements_by_tag(tree)
    finder = LinkFinder(url, _base(found["base"]), encoding, limits)
    title, canonical = _title(found["title"]), _canonical(found["link"], finder.base, limits)
    metas = [meta for meta in found["meta"] if "content" in meta.attrs]
    named, refresh = _named(metas), _refresh(metas, finder.base, limits)
    forms = [Form(form, form.select(_CONTROLS)) for form in found["form"]]
    json_ld = [each.text for each in found["script"] if "ld+json" in attribute(each, "type")]

    # From here on the tree is changed.
    _part_words(tree)
    anchors = list(tree.iter_elements(REFERENCES))
    for code in found["script"] + found["style"]:
        code.extract()
    finder.search(anchors, known)  # those in <noscript> are meant for us too
    others = (node for tag in ("link", "meta", *references.TAGS) for node in found[tag])
    finder.add(references.in_elements(others), known)
    finder.add(references.in_attributes(tree, found.keys(), markup), known)
    for hidden in found["noscript"] + found["template"]:
        hidden.extract()
    page_body = body_of(tree)
    text = collapse(page_body.text) if page_body else ""
    shown = [node.attr("src") or "" for node in tree.select("[src]")]

    return Document(
        url,
        media_type,
        title,
        text,
        links=tuple(finder.links.values()),
        sources=tuple(shown),
        omissions=tuple(finder.omissions()),
        metas=named,
        json_ld=tuple(json_ld),
        base=finder.base,
        canonical=canonical,
        encoding=outgoing_encoding(encoding, body),
        link_elements=found["link"],
        script_elements=found["script"],
        forms=forms,
        targets=finder.targets,
        fingerprint=fingerprint.of_page(url, title, text, [*finder.written, *shown]),
        html=markup,
        spent_tree=tree,
    ).with_refresh(refresh, limits)


def _markup(media_type: str, encoding: str, body: bytes) -> str:
    """Return the body as text that an HTML parser reads rightly."""
    text = decode_as(encoding, body)
    if media_type != "application/xhtml+xml":
        return text
    # To an HTML parser, <script/> would be open until the end of the page.
    text = _CDATA.sub(lambda section: escape(section[1]), text)
    return _EMPTY_ELEMENT.sub(lambda m: m[0] if m[1] in VOID else f"<{m[1]}{m[2]}></{m[1]}>", text)


def _elements_by_tag(tree: Tree) -> defaultdict[str, list[Element]]:
    """Return the elements that the parser reads, other than links, from one walk of the tree."""
    found = defaultdict(list)
    for element in tree.iter_elements(_READ):
        found[element.tag].append(element)
    return found


def _part_words(tree: Tree) -> None:
    """Put spaces at the edges of blocks, where words part as they do not at those of <b>."""
    blocks, gaps = list(tree.iter_elements(_BLOCKS)), list(tree.iter_elements(_GAPS))
    spaces = _spaces(tree, 2 * len(blocks) + len(gaps))
    for block in blocks:
        block.insert_before(spaces.pop())
        block.insert_after(spaces.pop())
    for gap in gaps:
        gap.insert_after(spaces.pop())


def _spaces(tree: Tree, count: int) -> list[Node]:
    """Return text nodes of one space each that belong to the tree, so that it need copy none."""
    holder = Element("div")
    if tree.root is not None:
        tree.root.append(holder)
    holder.set_inner_html(" <!---->" * count)
    holder.extract()
    return list(holder.children[::2])


def _base(elements: list[Element]) -> str | None:
    return next((attribute(node, "href") for node in elements if "href" in node.attrs), None)


def _title(titles: list[Element]) -> str:
    title = next((each for each in titles if each.closest("svg") is None), None)
    return "" if title is None else clean(title.text[: 10 * MAX_TITLE])[:MAX_TITLE]


def _canonical(links: list[Element], base: str, limits: PageLimits) -> str | None:
    for link in links:
        if "canonical" in attribute(link, "rel").lower().split() and "href" in link.attrs:
            url = urls.resolve(attribute(link, "href"), base, routes=limits.routes)
            return untracked(url) if url and len(url) <= limits.url_length else None
    return None


def _named(metas: list[Element]) -> tuple[tuple[str, str], ...]:
    return tuple(
        (
            meta.attr("name") or meta.attr("property") or meta.attr("itemprop") or "",
            meta.attr("content") or "",
        )
        for meta in metas
    )


def _refresh(metas: list[Element], base: str, limits: PageLimits) -> MetaRefresh | None:
    for meta in metas:
        if attribute(meta, "http-equiv").lower() == "refresh":
            refresh = read_refresh(attribute(meta, "content"), base, routes=limits.routes)
            # In <noscript> it mostly leads to a plea to switch JavaScript on.
            if refresh and tag_of(meta.parent) == "noscript":
                return refresh._replace(seconds=math.inf)
            return refresh
    return None
