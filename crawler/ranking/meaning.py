"""How near in meaning each link is to the goal, by an embedding model."""

import re
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from crawler.page import urls
from crawler.ranking.web import Resource, Web
from crawler.search.counters import Floats

Embed = Callable[[Sequence[str]], NDArray[np.float32]]
"""From texts to vectors of length 1."""

FIRST_LINKS, LINKS_PER_PAGE = 300, 20
"""The model reads no more links than this, so that its time stays in step with the crawl's."""
MAX_AT_ONCE = 2000
MAX_PHRASES = 200
TELLING_WORDS = 3
"""An anchor with fewer gets the words of its URL too."""

_WORD = re.compile(r"[^\W\d_]{2,}")


class Meaning:
    """The cosine of each link's text and the nearest of the goal's phrases."""

    def __init__(self, web: Web, phrases: Sequence[str], embed: Embed) -> None:
        self._web = web
        self._embed = embed
        self._goal = embed(phrases[:MAX_PHRASES])
        self._cosines: dict[int, float] = {}
        self._texts: dict[int, int] = {}
        """The hash of the text that each cosine is of."""
        self._links_read = 0
        self._mean, self._spread = 0.0, 1.0

    def fit(self, nodes: Sequence[int]) -> None:
        """Learn what is usual among these links. The first are read first."""
        self._read(nodes)
        if known := [self._cosines[node] for node in nodes if node in self._cosines]:
            self._mean, self._spread = float(np.mean(known)), max(float(np.std(known)), 0.02)

    def __call__(self, nodes: Sequence[int]) -> Floats:
        """In standard deviations from the usual. 0 for a link that has not been read."""
        self._read(nodes)
        cosines = np.array([self._cosines.get(node, self._mean) for node in nodes], np.float64)
        return ((cosines - self._mean) / self._spread).clip(-3, 4)

    def _read(self, nodes: Sequence[int]) -> None:
        allowance = FIRST_LINKS + LINKS_PER_PAGE * len(self._web.graph.children)
        room, new = min(allowance - self._links_read, MAX_AT_ONCE), dict[int, str]()
        for node in nodes:
            if len(new) == room:
                break
            link = self._web[node]
            anchor = max((seen.anchor for seen in link.sightings), key=len, default="")
            if self._texts.get(node) != hash(anchor):
                self._texts[node], new[node] = hash(anchor), _text(link, anchor)
        if texts := list(dict.fromkeys(new.values())):
            self._links_read += len(new)
            nearest = (self._embed(texts) @ self._goal.T).max(axis=1)
            cosines = dict(zip(texts, nearest.tolist(), strict=True))
            self._cosines |= {node: cosines[text] for node, text in new.items()}


def _text(link: Resource, anchor: str) -> str:
    if len(anchor.split()) >= TELLING_WORDS:
        return anchor
    return " ".join([anchor, *_WORD.findall(" ".join(urls.steps(link.url)[-2:]))])
