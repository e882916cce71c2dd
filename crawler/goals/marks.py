"""A user's marks: they decide the marked pages, and move the verdict on pages like those.

They correct a verdict's margin, and do not become examples. Ten pages are too few to learn a goal
anew, but enough to show where it is off.
"""

import math
from collections import Counter
from collections.abc import Callable, Mapping
from typing import Literal

from pydantic import BaseModel

from crawler.goals.neighbourhoods import Neighbourhoods
from crawler.goals.traits import Traits
from crawler.goals.verdict import Verdict, target_in
from crawler.records.finding import Finding

SURE = 0.4
"""The margin that a verdict has by being one. Its score adds up to half as much again."""
ROUNDING = 4

Side = Literal["right", "wrong"]


class Correction(BaseModel):
    """A linear model of where the goal's own verdicts are wrong, as plain data."""

    scales: dict[str, dict[str, float]]
    weights: dict[str, dict[str, float]]
    """The weight of each trait. Like the scales, they are by kind and then by trait."""
    bias: float
    limits: dict[Side, Neighbourhoods | None] = {}
    """The only pages that it may move to a side. A side that is missing has no such limit."""

    def may_move(self, traits: Traits, side: Side) -> bool:
        if side not in self.limits:
            return True
        limit = self.limits[side]
        return limit is not None and limit.includes(traits)

    def shift(self, traits: Traits) -> float:
        """Return what is added to a page's margin."""
        return self.bias + sum(
            value * self.weights[kind][trait]
            for kind, scales in self.scales.items()
            for trait, value in scaled(traits[kind], scales).items()
        )


class Learned(BaseModel):
    """The part of a crawl's stored classifier that its marks have taught."""

    correction: Correction | None = None


def scaled(counts: Counter[str], scales: Mapping[str, float]) -> dict[str, float]:
    """Return a unit vector of the traits that have a scale."""
    vector = {t: (1 + math.log(n)) * scales[t] for t, n in counts.items() if t in scales}
    length = math.hypot(*vector.values())
    return {trait: value / length for trait, value in vector.items()}


def margin(verdict: Verdict) -> float:
    """Return how clear a verdict is, as a number that is above 0 for a goal."""
    return SURE * (verdict.score / 2 + 1 if verdict.is_goal else verdict.score / 2 - 1.5)


def is_open(verdict: Verdict) -> bool:
    """Say whether marks on other pages can change a verdict. They never outweigh a failed regex."""
    return verdict.is_goal or verdict.miss in ("near", "listing")


class Marked:
    """The marks of a goal, with what was learned from them."""

    def __init__(self, marks: Mapping[str, bool], correction: Correction | None) -> None:
        self._marks = marks
        self._correction = correction

    def __contains__(self, url: str) -> bool:
        return url in self._marks

    def corrected(self, verdict: Verdict, url: str, traits: Callable[[], Traits] | None) -> Verdict:
        """Return a verdict as the marks have it. Without `traits`, only its own mark counts."""
        if (is_right := self._marks.get(url)) is not None:
            reason = f"it is marked {'right' if is_right else 'wrong'}"
            return _overruled(verdict, Finding(is_right, reason, float(is_right)))
        if not (self._correction and traits and is_open(verdict)):
            return verdict
        page = traits()
        moved = margin(verdict) + self._correction.shift(page)
        side: Side = "right" if moved > 0 else "wrong"
        if (moved > 0) == verdict.is_goal or not self._correction.may_move(page, side):
            return verdict
        reason = f"it is more like the pages marked {side}"
        score = round(0.5 + 0.5 * math.tanh(moved), ROUNDING)
        return _overruled(verdict, Finding(moved > 0, reason, score))


def _overruled(verdict: Verdict, finding: Finding) -> Verdict:
    score = finding.score or 0.0
    target = target_in(verdict.findings) if finding.holds else None
    findings = {**verdict.findings, "marks": finding}
    return Verdict(
        finding.holds, score, target, score, None if finding.holds else "marks", findings
    )
