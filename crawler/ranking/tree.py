"""A regression tree over features that a link either has or lacks.

It is scikit-learn's tree over TF-IDF weights, and a test compares the two. A link has a feature
once at most, so the weight is 0 or the feature's IDF, and every split on it asks which. Importing
scikit-learn for this would cost every crawl a CPU second.
"""

from typing import NamedTuple

import numpy as np

from crawler.ranking.link_rows import Sparse, sparse
from crawler.search.arrays import Floats, Numbers, spans
from crawler.search.learners import MIN_LEAF

MIN_GAIN = 1e-12
"""The least fall in squared error that a split must bring. Less is a rounding error."""


class _Branch(NamedTuple):
    """The examples that have come down one path of the tree."""

    rows: Numbers
    counts: Numbers
    """For each feature, the examples that have it."""
    sums: Floats
    """For each feature, the sum of those examples' labels."""
    had: list[int]
    """The features that the path asks for."""
    lacked: list[int]
    """The features that the path rules out."""


class PresenceTree:
    """A tree that is grown until no split lowers the squared error of its examples."""

    def __init__(self, examples: Sparse, labels: Floats) -> None:
        """Fit the tree. Only the places of the entries in `examples` count, not their values."""
        columns, counts = np.unique(examples.indices, return_counts=True)
        columns = columns[counts >= MIN_LEAF]  # a rarer feature could not fill a leaf
        leaves = _leaves(_presence(examples, columns), labels)
        asked = np.unique([feature for leaf in leaves for feature in leaf.had]).astype(int)
        self._places = np.full(examples.shape[1], -1, np.int16)
        """The place of each column among those that the tree asks about, or -1."""
        self._places[columns[asked]] = np.arange(len(asked))
        self._values = np.array([leaf.value for leaf in leaves])
        # With these, one product walks every path for every link: see `predict`.
        self._votes = np.zeros((len(asked), len(leaves)), np.float32)
        self._needed = np.array([len(leaf.had) for leaf in leaves], np.float32)
        for number, leaf in enumerate(leaves):
            self._votes[asked.searchsorted(leaf.had), number] = 1
            self._votes[asked.searchsorted(leaf.lacked), number] = -1

    def predict(self, links: Sparse, rows: Numbers) -> Floats:
        """Return for each of these rows the mean label of the leaf that it reaches."""
        lengths = links.indptr[rows + 1] - links.indptr[rows]
        entries = spans(links.indptr[rows], lengths)
        has = np.zeros((len(rows), len(self._votes) + 1), np.float32)
        has[np.arange(len(rows)).repeat(lengths), self._places[links.indices[entries]]] = 1
        # Only its own leaf gets a vote for each feature that the path asks for, and none against.
        votes = has[:, :-1] @ self._votes
        return np.asarray(self._values[(votes == self._needed).argmax(axis=1)])


class _Leaf(NamedTuple):
    """The end of a path, with the mean label of its examples."""

    value: float
    had: list[int]
    lacked: list[int]


def _presence(links: Sparse, columns: Numbers) -> Sparse:
    """Return a matrix with only these columns, in their order, and 1 for each entry."""
    is_kept = np.zeros(links.shape[1], np.bool_)
    is_kept[columns] = True
    kept = np.flatnonzero(is_kept[links.indices])
    places, starts = columns.searchsorted(links.indices[kept]), kept.searchsorted(links.indptr)
    matrix = sparse(np.ones(len(kept), np.int16), places, starts, len(columns))
    matrix.sum_duplicates()  # two features of a link can hash to one column
    matrix.data.fill(1)
    return matrix


def _leaves(examples: Sparse, labels: Floats) -> list[_Leaf]:
    by_feature, width = examples.tocsc(), examples.shape[1]
    features_of = np.split(examples.indices, examples.indptr[1:-1])
    lengths = np.diff(examples.indptr)

    def totals(rows: Numbers) -> tuple[Numbers, Numbers]:
        features = np.concatenate([features_of[row] for row in rows.tolist()])
        weights = labels[rows].repeat(lengths[rows])
        return np.bincount(features, minlength=width), np.bincount(features, weights, width)

    every_row = np.arange(len(labels))
    leaves, pending = [], [_Branch(every_row, *totals(every_row), [], [])]
    while pending:
        rows, counts, sums, had, lacked = pending.pop()
        feature = _best_split(counts, sums, labels[rows])
        if feature is None:
            leaves.append(_Leaf(labels[rows].mean(), had, lacked))
            continue
        has_it = np.zeros(len(labels), np.bool_)
        start, end = by_feature.indptr[feature : feature + 2]
        has_it[by_feature.indices[start:end]] = True
        having, lacking = rows[has_it[rows]], rows[~has_it[rows]]
        # Few links have any one feature, so those are counted, and the others are the rest.
        own_counts, own_sums = totals(having)
        pending.append(
            _Branch(lacking, counts - own_counts, sums - own_sums, had, [*lacked, feature])
        )
        pending.append(_Branch(having, own_counts, own_sums, [*had, feature], lacked))
    return leaves


def _best_split(counts: Numbers, sums: Floats, labels: Floats) -> int | None:
    """Return the feature that lowers the squared error most, if any does."""
    size = len(labels)
    if size < 2 * MIN_LEAF:
        return None
    features = np.flatnonzero((counts >= MIN_LEAF) & (counts <= size - MIN_LEAF))
    having = counts[features]
    gains = (sums[features] - having * (labels.sum() / size)) ** 2 / (having * (size - having))
    return int(features[gains.argmax()]) if size * gains.max(initial=0) > MIN_GAIN else None
