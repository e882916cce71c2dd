"""The links that a parser need not describe again.

Most links on a page are a menu, or lead back. The planner would drop their descriptions, which are
the dearest part of a link to work out.
"""

from collections.abc import Iterable

from crawler.document.document import Link

MAX_WORDINGS, MAX_PAGES = 300_000, 30_000

Wording = tuple[str, str, str]
"""A link's URL, anchor and context."""


class KnownLinks:
    """The links whose description the planner would throw away."""

    def __init__(self) -> None:
        self.fetched: dict[str, Link] = {}
        """For each page that has been read, the one link that stands for all that lead to it."""
        self._described: set[int] = set()

    def is_described(self, wording: Wording) -> bool:
        return hash(wording) in self._described

    def remember(self, page: str, described: Iterable[Wording]) -> None:
        """Note that the planner is told of this page, and of these links on it."""
        if len(self._described) > MAX_WORDINGS:
            self._described.clear()
        if len(self.fetched) > MAX_PAGES:
            self.fetched.clear()
        self._described.update(map(hash, described))
        self.fetched[page] = Link(page, "", "", None, set())
