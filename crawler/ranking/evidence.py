"""All that is known of many links at once, as arrays."""

from array import array
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from crawler.page import media, urls
from crawler.page import steering as bit
from crawler.page.steering import Steering
from crawler.ranking import families
from crawler.ranking.features import describe, hashes
from crawler.ranking.link_cache import LinkCache
from crawler.ranking.web import Resource, Web
from crawler.search.counters import Floats
from crawler.search.features import Features

COLUMNS = 2**20
"""Features are hashed into so many columns."""
USUAL_DEPTH = 3
"""Stands in for the depth of a URL that only a sitemap has named."""

_CUE_BITS = {
    "pattern": bit.PATTERN_BIT,
    "pattern near": bit.NEAR_SHIFT + bit.PATTERN_BIT,
    "pattern in index": bit.INDEX_SHIFT + bit.PATTERN_BIT,
    "address": bit.ADDRESS_BIT,
    "result": bit.RESULT_BIT,
    "headline": bit.HEADLINE_BIT,
    "bare card": bit.BARE_CARD_BIT,
    "after word": bit.AFTER_WORD_BIT,
}


class Entries(NamedTuple):
    """A sparse matrix. SciPy's would spend time on each of the empty columns."""

    rows: NDArray[Any]
    columns: NDArray[Any]
    values: Floats

    def where(self, chosen: NDArray[np.bool_]) -> "Entries":
        return Entries(self.rows[chosen], self.columns[chosen], self.values[chosen])


def distinct(numbers: NDArray[Any], below: int) -> tuple[NDArray[Any], NDArray[np.intp]]:
    """The different numbers, and the place of each among them. `np.unique` would sort them."""
    places, order = np.empty(below, np.intp), np.arange(len(numbers))
    places[numbers] = order
    found = numbers[places[numbers] == order]
    places[found] = order[: len(found)]
    return found, places[numbers]


@dataclass
class Table:
    """The features and cues of some links, in a row for each."""

    features: Entries
    """The features of one kind share that kind's weight, however many they are."""
    named: Floats
    """A column for each steering word: 1 if the URL, or the text of any link to it, has it."""
    near: Floats
    """Likewise for the text around any link to it."""
    card: Floats
    """Likewise for its card on any listing."""
    indexed: Floats
    """Likewise for its entry in an index."""
    is_indexed: NDArray[np.bool_]
    cues: dict[str, Floats]
    """Measures that mean the same on every site."""

    def row_sums(self, per_entry: Floats) -> Floats:
        return np.asarray(np.bincount(self.features.rows, per_entry, len(self.named)), np.float64)


class _Row(NamedTuple):
    """One link's own features. Bytes are joined many times faster than small arrays."""

    hashes: bytes
    values: bytes
    url_matches: int
    is_file: bool
    host: int
    folder: int
    path: int
    """These three are hashes. The last is the same for a URL and its twins."""


class Evidence:
    """A maker of tables for a crawl's links, which keeps what has not changed."""

    def __init__(self, web: Web, steering: Steering, kind_weights: Mapping[str, float]) -> None:
        self._web = web
        self._steering = steering
        self._kind_weights = kind_weights
        own = {kind: weight for kind, weight in kind_weights.items() if kind != "source"}
        self._rows = LinkCache(web, partial(_row, steering, own))
        self._first_with_path: dict[int, int] = {}
        self._pages = 0

    def features(self, node: int) -> Features:
        return np.frombuffer(self._rows(node).hashes, np.uint32).astype(np.int64)

    def places(self, nodes: Sequence[int]) -> NDArray[np.uint32]:
        """A row with a number for each link's host, and one with a number for its folder."""
        rows = list(map(self._rows, nodes))
        return np.array([[row.host for row in rows], [row.folder for row in rows]], np.uint32)

    def table(self, nodes: Sequence[int]) -> Table:
        links = [self._web.resources[node] for node in nodes]
        packed, values, url_matches, is_file, _, _, paths = zip(
            *map(self._rows, nodes), strict=True
        )
        bits = np.array([link.matches for link in links]) | np.array(url_matches)
        by_bit: Any = np.unpackbits(
            bits.astype("<i8")[:, None].view(np.uint8), 1, bitorder="little"
        )
        sources, source_cues = self._sources(links)
        own = Entries(
            np.repeat(np.arange(len(nodes)), np.array(list(map(len, packed))) // 4),
            np.frombuffer(b"".join(packed), np.uint32) % COLUMNS,
            np.frombuffer(b"".join(values), np.float32),
        )
        words = len(self._steering.words)
        return Table(
            Entries(*map(np.concatenate, zip(own, sources, strict=True))),
            named=by_bit[:, :words],
            near=by_bit[:, bit.NEAR_SHIFT : bit.NEAR_SHIFT + words],
            card=by_bit[:, bit.CARD_SHIFT : bit.CARD_SHIFT + words],
            indexed=by_bit[:, bit.INDEX_SHIFT : bit.INDEX_SHIFT + words],
            is_indexed=by_bit[:, bit.INDEXED_BIT] > 0,
            cues={
                **{cue: by_bit[:, position] for cue, position in _CUE_BITS.items()},
                "file": np.array(is_file) * (1 - by_bit[:, bit.ADDRESS_BIT]),
                "twin": self._twins(nodes, paths),
                "query": np.array(["?" in link.url for link in links], np.float64),
                "depth": np.log1p([USUAL_DEPTH if x.depth is None else x.depth for x in links]),
                **source_cues,
            },
        )

    def _twins(self, nodes: Sequence[int], paths: Sequence[int]) -> Floats:
        """1 where another page with the link's path was fetched first."""
        pages, first = self._web.graph.children, self._first_with_path
        for page in islice(pages, self._pages, None) if self._pages < len(pages) else ():
            first.setdefault(self._rows(page).path, page)
        self._pages = len(pages)
        return np.asarray(np.array(list(map(first.get, paths, nodes))) != nodes, np.float64)

    def _sources(self, links: list[Resource]) -> tuple[Entries, dict[str, Floats]]:
        """The pages that link here. One with many links says little of each: it is a menu."""
        counts = np.array([len(link.sources) for link in links])
        row = np.repeat(np.arange(len(links)), counts)
        every = np.fromiter(chain.from_iterable(link.sources for link in links), np.intp, len(row))
        nodes, source = distinct(every, len(self._web.resources))
        pages = [self._web.resources[node] for node in nodes.tolist()]
        weight = np.array([len(page.links) or 1 for page in pages])[source] ** -0.5
        is_goal = self._web.counters.utility(nodes, 0)[source]
        relevance = np.array([page.relevance for page in pages])[source]
        in_all = np.maximum(np.bincount(row, weight, len(links)), 1e-9)
        most_weight = np.zeros(len(links))
        np.maximum.at(most_weight, row, weight)
        columns = np.array(hashes("source", (page.url for page in pages)), np.int64) % COLUMNS
        values = self._kind_weights["source"] / np.sqrt(counts[row])
        cues = {
            "from goals": np.bincount(row, weight * is_goal, len(links)) / in_all,
            "from relevant": np.bincount(row, weight * relevance, len(links)) / in_all,
            "singled out": np.sqrt(most_weight),
        }
        return Entries(row, columns[source], values), cues


def _row(steering: Steering, kind_weights: Mapping[str, float], link: Resource) -> _Row:
    packed, values = array("I"), array("f")
    for kind, found in describe(link, kind_weights).items():
        if once := dict.fromkeys(found):
            packed.extend(hashes(kind, once))
            values.extend([kind_weights[kind] / len(once) ** 0.5] * len(once))
    named = media.of_name(urls.path(link.url))
    return _Row(
        packed.tobytes(),
        values.tobytes(),
        steering.url_matches(link.url),
        named is not None and named not in media.HTML_TYPES,
        *hashes("place", (urls.site(link.url), families.folder(link.url), families.path(link.url))),
    )
