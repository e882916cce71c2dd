"""The links that a parser need not describe again.

Most links on a page are a menu, or lead back. The planner would drop their descriptions, which are
the dearest part of a link to work out.
"""

from collections.abc import Iterable

MAX_REMEMBERED = 300_000

Wording = tuple[str, str, str]
"""A link's URL, anchor and context."""


class KnownLinks:
    """The links whose description the planner would throw away, by their hashes."""

    def __init__(self) -> None:
        self._hashes: set[int] = set()

    def is_fetched(self, url: str) -> bool:
        return hash(url) in self._hashes

    def is_described(self, wording: Wording) -> bool:
        return hash(wording) in self._hashes

    def remember(self, page: str, described: Iterable[Wording]) -> None:
        """Note that the planner is told of this page, and of these links on it."""
        if len(self._hashes) > MAX_REMEMBERED:
            self._hashes.clear()
        self._hashes.update(map(hash, [page, *described]))
