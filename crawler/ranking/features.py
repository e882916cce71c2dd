"""What can be seen of a link before it is fetched, as features for a learner."""

import re
from collections.abc import Callable, Iterable
from functools import lru_cache
from itertools import accumulate
from zlib import crc32

import numpy as np

from crawler.page import urls
from crawler.page.text import terms
from crawler.ranking.web import Resource
from crawler.search.features import Features

MAX_DIRECTORIES = 6
LOOK_LENGTH = 6

Description = dict[str, list[str]]
"""A link's features by their kind."""

_LETTERS = re.compile(r"[^\W\d_]+")
_SMALL_LETTERS = re.compile(r"[^\W\d_A-Z]+")
_CAPITALS = re.compile(r"[A-Z]+")
_DIGITS = re.compile(r"\d+")
# A link is described again with each new sighting, and neighbours share their context.
_terms = lru_cache(maxsize=10_000)(terms)


def describe(resource: Resource, kinds: Iterable[str] = ()) -> Description:
    """These kinds of feature, or else all of them."""
    return {kind: _KINDS[kind](resource) for kind in kinds or _KINDS}


def hashes(kind: str, values: Iterable[str]) -> list[int]:
    """Features as numbers that are the same in every process, so no vocabulary is stored."""
    start = crc32(kind.encode())
    return [crc32(value.encode(), start) for value in values]


def bag(resource: Resource) -> Features:
    kinds = describe(resource).items()
    return np.array([number for kind in kinds for number in hashes(*kind)], np.int64)


def _shape(link: Resource) -> list[str]:
    *directories, name = urls.path(link.url).split("/")
    shape = _DIGITS.sub("0", _LETTERS.sub("a", name))
    return [f"{len(directories)}/{shape}{'?' * ('?' in link.url)}"]


def _directories(link: Resource) -> list[str]:
    host, *directories = link.url.partition("?")[0].split("/")[2:-1]
    return list(accumulate(directories[: MAX_DIRECTORIES - 1], "{}/{}".format, initial=host))


@lru_cache(maxsize=10_000)
def _look(anchor: str) -> str:
    """`Aa 0` for "Page 12": names, dates, numbers and sentences each have a look of their own."""
    start = anchor[: 10 * LOOK_LENGTH]
    return _DIGITS.sub("0", _CAPITALS.sub("A", _SMALL_LETTERS.sub("a", start)))[:LOOK_LENGTH]


_KINDS: dict[str, Callable[[Resource], list[str]]] = {
    "url": lambda link: _terms(urls.words(link.url)),
    "shape": _shape,
    "directory": _directories,
    "anchor": lambda link: [term for seen in link.sightings for term in _terms(seen.anchor)],
    "look": lambda link: [_look(seen.anchor) for seen in link.sightings],
    "context": lambda link: [term for seen in link.sightings for term in _terms(seen.context)],
    "dom": lambda link: [seen.dom_path for seen in link.sightings],
    "source": lambda link: [seen.source for seen in link.sightings],
    "block": lambda link: [f"{seen.source} {seen.dom_path}" for seen in link.sightings],
}
