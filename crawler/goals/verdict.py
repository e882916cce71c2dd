"""From the findings on a page to one verdict."""

from collections.abc import Mapping
from typing import NamedTuple, Self

from crawler.records.finding import Finding, Miss


class Verdict(NamedTuple):
    """What a goal says of one page."""

    is_goal: bool
    score: float
    """The lowest of the conditions' scores. A plain yes is 1, and a plain no is 0."""
    target: int | None
    relevance: float
    """The page's nearness to the goal, by the goal's own grades or else by the hint."""
    miss: Miss | None
    findings: Mapping[str, Finding]
    """The finding for each field. Once two have failed, the remaining plain ones are left out."""

    @classmethod
    def of(cls, findings: Mapping[str, Finding], relevance: float) -> Self:
        every = findings.values()
        failed = [each for each in every if not each.holds]
        score = min(float(each.holds) if each.score is None else each.score for each in every)
        target = None if failed else target_in(findings)
        miss = failed[0].miss if len(failed) == 1 else None
        return cls(not failed, round(score, 4), target, relevance, miss, findings)


def target_in(findings: Mapping[str, Finding]) -> int | None:
    return next((each.target for each in findings.values() if each.target is not None), None)
