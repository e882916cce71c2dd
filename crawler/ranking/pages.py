"""What the ranking keeps of each fetched page."""

from array import array
from typing import NamedTuple

from crawler.search.arrays import Floats, Nodes, Numbers, Rows, take


class PageText(NamedTuple):
    """What the ranking knows of a page's text."""

    relevance: float = 0.0
    words: int = 0
    """A bit for each steering word that it has."""
    length: int = 0


NO_TEXT = PageText()


class FetchedPages:
    """The links, redirects and `PageText` of each node, as of its last fetch."""

    def __init__(self) -> None:
        # Each fetch has a row. Row 0 is empty, and stands for the nodes that have had none.
        self._rows = array("I")
        self._links, self._redirects = Rows(), Rows()
        self._links.append([])
        self._redirects.append([])
        self._relevance = array("d", [0])
        self._words = array("i", [0])
        self._lengths = array("I", [0])

    def add_node(self) -> None:
        """Make room for a new node."""
        self._rows.append(0)

    def add(self, node: int, links: list[int], redirects: list[int], text: PageText) -> None:
        """Record a fetch, in place of any earlier one of the same node."""
        self._rows[node] = len(self._words)
        self._links.append(links)
        self._redirects.append(redirects)
        self._relevance.append(text.relevance)
        self._words.append(text.words)
        self._lengths.append(text.length)

    def links(self, node: int) -> list[int]:
        return self._links[self._rows[node]]

    def redirects(self, node: int) -> list[int]:
        return self._redirects[self._rows[node]]

    def link_counts(self, nodes: Nodes) -> Numbers:
        return self._links.lengths(take(self._rows, nodes))

    def relevance(self, nodes: Nodes) -> Floats:
        return take(self._relevance, take(self._rows, nodes))

    def words(self, nodes: Nodes) -> Numbers:
        """Return a number for each page, with a bit for each steering word that it has."""
        return take(self._words, take(self._rows, nodes))

    def text_lengths(self, nodes: Nodes) -> Numbers:
        return take(self._lengths, take(self._rows, nodes))
