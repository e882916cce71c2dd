"""What a page's markup suggests of each of its parts. It is only a hint, and drops nothing."""

import re
from collections.abc import Iterator
from enum import IntEnum
from itertools import islice, takewhile

from turbohtml import Element

from crawler.document.dom import attribute, find, find_all, linked_length, text_length
from crawler.document.extract.blocks import HEADINGS

MAX_BOXES = 2000
MAX_TEASERS = 20
LONG_TEXT = 400


class Role(IntEnum):
    """A kind of part. It sets how much evidence is needed to call a change there noise."""

    VITAL = 0
    """The title, and an amount of money in the page's own content."""
    OWN = 1
    BESIDE = 2
    """A sidebar or a header."""
    RESTLESS = 3
    """An advertisement, a clock, or a stamp of when the page was made."""
    TEASER = 4
    """A box that points to other pages."""
    LANDMARK = 5
    """The site's navigation or footer."""


_NOT_OF_A_WRAPPER = "(?<!no[-_])(?<!has[-_])(?<!with[-_])(?<!content[-_])"


def _names(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?i)(?<![a-z]){_NOT_OF_A_WRAPPER}({pattern})(?![a-z])")


_ADVERT = _names(
    r"ads?|adv|advert\w*|adsbygoogle|ad(slot|unit|box|banner|container)|dfp|sponsor(ed)?|werbung"
    r"|anzeige|publicidad|publicite|timestamp|countdown|(view|hit|visit)(s|or)?[-_]?count(er)?"
)
_TEASER = _names(
    r"related|recommendations?|recommended(?![-_]\w)|popular|trending|pager|(recent|latest)[-_]?"
    r"(posts|articles|news|entries)|(prev(ious)?|next)([-_](post|page|article|link)|(?![-_]\w))"
)
_SIDEBAR = _names("sidebar")
_FRAME = _names("banner|masthead|nav(bar|igation)?|menu|breadcrumbs?|footer")
_TEASERS_HEADING = re.compile(
    r"(?i)\W*(see also|related|similar|recommended|read (next|also|more)|keep reading|more from"
    r"|you (may|might) (also )?(like|enjoy)|(most )?popular|trending|(recent|latest|more) posts"
    r"|siehe auch|ähnliche|verwandte|das könnte|voir aussi|[àa] lire aussi|articles similaires"
    r"|véase también|ver también|(artículos|entradas) relacionad|vedi anche|articoli correlati"
    r"|veja também|zie ook|gerelateerde|関連記事|相关(文章|阅读))"
)
_CANDIDATES = "nav,footer,header,aside,[role],[class],[id],[aria-label],[data-ad],[data-ad-slot]"
_MAIN = "main,[role=main]"


def roles_in(body: Element) -> dict[Element, Role]:
    """Map each element that has a role of its own to that role."""
    most = max(text_length(body) / 2, LONG_TEXT)
    mains = find_all(body, _MAIN)
    content = {node for each in mains or find_all(body, "article") for node in find_all(each, "*")}
    named = (
        (node, role)
        for node in find_all(body, _CANDIDATES)
        if (role := _role(node, is_in_content=node in content))
    )
    roles = {body: Role.BESIDE if mains else Role.OWN}
    for node, role in islice(named, MAX_BOXES):
        # The headline is content, whatever its box is called, and no advertisement is a long story.
        is_small_box = role in (Role.RESTLESS, Role.TEASER)
        is_long = is_small_box and text_length(node) - linked_length(node) > most
        if not (is_long or node == body or find(node, f"h1,{_MAIN}")):
            roles[node] = role
    teasers = find_all(body, "a[rel~=prev],a[rel~=next]")
    for heading in find_all(body, ",".join(HEADINGS[1:]))[:MAX_BOXES]:
        teasers += _teasers(heading, most)
    roles.update((node, Role.TEASER) for node in teasers)
    roles.update((node, Role.OWN) for node in mains + find_all(body, "h1"))
    return roles


def _role(node: Element, *, is_in_content: bool) -> Role | None:
    names = " ".join(attribute(node, name) for name in ("class", "id", "aria-label"))
    if _ADVERT.search(names) or "data-ad" in node.attrs or "data-ad-slot" in node.attrs:
        return Role.RESTLESS
    if _TEASER.search(names) and find(node, "a[href]"):
        return Role.TEASER
    if node.tag == "nav" or attribute(node, "role") == "navigation":
        return Role.RESTLESS if is_in_content else Role.LANDMARK
    if _SIDEBAR.search(names):  # many themes put theirs inside <main> or <article>
        return Role.BESIDE
    if is_in_content:
        return None
    if node.tag == "footer" or attribute(node, "role") == "contentinfo":
        return Role.LANDMARK
    is_beside = node.tag in ("aside", "header") or attribute(node, "role") in (
        "banner",
        "complementary",
    )
    return Role.BESIDE if is_beside or _FRAME.search(names) else None


def _teasers(heading: Element, most: float) -> list[Element]:
    """Find a heading such as "See also", with the block of links below it."""
    if not _TEASERS_HEADING.match(heading.text[:100]):
        return []
    links = list(takewhile(_is_teaser, islice(_following(heading), MAX_TEASERS)))
    is_small = sum(map(text_length, links)) <= most
    return [heading, *links] if links and is_small else []


def _is_teaser(node: Element) -> bool:
    """Tell a block of links from a paragraph of prose that happens to have one."""
    share = 1 / 2 if node.tag == "p" else 1 / 10
    return node.tag not in HEADINGS and linked_length(node) > share * text_length(node)


def _following(node: Element) -> Iterator[Element]:
    return (sibling for sibling in node.next_siblings if isinstance(sibling, Element))
