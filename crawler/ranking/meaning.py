"""How near in meaning each link is to the goal, by an embedding model."""

import math
import re
from array import array
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from crawler.ranking.web import Web
from crawler.search.arrays import Floats, pad, take
from crawler.url import urls

Embed = Callable[[Sequence[str]], NDArray[np.float32]]
"""A function from texts to vectors of length 1."""

FIRST_LINKS, LINKS_PER_PAGE = 300, 20
"""The links that the model may read, so that its time stays in step with the crawl's."""
MAX_AT_ONCE = 2000
MAX_PHRASES = 200
TELLING_WORDS = 3
"""The words that an anchor needs to be read without those of its URL."""

_UNREAD = -1  # which Python never gives as a hash
_WORD = re.compile(r"[^\W\d_]{2,}")


class Meaning:
    """The cosine of each link's text and the nearest of the goal's phrases."""

    def __init__(self, web: Web, phrases: Sequence[str], embed: Embed) -> None:
        self._web = web
        self._embed = embed
        self._goal = embed(phrases[:MAX_PHRASES])
        self._cosines = array("f")
        """The cosine of each node, or NaN if it has not been read."""
        self._anchors = array("q")
        """The hash of the anchor that each node was read with."""
        self._links_read = 0
        self._mean, self._spread = 0.0, 1.0

    def fit(self, nodes: Sequence[int]) -> None:
        """Learn what is usual among these links. The first are read first."""
        cosines = self._read(nodes)
        known = cosines[~np.isnan(cosines)]
        if len(known):
            self._mean, self._spread = float(known.mean()), max(float(known.std()), 0.02)

    def __call__(self, nodes: Sequence[int]) -> Floats:
        """Return each link's nearness in standard deviations, and 0 for one that is unread."""
        return np.nan_to_num((self._read(nodes) - self._mean) / self._spread).clip(-3, 4)

    def _read(self, nodes: Sequence[int]) -> Floats:
        """Read the new links as far as the allowance goes, and return the cosines of all."""
        pad(self._cosines, len(self._web), math.nan)
        pad(self._anchors, len(self._web), _UNREAD)
        allowance = FIRST_LINKS + LINKS_PER_PAGE * len(self._web.graph.children)
        room, new = min(allowance - self._links_read, MAX_AT_ONCE), dict[int, str]()
        for node in nodes:
            if len(new) == room:
                break
            anchor = max((seen.anchor for seen in self._web.sightings[node]), key=len, default="")
            if self._anchors[node] != hash(anchor):
                self._anchors[node], new[node] = hash(anchor), _text(self._web.urls[node], anchor)
        if new:
            self._links_read += len(new)
            texts = list(dict.fromkeys(new.values()))
            nearest = (self._embed(texts) @ self._goal.T).max(axis=1)
            cosines = dict(zip(texts, nearest.tolist(), strict=True))
            for node, text in new.items():
                self._cosines[node] = cosines[text]
        return take(self._cosines, nodes).astype(np.float64)


def _text(url: str, anchor: str) -> str:
    if len(anchor.split()) >= TELLING_WORDS:
        return anchor
    return " ".join([anchor, *_WORD.findall(" ".join(urls.steps(url)[-2:]))])
