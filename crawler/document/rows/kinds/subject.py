"""What a page is about: its headline, and those of its declared things that are its own."""

import re
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import islice

from crawler.document.document import Document
from crawler.document.extract.blocks import HEADINGS
from crawler.document.rows.kinds.declared import Thing, things_of
from crawler.document.rows.page import Box, Page
from crawler.text.plain import clean
from crawler.text.words import words
from crawler.url import urls

SAME_NAME = 0.6

_TITLE_PARTS = re.compile(r" [|\u2013\u2014\u00b7\u00bb:-]+ ")
_GENERIC_ENDINGS = frozenset({"io", "co", "ai", "tv", "me", "eu", "fm", "ly", "to", "cc", "gg"})
_HOME_OF_LANGUAGE = {
    **{each: each.upper() for each in "de fr it nl pl fi hu ro tr ru bg hr sk no".split()},  # noqa: SIM905
    **{"sv": "SE", "da": "DK", "nb": "NO", "cs": "CZ", "ja": "JP", "ko": "KR", "el": "GR"},
}


class Subject:
    """One page, with what all kinds of record want to know of it."""

    def __init__(self, document: Document, page: Page) -> None:
        self.document, self.page = document, page
        self._metas = {name.lower(): clean(value) for name, value in reversed(document.metas)}

    def meta(self, *names: str) -> str | None:
        """Return the content of the first of these meta tags that the page has."""
        return next(filter(None, map(self._metas.get, names)), None)

    @cached_property
    def country(self) -> str | None:
        """Return the country that the page's host or its language suggests, such as `DE`."""
        ending = urls.hostname(self.document.url).rpartition(".")[2]
        if len(ending) == 2 and ending.isalpha() and ending not in _GENERIC_ENDINGS:
            return "GB" if ending == "uk" else ending.upper()
        if ending in ("edu", "gov"):
            return "US"
        language, *rest = re.split(
            "[-_]", self.document.language_tag or self.meta("og:locale") or ""
        )
        region = next((each.upper() for each in rest if len(each) == 2), None)
        return region or _HOME_OF_LANGUAGE.get(language.lower())

    @cached_property
    def headline(self) -> Box | None:
        """Return the heading that names the page. A site may give its logo an `<h1>` too."""
        page = self.page
        title = self.meta("og:title") or page.title
        parts = _TITLE_PARTS.split(title)
        named, site = max(parts[:2], key=len), self.meta("og:site_name") or ""

        def worth(box: Box) -> float:
            text = page.text_of(box)
            is_logo = text == site or any("logo" in b.step for b in islice(box.upwards(), 2))
            fit = max(name_likeness(text, title), name_likeness(text, named))
            is_apart = bool(box.aside) + box.is_hidden + self.leads_away(page.holders[box.start])
            lateness = box.start / len(page.texts)
            return 3 * fit + 2 * (box.tag == "h1") - 2.5 * is_logo - 0.7 * is_apart - lateness

        headings = (b for b in page.boxes if b.tag in HEADINGS[:3] and b.stop > b.start)
        best = max(islice(headings, 60), key=worth, default=None)
        return best if best and (best.tag == "h1" or worth(best) > 1.5) else None

    @cached_property
    def name(self) -> str | None:
        """Return the page's headline, or else its title without the site's name."""
        if self.headline:
            return self.page.text_of(self.headline)
        return _TITLE_PARTS.split(self.meta("og:title") or self.page.title)[0] or None

    def name_of(self, things: list[Thing]) -> str | None:
        """Return a declared name less the site's, which some add, or else the page's own name."""
        declared = next(filter(None, map(_name_of, things)), None)
        if declared is None:
            return self.name
        own = _TITLE_PARTS.split(declared)[0]
        is_title = declared == self.page.title and own.casefold() == (self.name or "").casefold()
        return own if is_title else declared

    @cached_property
    def anchor(self) -> int:
        """Return the number of the text at which the page's own part begins."""
        if self.headline:
            return self.headline.start
        page = self.page
        named = (
            at
            for at, text in enumerate(page.texts[1:], 1)
            if len(text) > 3 and page.title.startswith(text) and not page.holders[at].aside
        )
        return next(named, 0)

    def is_aside(self, box: Box) -> bool:
        """Say whether a box lies in a menu or the like. One that holds the headline is none."""
        return box.aside is not None and not box.aside.holds(self.anchor)

    def leads_away(self, box: Box) -> bool:
        """Say whether a box lies in a link to another page."""
        link = next((each for each in islice(box.upwards(), 8) if each.tag == "a"), None)
        return link is not None and self.is_elsewhere(link.node.attr("href"))

    def is_elsewhere(self, reference: str | None) -> bool:
        """Say whether a URL is another page's. Hosts are not compared, as a site has several."""
        url = reference and urls.resolve(reference, self.page.base)
        own = filter(None, (self.document.url, self.document.canonical))
        return bool(url) and not any(_is_one_page(url or "", each) for each in own)

    @cached_property
    def _things(self) -> list[tuple[Thing, bool]]:
        return list(things_of(self.document, self.page.tree))

    def things(self, is_wanted: Callable[[str], object]) -> Iterator[Thing]:
        """Yield all the declared things that have a wanted type."""
        return (thing for thing, _ in self._things if any(map(is_wanted, thing.types)))

    def own(self, is_wanted: Callable[[str], object]) -> list[Thing]:
        """Return the declarations of the page's own thing, of which there may be several."""
        wanted = [(t, is_listed) for t, is_listed in self._things if any(map(is_wanted, t.types))]
        fits = {thing: self._fit(thing) for thing, is_listed in wanted if not is_listed}
        best = max(fits.values(), default=0.0)
        if best >= SAME_NAME:
            return [thing for thing, fit in fits.items() if fit >= best - 0.05]
        names = {_name_of(thing) for thing, _ in wanted} - {None}
        is_only = len(names) <= 1 and not any(map(self._is_shown_aside, names))
        return [t for t in fits if is_only and not self.is_elsewhere(t.text("url"))]

    def without_pages(self, is_wanted: Callable[[str], object]) -> list[Thing]:
        """Return the things that the page lists, less those that name a page of their own."""
        here = (
            thing for thing in self.things(is_wanted) if not self.is_elsewhere(thing.text("url"))
        )
        return [each for each in here if not self._is_shown_aside(_name_of(each))]

    def _fit(self, thing: Thing) -> float:
        """Return how well a thing's name and URL agree with the page's."""
        name, url = _name_of(thing) or "", thing.text("url")
        likeness = max(name_likeness(name, each or "") for each in (self.name, self.page.title))
        if url is None:
            return likeness
        if self.is_elsewhere(url):
            return likeness - 0.25
        return likeness if "#" in url else max(likeness, SAME_NAME)

    def _is_shown_aside(self, name: str | None) -> bool:
        holders = [self.page.holders[at] for at, t in enumerate(self.page.texts) if t == name]
        return bool(holders) and all(self.is_aside(b) or self.leads_away(b) for b in holders)


def _name_of(thing: Thing) -> str | None:
    return thing.text("headline", "title", "name")


def first_text(things: list[Thing], *names: str) -> str | None:
    return next(filter(None, (thing.text(*names) for thing in things)), None)


def name_likeness(one: str, other: str) -> float:
    """Return 1 for names of the same words, and about 0.7 where one only adds words."""
    ours, theirs = (set(words(each[:300].casefold())) for each in (one, other))
    if not (shared := len(ours & theirs)):
        return 0.0
    fewer, more = sorted((len(ours), len(theirs)))
    return (shared / fewer + shared / more) / 2


def _is_one_page(url: str, other: str) -> bool:
    """Say whether two URLs have one path, and at most one has a query, such as a variant's."""
    paths = {urls.path(each).removesuffix("index.html").rstrip("/") for each in (url, other)}
    queries = {each.partition("?")[2] for each in (url, other)} - {""}
    return len(paths) == 1 and len(queries) <= 1
