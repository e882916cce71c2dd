"""How often each text comes on the pages of a site. What is on most of them is furniture."""

import zlib
from collections import Counter
from collections.abc import Iterable

LEAST_PAGES = 3
"""The fewest pages on which a text counts as repeated."""
MAX_PAGES = 60
"""The number of a site's pages after which no more are counted."""
MAX_TEXTS = 2000
"""The most texts that are counted of one page: half from its start, and half from its end."""
MAX_SITES = 50


def key_of(letters: str) -> int:
    """Return a number for a text that is the same in every process."""
    return zlib.crc32(letters.encode(errors="replace"))


class Repeats:
    """The counts for one site."""

    def __init__(self) -> None:
        self.counts: Counter[int] = Counter()
        self._pages: set[int] = set()
        self._is_open = True

    @property
    def pages(self) -> int:
        return len(self._pages)

    def add(self, keys: list[int]) -> None:
        """Count the texts of a page, unless it is a copy of one that has been counted."""
        page = hash(tuple(keys))
        if keys and self._is_open and page not in self._pages:
            self._pages.add(page)
            self.counts.update({*keys[: MAX_TEXTS // 2], *keys[-MAX_TEXTS // 2 :]})
            if self.pages == MAX_PAGES:
                self.close()

    def close(self) -> None:
        """Count no more pages, and forget what only one has."""
        self._is_open = False
        self.counts = Counter({key: count for key, count in self.counts.items() if count > 1})

    @classmethod
    def of(cls, pages: Iterable[list[int]]) -> "Repeats":
        repeats = cls()
        for keys in pages:
            repeats.add(keys)
        repeats.close()
        return repeats


class Sites:
    """The counts for the sites whose pages a parser has read last."""

    def __init__(self) -> None:
        self._sites: dict[str, Repeats] = {}

    def __getitem__(self, host: str) -> Repeats:
        self._sites[host] = repeats = self._sites.pop(host, None) or Repeats()
        if len(self._sites) > MAX_SITES:
            del self._sites[next(iter(self._sites))]
        return repeats
