"""How much each steering word says, in a link and in an index."""

import numpy as np

from crawler.document.steering import Steering
from crawler.ranking.evidence import Table
from crawler.search.arrays import Floats, Numbers

OWN_WORD_TRUST, HINT_WORD_TRUST, TRUST_PAGES = 0.5, 0.25, 4
"""A word's precision is (its goals + TRUST_PAGES * its trust) / (its pages + TRUST_PAGES)."""


class WordWeights:
    """A weight for each word: high if few links have it, and if its pages prove to be goals."""

    def __init__(self, steering: Steering) -> None:
        own = steering.own
        self._trust = np.array(
            [OWN_WORD_TRUST if w in own else HINT_WORD_TRUST for w in steering.words]
        )
        self._in_links = self._in_index = np.zeros(len(steering.words))
        self._usual_in_index = 0.0

    def fit(self, table: Table, words_of_pages: Numbers, is_goal: Floats) -> None:
        """Weigh the words by the table's links, and by the pages that are its first rows."""
        has_word = words_of_pages[:, None] >> np.arange(len(self._trust)) & 1
        precision = (is_goal @ has_word + TRUST_PAGES * self._trust) / (
            has_word.sum(axis=0) + TRUST_PAGES
        )
        entries = table.indexed[table.is_indexed]
        self._in_links, self._in_index = (
            _weights(has, precision) for has in (table.named, entries)
        )
        self._usual_in_index = float((entries @ self._in_index).mean()) if len(entries) else 0.0

    def cues(self, table: Table) -> dict[str, Floats]:
        """Return the weighted share of the words in each place where a link can have them."""
        return {
            "named": table.named @ self._in_links,
            "near": table.near @ self._in_links,
            "card": table.card @ self._in_links,
            # An entry without the words counts against its page. Having no entry says nothing.
            "index": table.indexed @ self._in_index - table.is_indexed * self._usual_in_index,
        }


def _weights(has_word: Floats, precision: Floats) -> Floats:
    weights = precision * np.log((len(has_word) + 2) / (has_word.sum(axis=0) + 1))
    return np.asarray(weights / (weights.sum() or 1), np.float64)
