"""What can be seen of a link before it is fetched, as features for a learner."""

import re
from collections.abc import Iterable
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


def describe(resource: Resource) -> Description:
    """The URL's words, shape and directories, and each sighting's words and place."""
    url, sightings = resource.url, resource.sightings
    *directories, name = urls.path(url).split("/")
    shape = _DIGITS.sub("0", _LETTERS.sub("a", name))
    return {
        "url": terms(urls.words(url)),
        "shape": [f"{len(directories)}/{shape}{'?' * ('?' in url)}"],
        "directory": [
            urls.host(url) + "/".join(directories[: length + 1])
            for length in range(min(len(directories), MAX_DIRECTORIES))
        ],
        "anchor": terms(" ".join(seen.anchor for seen in sightings)),
        "look": [_look(seen.anchor) for seen in sightings],
        "context": terms(" ".join(seen.context for seen in sightings)),
        "dom": [seen.dom_path for seen in sightings],
        "source": [seen.source for seen in sightings],
        "block": [f"{seen.source} {seen.dom_path}" for seen in sightings],
    }


def hashes(kind: str, values: Iterable[str]) -> list[int]:
    """Features as numbers that are the same in every process, so no vocabulary is stored."""
    start = crc32(kind.encode())
    return [crc32(value.encode(), start) for value in values]


def bag(resource: Resource) -> Features:
    kinds = describe(resource).items()
    return np.array([number for kind in kinds for number in hashes(*kind)], np.int64)


def _look(anchor: str) -> str:
    """`Aa 0` for "Page 12": names, dates, numbers and sentences each have a look of their own."""
    start = anchor[: 10 * LOOK_LENGTH]
    return _DIGITS.sub("0", _CAPITALS.sub("A", _SMALL_LETTERS.sub("a", start)))[:LOOK_LENGTH]
