"""How much a page is built like the sample."""

from collections.abc import Iterable, Sequence

from crawler.document.rows.labels import key_of
from crawler.document.rows.page import BLOCK_TAGS, Box, Page
from crawler.document.rows.sample.scope import Scope, Spot
from crawler.text.plain import letters
from crawler.url import families

LEAST_PARTS = 6
_PROSE = frozenset({"p", "blockquote", "pre", "hr", "br", "li", "ul", "ol", "center"})


class Build:
    """The elements and the labels around the sample's values.

    The rest of the page is left out, because all pages of a site have its menus.
    """

    def __init__(self, scope: Scope, spots: Sequence[Spot]) -> None:
        page = scope.page
        shared = set.intersection(*(set(spot.box.upwards()) for spot in spots))
        for frame in sorted(shared, key=lambda box: -box.depth):
            inner = [box for box in frame.downwards() if box.aside is frame.aside]
            self._parts = _parts(inner)
            if len(self._parts) >= LEAST_PARTS or frame.tag in ("main", "article", "body"):
                break
        texts = (
            at for at in range(frame.start, frame.stop) if page.holders[at].aside is frame.aside
        )
        labels = (scope.label(Spot(page.holders[at], at, at + 1)) for at in texts)
        self._labels = {key_of(page.texts[each.at]) for each in labels if each and each.is_sure}
        self._url, self._kind = page.url, _kind_of(page)

    def share_in(self, scope: Scope) -> float:
        """Return the share of the sample's parts and labels that a page has."""
        parts = self._parts & _parts(scope.page.boxes)
        labels = self._labels.intersection(scope.keys)
        whole = len(self._parts) + len(self._labels)
        return (len(parts) + len(labels)) / whole if whole else 1.0

    def kinship(self, page: Page) -> float:
        """Return 1, or less for a page whose URL or whose body's classes say that it differs."""
        by_url = 1.0 if families.are_alike(self._url, page.url) else 0.85
        if len(self._kind) < 3:  # so few may name the sample's section, and not its kind
            return by_url
        return by_url * (0.5 + 0.5 * len(self._kind & _kind_of(page)) / len(self._kind))


def _parts(boxes: Iterable[Box]) -> set[tuple[str, str, str]]:
    """Return each class and each block's tag, less those of running text, with the tag above."""
    steps = {(box.parent.tag, box.step) for box in boxes if box.parent}
    parts = set()
    for above, step in steps:
        tag, *names = step.split()
        if names or (tag in BLOCK_TAGS and tag not in _PROSE):
            parts.add((above, tag, min(names, key=len, default="")))
    return parts


def _kind_of(page: Page) -> set[str]:
    """Return the body's classes, in which many sites say what kind of page this is."""
    body = next((box for box in page.root.children if box.tag == "body"), page.root)
    names = f"{body.node.attr('class') or ''} {body.node.attr('id') or ''}".split()
    slug = letters(families.path(page.url).rpartition("/")[2].partition(".")[0]).lower() or "/"
    return {n for n in names if not any(map(str.isdigit, n)) and slug not in letters(n).lower()}
