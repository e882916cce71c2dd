"""Most links on a page are a menu, which need not be described again."""

from collections.abc import Iterable

MAX_REMEMBERED = 300_000

Wording = tuple[str, str, str]
"""A link's URL, anchor and context."""


class DescribedLinks:
    """The links whose description the planner has been sent. It would throw a repeat away."""

    def __init__(self) -> None:
        self._described: set[int] = set()

    def __contains__(self, link: object) -> bool:
        return hash(link) in self._described

    def remember(self, links: Iterable[Wording]) -> None:
        if len(self._described) > MAX_REMEMBERED:
            self._described.clear()
        self._described.update(map(hash, links))
