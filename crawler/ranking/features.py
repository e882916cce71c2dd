"""What can be seen of a link before it is fetched, as features for a learner."""

import re
from urllib.parse import unquote
from zlib import crc32

import numpy as np

from crawler.page import urls
from crawler.page.text import terms
from crawler.ranking.web import Resource
from crawler.search.induction import Features

MAX_DIRECTORIES = 6


def url_text(url: str) -> str:
    """The words of a URL after its host."""
    return unquote(url.split("/", 3)[3])


def describe(resource: Resource) -> list[str]:
    """The URL's words, shape and directories, and each sighting's words and place."""
    host, path = urls.host(resource.url), urls.path(resource.url)
    *directories, name = path.split("/")
    shape = re.sub(r"\d+", "0", re.sub(r"[^\W\d_]+", "a", name))
    names = [f"url:{term}" for term in terms(url_text(resource.url))]
    names.append(f"shape:{len(directories)}/{shape}{'?' * ('?' in resource.url)}")
    names += [
        f"directory:{host}{'/'.join(directories[: length + 1])}"
        for length in range(min(len(directories), MAX_DIRECTORIES))
    ]
    for sighting in resource.sightings:
        names += [f"anchor:{term}" for term in terms(sighting.anchor)]
        names += [f"context:{term}" for term in terms(sighting.context)]
        names += [
            f"dom:{sighting.dom_path}",
            f"source:{sighting.source}",
            f"block:{sighting.source} {sighting.dom_path}",
        ]
    return names


def hashed(names: list[str]) -> Features:
    """Features as numbers that are the same in every process, so no vocabulary is stored."""
    return np.array([crc32(name.encode()) for name in names], np.int64)
