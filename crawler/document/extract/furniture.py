"""Finding a page's main part by its markup: quick, and slow to drop anything.

A verdict reads this part, and not the text that is handed over. It takes a fraction of the time,
and a teaser's few words seldom decide a topic.
"""

import re
from collections.abc import Iterator
from itertools import islice

from turbohtml import Element

from crawler.document.dom import (
    Tree,
    ancestors,
    attribute,
    body_of,
    find,
    find_all,
    linked_length,
    text_length,
)

MENU_LINK_SHARE = 0.8
MENU_LINKS = 3
MAX_MEASURED_LINKS = 200_000
LONGEST_PLEA = 400
"""The length of text below which a <noscript> only asks for scripts to be run."""
MAIN_SHARE = 1 / 2
"""The share of a page's prose that a part must have if the markup names it as the main one."""

NEVER_CONTENT = (
    "dialog,select,textarea,svg,iframe,[hidden]:not([hidden=until-found],[role=tabpanel]),"
    "[aria-hidden=true]:not([role=tabpanel]),a.headerlink,a.hash-link,a.header-anchor,"
    ".linenos"
)
FURNITURE = (
    "nav,footer,[role=navigation],[role=banner],[role=contentinfo],[role=search],"
    ".breadcrumb,.breadcrumbs"
)
_ASIDES = "aside,[role=complementary]"
_NOTE = re.compile(r"(?i)note|admonition|callout|warning|caution|\btip\b|\btopic\b|citation")
_SURE_NAMES = "nav(bar|igation|header|footer)?|breadcrumbs?|masthead|foot(er)?|copyright|cookies?"
_NAMES = f"{_SURE_NAMES}|menu|sidebar|blogroll"
_IS_FURNITURE = re.compile(rf"(?i)(^| )((site|page|main|top)[-_]?)?({_SURE_NAMES})( |$)")
_HINTS_AT_FURNITURE = re.compile(rf"(?i)(\b|_)({_NAMES})(\b|_)")
# Not code, and not the sections whose id is only their heading.
_NAMED = (
    ":is([class],[id]):not(pre *,code *,p.copyright,section[id]:not([class]),.section,h1,h2,h3,h4)"
)
_COMMENTS = re.compile(
    r"(?i)(^| )((post|article|user)[-_]?)?(comments|comment[-_]?(list|form|respond)|respond)"
    r"([-_]?(area|section|wrap(per)?|container|list))?( |$)|disqus_thread"
)
_FORUM = (
    "[itemtype$=DiscussionForumPosting],[itemtype$=QAPage],body[class*=forum],[class*=forum-post],"
    "[class*=node-forum],[class*=node--forum],[class*=forum-topic]"
)


def main_part(tree: Tree) -> Element | None:
    """Return the element that holds the content, with all else taken out of the tree."""
    tree.remove("script,style,template")
    if (body := body_of(tree)) is None:
        return None
    _remove(body, [node for node in find_all(body, "noscript") if text_length(node) < LONGEST_PLEA])
    _remove(body, lesser(body, find_all(body, "noscript")))
    _remove(body, lesser(body, find_all(body, NEVER_CONTENT), unless="h1"))
    named = _named(body)
    if not is_forum(tree):
        _remove(
            body, [node for node, names in named if is_comments(names) and not find(node, "h1")]
        )
    named = [(node, names) for node, names in named if _HINTS_AT_FURNITURE.search(names)]
    _remove(body, lesser(body, find_all(body, FURNITURE), unless="h1"))
    _remove(body, lesser(body, [node for node in find_all(body, _ASIDES) if not _is_note(node)]))
    if root := _declared(body, [node for node, _ in named]):
        return root
    sure = [node for node, names in named if is_named_furniture(names)]
    sure += find_all(body, "header:not(article header),#header")
    _remove(body, lesser(body, sure, unless="h1"))
    suspects = [node for node, _ in named]
    suspects += filter(_is_menu, _affordable(find_all(body, "body>table,ul,ol")))
    _remove(body, lesser(body, suspects))
    return body


def is_forum(tree: Tree) -> bool:
    """Say whether the page is a thread, whose replies are content as a blog's comments are not."""
    return tree.select_one(_FORUM) is not None


def _named(body: Element) -> list[tuple[Element, str]]:
    """Return the elements whose class or id suggests furniture or comments, with those names."""
    nodes = find_all(body, _NAMED)
    names = [f"{node.attr('class', '')} {node.attr('id', '')}" for node in nodes]
    telling = set(filter(_is_telling, set(names)))
    return [(node, name) for node, name in zip(nodes, names, strict=True) if name in telling]


def _is_telling(names: str) -> bool:
    return bool(_HINTS_AT_FURNITURE.search(names) or _COMMENTS.search(names))


def _prose(node: Element) -> int:
    """Return how much of a node's text lies outside links."""
    return text_length(node) - linked_length(node)


def is_comments(names: str) -> bool:
    return _COMMENTS.search(names) is not None


def is_named_furniture(names: str) -> bool:
    return _IS_FURNITURE.search(names) is not None


def _is_note(aside: Element) -> bool:
    """Say whether an aside is a manual's footnote or box, and so content."""
    names = f"{attribute(aside, 'class')} {attribute(aside, 'role')}"
    return bool(_NOTE.search(names) or find(aside, "p.sidebar-title,pre"))


def _declared(body: Element, furniture: list[Element]) -> Element | None:
    """Return the part that the markup names as the main one, if it has enough of the prose."""
    # The markup is only a hint: <main> may be empty, and a lone <article> a teaser.
    mains = find_all(body, "main [role=main]")[:1] + find_all(body, "main,[role=main]")[:1]
    articles = find_all(body, "article")
    candidates = mains + articles if len(articles) == 1 else mains
    if not candidates:
        return None
    whole = _prose(body)
    for node in filter(text_length, candidates):
        own = _prose(node)
        if own >= MAIN_SHARE * whole:
            return node
        # One with the page's headline need not outweigh a long sidebar.
        beside = (_prose(each) for each in _affordable(furniture) if not find(each, "h1"))
        if find(node, "h1") and own >= MAIN_SHARE * (whole - max(beside, default=0)):
            return node
    return None


def lesser(root: Element, nodes: list[Element], unless: str = "*") -> list[Element]:
    """Return all nodes but those with most of the prose and an element that `unless` selects.

    <div class="has-sidebar">, or a <nav> that was never closed, holds the content itself.
    """
    doubtful = [node for node in nodes if find(node, unless)]
    if not doubtful:
        return nodes
    whole = _prose(root)
    small = {node for node in _affordable(doubtful) if 2 * _prose(node) <= whole}
    spared = set(doubtful) - small
    return [node for node in nodes if node not in spared]


def _remove(root: Element, nodes: list[Element]) -> None:
    for node in nodes:
        if node != root:
            node.extract()


def _affordable(nodes: list[Element]) -> Iterator[Element]:
    """Yield the nodes up to a limit on their links."""
    # Nodes that lie within each other have their links measured again and again.
    measured = 0
    for node in nodes:
        measured += len(find_all(node, "a[href]"))
        if measured > MAX_MEASURED_LINKS:
            return
        yield node


def _is_menu(node: Element) -> bool:
    """Say whether a list is mostly links, other than the names in code of a manual's "see also"."""
    enough = len(find_all(node, "a[href]")) >= MENU_LINKS and not find(node, "code,tt,p")
    return (
        enough and _prose(node) <= (1 - MENU_LINK_SHARE) * text_length(node) and not _is_data(node)
    )


def _is_data(node: Element) -> bool:
    """Say whether an element lies in a table that has headers."""
    table = next((each for each in islice(ancestors(node), 5) if each.tag == "table"), None)
    return table is not None and find(table, "th") is not None
