"""How like each target a link looks, for many of both at once."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

from crawler.ranking.link_cache import LinkCache
from crawler.ranking.sightings import MAX_SIGHTINGS
from crawler.ranking.web import Web
from crawler.spec import Target
from crawler.text.words import FUNCTION_WORDS, plain_words
from crawler.url import urls

NAME_WEIGHT = 0.99
NAME_POWER = 3  # half a name is far less than half as telling: many people share a surname
CONTEXT_WEIGHT = 0.4
# A commoner word tells targets apart no more, and would make the products dense.
MAX_TARGETS_PER_WORD = 1000

_Row = tuple[tuple[int, ...], tuple[float, ...]]
"""A unit vector's columns and values."""
_EMPTY: _Row = ((), ())


class TargetSimilarity:
    """Cosines of word sets, weighted by how few targets have each word.

    A link's text or the end of its URL is held against the names. All that is seen of it is held
    against names and descriptions together, which is what draws a crawl to the right hubs. Each
    of the two closes its share of the distance that the other leaves.
    """

    def __init__(self, web: Web, targets: Sequence[Target]) -> None:
        texts = [f"{target.name} {target.description}" for target in targets]
        uses = Counter(word for text in texts for word in _words(text))
        self._weights = {word: math.log(1 + len(targets) / n) for word, n in uses.items()}
        self._unknown = math.log(1 + len(targets))
        rare = (word for word, n in uses.items() if n <= MAX_TARGETS_PER_WORD)
        self._columns = {word: column for column, word in enumerate(rare)}
        self._row = lru_cache(maxsize=20_000)(self._row_afresh)
        self._names = self._matrix(self._row_afresh(t.name) for t in targets).T.tocsr()
        self._wholes = self._matrix(map(self._row_afresh, texts)).T.tocsr()
        self._links = LinkCache(web, self._rows_of)

    def __call__(self, nodes: Sequence[int]) -> Any:
        """Return a sparse matrix of similarities, with a row per link and a column per target."""
        seen, slugs, *anchors = map(self._matrix, zip(*map(self._links, nodes), strict=True))
        named = slugs @ self._names
        for texts in anchors:
            named = named.maximum(texts @ self._names)
        named, about = NAME_WEIGHT * named.power(NAME_POWER), CONTEXT_WEIGHT * (seen @ self._wholes)
        return named + about - named.multiply(about)

    def _rows_of(self, web: Web, node: int) -> list[_Row]:
        url, sightings = web.urls[node], web.sightings[node]
        anchors = [seen.anchor for seen in sightings]
        contexts = [seen.context for seen in sightings]
        whole = self._row_afresh(" ".join([urls.words(url), *anchors, *contexts]))
        rows = [whole, self._row(urls.slug(url)), *map(self._row, anchors)]
        return rows + [_EMPTY] * (MAX_SIGHTINGS - len(anchors))

    def _row_afresh(self, text: str) -> _Row:
        weights = {word: self._weights.get(word, self._unknown) for word in _words(text)}
        length = math.hypot(*weights.values())
        known = [word for word in weights if word in self._columns]
        return tuple(map(self._columns.__getitem__, known)), tuple(
            weights[word] / length for word in known
        )

    def _matrix(self, rows: Iterable[_Row]) -> Any:
        from scipy.sparse import csr_matrix  # late, so that other crawls need not wait

        columns: list[int] = []
        values: list[float] = []
        ends = [0]
        for row in rows:
            columns += row[0]
            values += row[1]
            ends.append(len(columns))
        return csr_matrix((values, columns, ends), (len(ends) - 1, len(self._columns)), float)


def _words(text: str) -> list[str]:
    singular = (word.removesuffix("s") if len(word) > 4 else word for word in plain_words(text))
    found = list(dict.fromkeys(singular))
    return [word for word in found if word not in FUNCTION_WORDS] or found
