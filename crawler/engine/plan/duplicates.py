"""Pages that have been seen before under another URL."""

from array import array
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

from crawler.document.sketch import are_nearly_the_same
from crawler.ranking.numbering import ABSENT, Numbering
from crawler.search.arrays import Lists, Rows
from crawler.text.words import words
from crawler.url import urls

MAX_TITLES = 10
"""The number of titles at which a canonical URL counts as a slip in the site's template."""
MAX_NAMESAKES = 20
"""The number of goals under one canonical URL with which a further one is compared."""


class Identity(NamedTuple):
    """What a page can be recognised by."""

    url: str
    title: str
    is_goal: bool
    digest: int | None
    canonical: str | None
    sketch: Sequence[int]
    """A sample of a goal's main text, whose body may be gone when a page names it as canonical."""
    asked: Hashable = None
    """What the user has asked of a goal. Goals that differ in it are no duplicates."""


class _Original(NamedTuple):
    """What is kept of a page's identity."""

    url: str
    title: str
    is_goal: bool
    sketch: Sequence[int]
    asked: int
    """The hash of what the user has asked of it."""


class _Originals:
    """The pages that a later one may duplicate, packed into arrays and numbered."""

    def __init__(self) -> None:
        self._texts = Rows("B")
        """A row for each page's URL, and one for its title."""
        self._sketches = Rows("I")
        self._is_goal = bytearray()
        self._asked = array("q")

    def add(self, page: Identity) -> int:
        """Keep a page, and return its number. Only a goal's title and sketch are ever compared."""
        for text in (page.url, page.title if page.is_goal else ""):
            self._texts.append(list(text.encode("utf-8", "surrogatepass")))
        self._sketches.append(list(page.sketch) if page.is_goal else [])
        self._is_goal.append(page.is_goal)
        self._asked.append(hash(page.asked))
        return len(self._asked) - 1

    def __getitem__(self, number: int) -> _Original:
        url, title = (
            bytes(self._texts[2 * number + row]).decode("utf-8", "surrogatepass") for row in (0, 1)
        )
        is_goal = bool(self._is_goal[number])
        return _Original(url, title, is_goal, self._sketches[number], self._asked[number])


class _ListsByName:
    """Lists of 32-bit numbers, each under a canonical URL."""

    def __init__(self) -> None:
        self._names = Numbering()
        self._lists = Lists()

    def __getitem__(self, name: str) -> list[int]:
        key = self._names.find(hash(name))
        return [] if key == ABSENT else self._lists[key]

    def append(self, name: str, number: int) -> None:
        key = self._names.add(hash(name))
        if key == len(self._lists):
            self._lists.add_list()
        self._lists.append_to([key], number)


class Duplicates:
    """A crawl's pages by their content and their canonical URLs.

    A goal is only ever the duplicate of another goal, so that no wanted page is lost.
    """

    def __init__(self, site_of: Callable[[str], str] | None = None) -> None:
        """Compare all pages, or with `site_of` only those of one site."""
        self._site_of = site_of  # many sites have a template's very words
        self._originals = _Originals()
        self._contents = Numbering()
        self._original_of = array("i")
        """For each of `_contents`, the page that stands for it."""
        self._goals = _ListsByName()
        self._titles = _ListsByName()
        """The hashes of the titles of the pages that name each canonical URL."""

    def explain(self, page: Identity) -> str | None:
        """Return whose duplicate the page is, in words, or None if it is new."""
        content = ABSENT if page.digest is None else self._contents.find(self._key(page))
        if content != ABSENT:
            original = self._originals[self._original_of[content]]
            if not page.is_goal or (original.is_goal and original.asked == hash(page.asked)):
                return f"the same content as {original.url}"
        for name in _names(page):
            for original in map(self._originals.__getitem__, self._goals[name]):
                if self._is_credible(name, page, original):
                    return f"the same page as {original.url}, by rel=canonical"
        return None

    def add(self, page: Identity) -> None:
        """Remember a page, so that later ones can be found to duplicate it."""
        number = self._originals.add(page)
        if page.digest is not None:
            content = self._contents.add(self._key(page))
            if content == len(self._original_of):
                self._original_of.append(number)
            elif page.is_goal:
                self._original_of[content] = number
        if page.canonical is not None and page.canonical != page.url:
            titles, title = self._titles[page.canonical], hash(page.title) % 2**31
            if len(titles) < MAX_TITLES and title not in titles:
                self._titles.append(page.canonical, title)
        for name in _names(page):
            if len(self._goals[name]) < MAX_NAMESAKES:
                self._goals.append(name, number)

    def _key(self, page: Identity) -> int:
        return hash((page.digest, self._site_of(page.url) if self._site_of else None))

    def _is_credible(self, name: str, page: Identity, original: _Original) -> bool:
        """Say whether two goals that share the canonical URL `name` are really one page."""
        # Many sites name one page on all others, and none can speak for another site.
        if hash(page.asked) != original.asked:
            return False
        if not are_nearly_the_same(page.sketch, original.sketch):
            return False
        if self._site_of and self._site_of(page.url) != self._site_of(original.url):
            return False
        return original.title == page.title or (
            _is_one_title(page.title, original.title)
            and urls.words(name) != ""
            and urls.site(page.url) == urls.site(original.url)
            and len(self._titles[name]) < MAX_TITLES
        )


def _is_one_title(one: str, other: str) -> bool:
    """Say whether one title only adds words to the other, as "Ore, to print" does to "Ore"."""
    shorter, longer = sorted((set(words(one)), set(words(other))), key=len)
    return shorter <= longer


def _names(page: Identity) -> list[str]:
    return list(dict.fromkeys(filter(None, (page.canonical, page.url)))) if page.is_goal else []
