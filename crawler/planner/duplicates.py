"""Pages that have been seen before under another URL."""

from collections import defaultdict
from typing import NamedTuple

from crawler.page import urls

MAX_TITLES = 10
"""A canonical URL that pages of so many titles name is a slip in the site's template."""


class Identity(NamedTuple):
    """What a page can be recognised by."""

    url: str
    title: str
    is_goal: bool
    digest: int | None
    canonical: str | None


class DuplicateIndex:
    """A crawl's pages by their content and their canonical URLs.

    A goal is only ever the duplicate of another goal, so that no wanted page is lost.
    """

    def __init__(self) -> None:
        self._by_content: dict[int, Identity] = {}
        self._goals_by_name: dict[str, Identity] = {}
        self._titles: defaultdict[str, set[str]] = defaultdict(set)

    def explain(self, page: Identity) -> str | None:
        """Whose duplicate the page is, in words. None if it is new."""
        original = None if page.digest is None else self._by_content.get(page.digest)
        if original and (original.is_goal or not page.is_goal):
            return f"the same content as {original.url}"
        for name in filter(None, (page.canonical, page.url)) if page.is_goal else ():
            original = self._goals_by_name.get(name)
            if original and (
                original.title == page.title or self._is_credible(name, page, original)
            ):
                return f"the same page as {original.url}, by rel=canonical"
        return None

    def add(self, page: Identity) -> None:
        if page.digest is not None and (page.is_goal or page.digest not in self._by_content):
            self._by_content[page.digest] = page
        if page.canonical not in (None, page.url):
            titles = self._titles[str(page.canonical)]
            titles.update([page.title] if len(titles) < MAX_TITLES else [])
        if page.is_goal:
            for name in filter(None, (page.canonical, page.url)):
                self._goals_by_name.setdefault(name, page)

    def _is_credible(self, name: str, page: Identity, original: Identity) -> bool:
        """Many sites name their front page on every page, and none can speak for another site."""
        return (
            urls.words(name) != ""
            and urls.site(page.url) == urls.site(original.url)
            and len(self._titles.get(name, ())) < MAX_TITLES
        )
