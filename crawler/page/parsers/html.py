"""The parser of HTML and XHTML, which reads them as a browser would."""

import math
import re
from collections import defaultdict
from html import escape

from selectolax.lexbor import LexborHTMLParser, LexborNode

from crawler.page import fingerprint, media, urls
from crawler.page.directives import Refresh, read_refresh
from crawler.page.document import MAX_TITLE, Document, Form
from crawler.page.encoding import decode_as, encoding_of, outgoing_encoding
from crawler.page.extract.blocks import BLOCKS, INVISIBLE
from crawler.page.known_links import KnownLinks
from crawler.page.limits import PageLimits
from crawler.page.parsers import references
from crawler.page.parsers.links import REFERENCES, LinkFinder
from crawler.page.parsers.parse_cost import VOID, check_parse_cost
from crawler.page.text import clean, collapse
from crawler.page.tracking import untracked

_ROLES = {
    **dict.fromkeys(BLOCKS.split(","), "block"),
    # No text lies between cells or within a break, so fewer spaces do for these.
    **dict.fromkeys(("td", "th", "br", "hr"), "gap"),
    "tr": "",
    **dict.fromkeys(REFERENCES, "anchor"),
    **dict.fromkeys(INVISIBLE, "hidden"),
    **dict.fromkeys(("script", "style"), "code"),
    **{name: name for name in ("base", "link", "meta", *references.TAGS)},
}
# A tag's number is read twice as fast as its name.
_ROLES_BY_ID = {LexborHTMLParser("").create_node(tag).tag_id: role for tag, role in _ROLES.items()}
_CONTROLS = "input,select,option,textarea,button"
_EMPTY_ELEMENT = re.compile(r"""<([\w:-]++)((?:[^<>"'/]++|"[^"<]*+"|'[^'<]*+')*+)/>""")
_CDATA = re.compile(r"(?s)<!\[CDATA\[(.*?)(?:\]\]>|\Z)")


def parse(
    url: str, content_type: str, body: bytes, limits: PageLimits, known: KnownLinks
) -> Document:
    media_type, encoding = media.media_type(content_type), encoding_of(content_type, body)
    markup = _markup(media_type, encoding, body)
    check_parse_cost(markup, limits.elements)
    tree = LexborHTMLParser(markup)
    found = _elements_by_role(tree)
    finder = LinkFinder(url, _base(found["base"]), encoding, limits)
    title, canonical = _title(tree), _canonical(found["link"], finder.base, limits)
    metas = [meta for meta in found["meta"] if "content" in meta.attrs]
    named, refresh = _named(metas), _refresh(metas, finder.base, limits)
    forms = [Form(form, form.css(_CONTROLS)) for form in found["form"]]

    # From here on the tree is changed. Words part at the edge of a block, but not of <b> or <span>.
    for block in found["block"] + found["form"]:
        block.insert_before(b" ")
        block.insert_after(b" ")
    for gap in found["gap"]:
        gap.insert_after(b" ")
    json_ld = []
    for code in found["code"]:
        if "ld+json" in code.attrs.sget("type"):
            json_ld.append(code.text())
        code.decompose(recursive=False)
    finder.search(found["anchor"], known, markup)  # those in <noscript> are meant for us too
    others = (node for tag in ("link", "meta", *references.TAGS) for node in found[tag])
    finder.add(references.in_elements(others), known)
    finder.add(references.in_attributes(tree, markup), known)
    for hidden in found["hidden"]:
        hidden.decompose(recursive=False)
    text = "" if tree.body is None else collapse(tree.body.text())
    shown = [node.attrs.sget("src") for node in tree.css("[src]")]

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
        code_elements=found["code"],
        forms=forms,
        targets=finder.targets,
        fingerprint=fingerprint.of_page(url, title, text, [*finder.written, *shown]),
        html=markup,
        spent_tree=tree,
    ).with_refresh(refresh, limits)


def _markup(media_type: str, encoding: str, body: bytes) -> str:
    """The body as text that an HTML parser reads rightly."""
    text = decode_as(encoding, body)
    if media_type != "application/xhtml+xml":
        return text
    # To an HTML parser, <script/> would be open until the end of the page.
    text = _CDATA.sub(lambda section: escape(section[1]), text)
    return _EMPTY_ELEMENT.sub(lambda m: m[0] if m[1] in VOID else f"<{m[1]}{m[2]}></{m[1]}>", text)


def _elements_by_role(tree: LexborHTMLParser) -> defaultdict[str, list[LexborNode]]:
    """In one walk, where a selector for each role would take one of its own."""
    found = defaultdict(list)
    for node in tree.root.traverse() if tree.root else ():
        if role := _ROLES_BY_ID.get(node.tag_id):
            found[role].append(node)
    return found


def _base(elements: list[LexborNode]) -> str | None:
    return next((node.attrs.sget("href") for node in elements if "href" in node.attrs), None)


def _title(tree: LexborHTMLParser) -> str:
    title = tree.css_first("title:not(svg title)")
    return "" if title is None else clean(title.text()[: 10 * MAX_TITLE])[:MAX_TITLE]


def _canonical(links: list[LexborNode], base: str, limits: PageLimits) -> str | None:
    for link in (node.attrs for node in links):
        if "canonical" in link.sget("rel").lower().split() and "href" in link:
            url = urls.resolve(link.sget("href"), base, routes=limits.routes)
            return untracked(url) if url and len(url) <= limits.url_length else None
    return None


def _named(metas: list[LexborNode]) -> tuple[tuple[str, str], ...]:
    return tuple(
        (each.sget("name") or each.sget("property") or each.sget("itemprop"), each.sget("content"))
        for each in (meta.attrs for meta in metas)
    )


def _refresh(metas: list[LexborNode], base: str, limits: PageLimits) -> Refresh | None:
    for meta in metas:
        if meta.attrs.sget("http-equiv").lower() == "refresh":
            refresh = read_refresh(meta.attrs.sget("content"), base, routes=limits.routes)
            # In <noscript> it mostly leads to a plea to switch JavaScript on.
            if refresh and meta.parent and meta.parent.tag == "noscript":
                return refresh._replace(seconds=math.inf)
            return refresh
    return None
