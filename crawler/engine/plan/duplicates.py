"""Pages that have been seen before under another URL."""

from array import array
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

from crawler.page import urls
from crawler.page.sketch import are_nearly_the_same
from crawler.page.words import words

MAX_TITLES = 10
"""A canonical URL that pages of so many titles name is a slip in the site's template."""
MAX_NAMESAKES = 20
"""Of the different goals under one canonical URL, those that a further one is compared with."""


class Identity(NamedTuple):
    """What a page can be recognised by."""

    url: str
    title: str
    is_goal: bool
    digest: int | None
    canonical: str | None
    sketch: Sequence[int]
    asked: Hashable = None
    """What the user has asked of a goal. Goals that differ in it are no duplicates."""


class DuplicateIndex:
    """A crawl's pages by their content and their canonical URLs.

    A goal is only ever the duplicate of another goal, so that no wanted page is lost.
    """

    def __init__(self, site_of: Callable[[str], str] | None = None) -> None:
        """With `site_of`, only one site's pages are compared: many have a template's very words."""
        self._site_of = site_of
        self._by_content: dict[int, Identity] = {}
        self._goals_by_name: defaultdict[str, list[Identity]] = defaultdict(list)
        self._titles: defaultdict[str, set[str]] = defaultdict(set)

    def explain(self, page: Identity) -> str | None:
        """Whose duplicate the page is, in words. None if it is new."""
        original = None if (key := self._key(page)) is None else self._by_content.get(key)
        if original and (not page.is_goal or (original.is_goal and original.asked == page.asked)):
            return f"the same content as {original.url}"
        for name in _names(page):
            for original in self._goals_by_name.get(name, ()):
                if self._is_credible(name, page, original):
                    return f"the same page as {original.url}, by rel=canonical"
        return None

    def add(self, page: Identity) -> None:
        page = page._replace(sketch=array("I", page.sketch))
        if (key := self._key(page)) is not None and (page.is_goal or key not in self._by_content):
            self._by_content[key] = page
        if page.canonical not in (None, page.url):
            titles = self._titles[str(page.canonical)]
            titles.update([page.title] if len(titles) < MAX_TITLES else [])
        for name in _names(page):
            if len(namesakes := self._goals_by_name[name]) < MAX_NAMESAKES:
                namesakes.append(page)

    def _key(self, page: Identity) -> int | None:
        if self._site_of and page.digest is not None:
            return hash((page.digest, self._site_of(page.url)))
        return page.digest

    def _is_credible(self, name: str, page: Identity, original: Identity) -> bool:
        """Many sites name one page on all others, and none can speak for another site."""
        if page.asked != original.asked or not are_nearly_the_same(page.sketch, original.sketch):
            return False
        if self._site_of and self._site_of(page.url) != self._site_of(original.url):
            return False
        return original.title == page.title or (
            _is_one_title(page.title, original.title)
            and urls.words(name) != ""
            and urls.site(page.url) == urls.site(original.url)
            and len(self._titles.get(name, ())) < MAX_TITLES
        )


def _is_one_title(one: str, other: str) -> bool:
    """ "Ore, to print" only adds to "Ore", but "Red shirt" and "Blue shirt" name two things."""
    shorter, longer = sorted((set(words(one)), set(words(other))), key=len)
    return shorter <= longer


def _names(page: Identity) -> list[str]:
    return list(dict.fromkeys(filter(None, (page.canonical, page.url)))) if page.is_goal else []
