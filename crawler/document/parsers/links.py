"""The links of an HTML page, each with what can be seen of it before it is fetched."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache

from turbohtml import Element

from crawler.document.document import Link, link_key
from crawler.document.dom import attribute, find, own_text
from crawler.document.known_links import KnownLinks
from crawler.document.limits import Omission, PageLimits
from crawler.document.parsers.references import Reference
from crawler.text.plain import clean
from crawler.url import urls
from crawler.url.tracking import untracked

# Under a long `<base>`, short links make long URLs.
MEAN_URL_LENGTH = 200
"""The length for each allowed link that bounds all of a page's URLs together."""
MAX_TEXT = 200
PATH_STEPS = 4
MAX_MENU_LINKS = 600

REFERENCES = {"a": "href", "area": "href", "frame": "src", "iframe": "src"}
"""The elements that link, each with the attribute that says where to."""

# As Rails, Turbo, Yii and htmx mark a link that a script sends with another method than GET.
_COMMAND = ",".join(
    f"[data-method={method} i],[data-turbo-method={method} i],[hx-{method}]"
    for method in ("post", "put", "patch", "delete")
)
_VARYING = re.compile("[?;#][^\0]*")
_IN_FOLDER = re.compile(r"[\w.~][^:]*")
_NAME = r"[\w~][\w~.%,()+=*-]*+"
_PLAIN_PATH = re.compile(rf"(/|(?:\.\./)*+)((?:{_NAME}/?)++)#?", re.ASCII)
_ITEM_TAGS = frozenset({"li", "tr", "p", "dt", "dd", "h1", "h2", "h3", "h4", "h5", "h6", "div"})


class LinkFinder:
    """A collector of one link for each URL, in document order, as it first appears."""

    def __init__(self, url: str, base: str | None, encoding: str, limits: PageLimits) -> None:
        """Begin with no links. `base` is what the page declares, if anything."""
        self.links: dict[str, Link] = {}
        self._longest = limits.url_length
        declared = None if base is None else urls.resolve(base, url)
        self.base = declared if declared and len(declared) <= self._longest else url
        self._origin = "/".join(self.base.split("/")[:3]) + "/"
        self._folder = urls.without_route(self.base).partition("?")[0].rpartition("/")[0] + "/"
        self._routes = limits.routes
        self._url = url
        self._menu = _menu_of(self._folder, encoding, limits.routes)
        self._encoding = encoding
        self._max_links = limits.links
        self._room = limits.links * MEAN_URL_LENGTH
        self.targets: dict[str, str | None] = {}
        self._item_texts: dict[Element, str] = {}
        self._too_long = 0
        self._is_cut = False

    @property
    def written(self) -> list[str]:
        """Return the links as the page has them, less what may repeat its own URL or session."""
        return _VARYING.sub("", "\0".join(self.targets)).split("\0")

    def omissions(self) -> Iterator[Omission]:
        if self._is_cut:
            yield Omission(f"only the first {len(self.links):,} links were read", "max_links")
        if self._too_long:
            note = f"links longer than {self._longest:,} characters: {self._too_long:,}"
            yield Omission(note, "max_url_length")

    def search(self, elements: Iterable[Element], known: KnownLinks) -> None:
        links, targets, routes = self.links, self.targets, self._routes
        for node in elements:
            reference = node.attr(REFERENCES[node.tag])
            if reference is None:
                continue
            if "#" in reference:
                reference = link_key(reference, routes=routes)
            if reference in targets:
                target = targets[reference]
            else:
                target = targets[reference] = self._target(reference)
            earlier = links.get(target) if target else None
            if self._room < 0 or (target and not earlier and len(links) == self._max_links):
                self._is_cut = True
                return
            if target is None:
                continue
            if bare := known.fetched.get(target):
                links[target] = earlier or bare
                continue
            anchor = _anchor(node)
            # A picture often links to a page just before its headline does, which says more.
            if earlier and earlier.anchor:
                earlier.mentions.add(anchor)
                continue
            context = self._context(node)
            path = None if known.is_described((target, anchor, context)) else _dom_path(node)
            links[target] = Link(target, anchor, context, path, {anchor}, node.matches(_COMMAND))

    def add(self, references: Iterable[Reference], known: KnownLinks) -> None:
        """Add the references to URLs that no anchor has, since an anchor says more."""
        for written, label, element in references:
            target = self._target(written.strip()) if written.strip() else None
            if target is None or target in self.links:
                continue
            if self._room < 0 or len(self.links) == self._max_links:
                self._is_cut = True
                return
            anchor = clean(label[: 2 * MAX_TEXT])[:MAX_TEXT]
            is_known = target in known.fetched or known.is_described((target, anchor, ""))
            path = None if is_known else clean(element[:MAX_TEXT])
            self.links[target] = Link(target, anchor, "", path, {anchor})

    def _target(self, reference: str) -> str | None:
        size, url = self._menu.get(reference) or self._resolve(reference)
        self._room -= size if size < self._longest else self._longest
        if url and len(url) > self._longest:
            url, self._too_long = None, self._too_long + 1
        return None if url == self._url else url

    def _resolve(self, reference: str) -> tuple[int, str | None]:
        # Only as much of the base as can matter, so that a link is resolved once for all pages.
        if reference.startswith(("/", "http://", "https://")):
            base = self._origin
        elif _IN_FOLDER.fullmatch(reference):
            base = self._folder
        else:
            return _resolve(reference, self.base, self._encoding, self._routes)
        if len(reference) + len(base) > 2 * MEAN_URL_LENGTH:
            return _resolve(reference, base, self._encoding, self._routes)
        resolved = _resolved(reference, base, self._encoding, self._routes)
        if len(self._menu) < MAX_MENU_LINKS:
            self._menu[reference] = resolved
        return resolved

    def _context(self, node: Element) -> str:
        """Return the text of a link's row, item or paragraph, or else of its neighbours."""
        item = _item(node)
        if item is not None:
            text = self._item_texts.get(item)
            if text is None:
                text = item.text
                text = self._item_texts[item] = clean(text) if len(text) <= 4 * MAX_TEXT else ""
            if 0 < len(text) <= MAX_TEXT:
                return text
        before, after = own_text(node.previous_sibling), own_text(node.next_sibling)
        return clean(f"{before[-MAX_TEXT // 2 :]} {after[: MAX_TEXT // 2]}")


@lru_cache(maxsize=50)
def _menu_of(*_folder: object) -> dict[str, tuple[int, str | None]]:
    """Return the links that pages of a folder have had, as they are written and resolved."""
    return {}


def _resolve(reference: str, base: str, encoding: str, routes: bool) -> tuple[int, str | None]:
    """Return the length that a link's URL had with its trackers, and the URL without them."""
    if reference == "#":  # most pages link to their own sections
        base = urls.without_route(base)
        return len(base), untracked(base)
    url = _joined(reference, base) or urls.resolve(reference, base, encoding, routes=routes)
    return (len(url), untracked(url)) if url else (0, None)


def _joined(reference: str, base: str) -> str | None:
    """Return the URL of a path that needs no normalising, in a fraction of a URL parser's time."""
    plain = _PLAIN_PATH.fullmatch(reference)
    if plain is None or not base.startswith(("http://", "https://")):
        return None
    scheme, _, host, *folders, _ = base.split("/")
    del folders[max(0, len(folders) - plain[1].count("../")) :]
    return "/".join([scheme, "", host, *folders, plain[2]])


_resolved = lru_cache(maxsize=30_000)(_resolve)


def _anchor(node: Element) -> str:
    text = node.text.strip()
    if not text and (image := find(node, "[alt]")) is not None:
        text = attribute(image, "alt")
    return clean((text or attribute(node, "title"))[: 2 * MAX_TEXT])[:MAX_TEXT]


def _item(link: Element) -> Element | None:
    """Return the nearest row among a link's nearest ancestors, or else the nearest item."""
    item, node = None, link.parent
    for _ in range(PATH_STEPS):
        if not isinstance(node, Element):
            break
        if (tag := node.tag) == "tr":
            return node
        if item is None and tag in _ITEM_TAGS:
            item = node
        node = node.parent
    return item


def _dom_path(link: Element) -> str:
    steps = [_step(link.tag, (link.attr("class") or "")[:40])]
    node = link.parent
    while len(steps) <= PATH_STEPS and isinstance(node, Element) and (tag := node.tag) != "html":
        steps.append(_step(tag[:MAX_TEXT], (node.attr("class") or "")[:40]))
        node = node.parent
    return " ".join(reversed(steps))[:MAX_TEXT]


@lru_cache(maxsize=5000)
def _step(tag: str, classes: str) -> str:
    return clean(".".join([tag, *classes.split()[:1]]))
