"""Which page each entry of a list of targets has."""

from typing import NamedTuple

from crawler.store.rows import PageRow

MARGIN = 0.05
"""A page takes a target from another only if its score is so much higher."""


class Holder(NamedTuple):
    """The page that a target has."""

    page_number: int
    score: float


class TargetPages:
    """The best page so far of each target, by the target's position in the list."""

    def __init__(self) -> None:
        self._holders: dict[int, Holder] = {}
        self._targets: dict[int, int] = {}
        """By page number."""

    def holder(self, target: int | None) -> Holder | None:
        return None if target is None else self._holders.get(target)

    def is_better(self, target: int | None, score: float | None) -> bool:
        """Say whether a page with this score would get the target."""
        holder = self.holder(target)
        return holder is None or (score or 0.0) >= holder.score + MARGIN

    def add(self, row: PageRow, *, is_goal: bool) -> None:
        if row.is_current and row.replaces in self._targets:
            del self._holders[self._targets.pop(row.replaces)]
        if is_goal and row.target is not None:
            if worse := self._holders.get(row.target):
                del self._targets[worse.page_number]
            # A crawl from before pages had scores knew only sure ones.
            self._holders[row.target] = Holder(row.number, row.score or 1.0)
            self._targets[row.number] = row.target
