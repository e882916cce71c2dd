"""Where a page says it belongs in its site: its breadcrumbs, its tags, and the page above it."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import Any

from turbohtml import Element, Node, Text

from crawler.document.document import Document
from crawler.document.dom import Tree, ancestors, attribute, find_all, own_text
from crawler.document.extract.metadata import json_ld_of, listed, names_in, things_in, types_of
from crawler.text.plain import clean
from crawler.url import urls

MAX_LABEL = 150
MAX_TRAIL = 12
"""The most links of a trail of breadcrumbs. More are a menu."""
MAX_TAGS = 40
"""The most tags of one page. More links side by side are all the site's tags."""
MAX_LINKS = 3000
NEAR_ANCESTORS = 7

_CRUMBS = (
    "[class*=crumb i]:not(body,html),[id*=crumb i],[aria-label*=crumb i],"
    "[itemtype$=BreadcrumbList],[typeof=BreadcrumbList]"
)
_UP = ":is(link,a)[rel~=up],a[accesskey=u i]"
_TAG_URL = re.compile(
    r"(?i)(^|[/?&])(tags?|tagged|labels?|topics?|taxonomy|(product[-_])?[ck]at(egor[a-z]+)?)[/=:]"
)
_NOT_ITS_OWN = re.compile(
    r"(?i)sidebar|side[-_]?(col|nav)|cloud|menu|\bnav(bar|igation)?\b|related|recommend|popular"
    r"|teaser|recent|widget[-_](?!.*(post|meta))|^(aside|nav|select)\b"
)
_TAG_CLASS = re.compile(r"(?:^|\s)(?:category|tag|product_cat|product_tag)-(\S+)")
_SEPARATOR = re.compile(r"\s*(>{1,2}|[»›→▸▶\uff1e]|->|::)\s*")  # noqa: RUF001
_HOME = re.compile(r"https?://[^/]+/?|/")
_SCHEMA_KEYS = ("articleSection", "category", "recipeCategory", "recipeCuisine", "keywords")
_META_NAMES = frozenset({"article:section", "article:tag", "parsely-section", "category"})


def labels_of_place(document: Document) -> list[str]:
    """Return the names of the sections, categories and tags that the page is in."""
    labels = [content for name, content in document.metas if name.lower() in _META_NAMES]
    if document.is_html:
        tree = document.tree()
        tree.remove("script,style,template")
        labels += [*_trail(tree), *_above(tree), *_tags(tree), *_in_json_ld(document)]
    else:  # A page's keywords are mostly its whole site's, but a file's are its own.
        labels += re.split("[,;]", dict(document.metas).get("keywords", ""))
    return [label for label in dict.fromkeys(map(clean, labels)) if 0 < len(label) <= MAX_LABEL]


def _trail(tree: Tree) -> Iterator[str]:
    """Yield breadcrumbs that are called so, and any row of links with arrows between them."""
    for crumbs in tree.select(_CRUMBS)[: 4 * MAX_TRAIL]:
        if len(links := find_all(crumbs, "a")) <= MAX_TRAIL:
            yield from (link.text for link in links if not _is_home(link))
    for link in tree.select("a + a")[:MAX_LINKS]:
        gap = link.previous_sibling
        if isinstance(gap, Text) and _SEPARATOR.fullmatch(own_text(gap)):
            yield from (
                each.text for each in (gap.previous_sibling, link) if each and not _is_home(each)
            )


def _is_home(link: Node) -> bool:
    """Say whether a link leads to the home page."""
    # Every page is under the home page, whose name may be the whole site's subject.
    return isinstance(link, Element) and bool(_HOME.fullmatch(attribute(link, "href")))


def _above(tree: Tree) -> Iterator[str]:
    for link in tree.select(_UP)[:MAX_TRAIL]:
        name = urls.slug(urls.resolve(attribute(link, "href"), "http://site/") or "http://site/")
        yield attribute(link, "title") or f"{link.text} {name}"


def _tags(tree: Tree) -> Iterator[str]:
    groups: defaultdict[Element, list[Element]] = defaultdict(list)
    titled = {each for h1 in tree.select("h1")[:MAX_TRAIL] for each in ancestors(h1)}
    for link in tree.select("a[href]")[:MAX_LINKS]:
        rel = attribute(link, "rel").lower().split()
        if "tag" in rel or "category" in rel or _TAG_URL.search(attribute(link, "href")):
            around = list(islice(ancestors(link), NEAR_ANCESTORS))
            if _are_its_own(around, titled):
                group = next((each for each in around if each.tag not in ("li", "span")), link)
                groups[group].append(link)
    for links in groups.values():
        yield from (link.text for link in links if len(links) <= MAX_TAGS)
    posts = tree.select(":is(.hentry,.type-post,.type-product)")
    if posts and (len(posts) == 1 or tree.select_one("body.single")):
        yield from _TAG_CLASS.findall(attribute(posts[0], "class"))


def _are_its_own(around: list[Element], titled: set[Element]) -> bool:
    """Say whether tags in these elements are the page's, and not a menu's or a teaser's.

    `titled` are the elements that hold an <h1>, and so the page's content whatever their names.
    """
    for node in around:
        if node.tag == "main" or node in titled:
            break
        # A post's classes repeat its tags, and "tag-cloud-computing" is no tag cloud.
        names = _TAG_CLASS.sub("", f"{attribute(node, 'class')} {attribute(node, 'id')}")
        if _NOT_ITS_OWN.search(f"{node.tag} {names}"):
            return False
    return True


def _in_json_ld(document: Document) -> Iterator[str]:
    for thing in things_in(json_ld_of(document)):
        if "BreadcrumbList" in types_of(thing):
            for crumb in listed(thing.get("itemListElement"))[:MAX_TRAIL]:
                yield from _crumb_names(crumb) if isinstance(crumb, dict) else ()
        elif not {"WebSite", "Organization"}.intersection(types_of(thing)):
            names = (name for key in _SCHEMA_KEYS for name in names_in(thing.get(key)))
            yield from (part for name in names for part in name.split(","))


def _crumb_names(crumb: dict[str, Any]) -> list[str]:
    """Return the names of a breadcrumb, if it is of a page above this one."""
    # Its item is an address, or a thing with one. The page's own crumb may have none.
    item = crumb.get("item")
    thing = item if isinstance(item, dict) else {"@id": item}
    is_above = thing.get("@id") and not _HOME.fullmatch(str(thing["@id"]))
    return (names_in(crumb) or names_in(thing)) if is_above else []
