"""What can be seen of a link before it is fetched, as features for a learner."""

import re
from collections.abc import Callable, Iterable
from itertools import accumulate, repeat
from typing import NamedTuple
from zlib import crc32

import numpy as np

from crawler.ranking.web import Web
from crawler.search.features import Features
from crawler.text.plain import terms
from crawler.url import urls

MAX_DIRECTORIES = 6
LOOK_LENGTH = 6

_LETTERS = re.compile(r"[^\W\d_]+")
_SMALL_LETTERS = re.compile(r"[^\W\d_A-Z]+")
_CAPITALS = re.compile(r"[A-Z]+")
_DIGITS = re.compile(r"\d+")


class Kind(NamedTuple):
    """A kind of feature. A text is cut into tokens, which recur, and each token gives features."""

    field: str
    """The text that it reads: `url`, or a field of a sighting."""
    tokens: Callable[[str], list[str]]
    describe: Callable[[str], list[str]]

    def features(self, text: str) -> list[str]:
        return [feature for token in self.tokens(text) for feature in self.describe(token)]


def hashes(kind: str, values: Iterable[str]) -> list[int]:
    """Return features as numbers that are the same in every process, so none need be stored."""
    return list(map(crc32, map(str.encode, values), repeat(crc32(kind.encode()))))


def bag(web: Web, node: int) -> Features:
    """Return the hashes of all of a link's features, each as often as it occurs."""
    sightings, found = web.sightings[node], []
    for name, kind in KINDS.items():
        if kind.field == "url":
            found += hashes(name, kind.features(web.urls[node]))
        else:
            for seen in sightings:
                found += hashes(name, kind.features(getattr(seen, kind.field)))
    for seen in sightings:
        source = web.urls[seen.source]
        found += hashes("source", [source]) + hashes("block", [f"{source} {seen.dom_path}"])
    return np.array(found, np.int64)


def _whole(text: str) -> list[str]:
    return [text]


def _segments(url: str) -> list[str]:
    return urls.words(url).split("/")


def _shape(url: str) -> list[str]:
    """Return `2/a-0.a` for `/news/item-12.html`, and mark a query with `?`."""
    address, query, _ = url.partition("?")
    shape = _DIGITS.sub("0", _LETTERS.sub("a", address.rpartition("/")[2]))
    return [f"{address.count('/') - 2}/{shape}{query}"]


def _folder(url: str) -> list[str]:
    return [url.partition("?")[0].rpartition("/")[0]]


def _directories(folder: str) -> list[str]:
    host, *directories = folder.split("/")[2:]
    return list(accumulate(directories[: MAX_DIRECTORIES - 1], "{}/{}".format, initial=host))


def _look(anchor: str) -> list[str]:
    """Return `Aa 0` for "Page 12". Names, dates, numbers and sentences each have their look."""
    look = _SMALL_LETTERS.sub("a", anchor[: 10 * LOOK_LENGTH], LOOK_LENGTH // 2)
    return [_DIGITS.sub("0", _CAPITALS.sub("A", look, LOOK_LENGTH // 2))[:LOOK_LENGTH]]


KINDS = {
    "url": Kind("url", _segments, terms),
    "shape": Kind("url", _shape, _whole),
    "directory": Kind("url", _folder, _directories),
    "anchor": Kind("anchor", str.split, terms),
    "look": Kind("anchor", _whole, _look),
    "context": Kind("context", str.split, terms),
    "dom": Kind("dom_path", _whole, _whole),
}
