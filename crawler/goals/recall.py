"""The verdict of a refined goal on a page whose body was not kept, as far as there can be one."""

from crawler.document.document import Document
from crawler.goals.judge import Judge
from crawler.goals.verdict import Verdict
from crawler.records.finding import THRESHOLD, Finding, by_score, is_near
from crawler.spec import GoalSpec

_UNKNOWN = Finding(False, "its body was not kept")


class Recall:
    """A judge that has only a page's URL, type and title, and its verdict by an earlier goal."""

    def __init__(self, judge: Judge, earlier: GoalSpec, *, has_other_fields: bool = False) -> None:
        self._judge, self._earlier = judge, earlier
        goal = judge.goal
        self._same = {kind for kind in goal.kinds if getattr(goal, kind) == getattr(earlier, kind)}
        if has_other_fields:
            self._same.discard("has_record")
        is_looser = _threshold(goal) < _threshold(earlier) or goal.listings > earlier.listings
        self._only_narrows = self._same.issuperset(earlier.kinds) and not is_looser

    def verdict(self, document: Document, before: Verdict) -> tuple[Verdict, bool]:
        """Return a verdict, and whether it is certain. A page that cannot be judged is no goal."""
        known = before.findings or self._implied(before)
        findings = {
            field: finding or self._recalled(field, known.get(field))
            for field, finding in self._judge.findings_without_body(document).items()
        }
        # For the ranking, an old grade is worth more than none, unless it is of other words.
        is_alike = self._same.issuperset({"topic", "examples"}.intersection(self._earlier.kinds))
        verdict = Verdict.of(findings, before.relevance if is_alike else 0.0)
        verdict = self._judge.with_marks(verdict, document, is_read=False)
        failed = [each for each in verdict.findings.values() if not each.holds]
        is_open = not verdict.is_goal and all(each == _UNKNOWN for each in failed)
        has_failed = not before.is_goal and _UNKNOWN not in before.findings.values()
        return verdict, not is_open or (self._only_narrows and has_failed)

    def _recalled(self, field: str, before: Finding | None) -> Finding:
        if before is None or field not in self._same:
            return _UNKNOWN
        if field != "topic" or before == _UNKNOWN:
            return before
        goal, earlier, score = self._judge.goal, self._earlier, before.score or 0.0
        now = by_score("its body was not kept", score, _threshold(goal))
        if goal.listings or not now.holds:
            return now
        if earlier.listings:
            return _UNKNOWN
        was_examined = is_near(score, _threshold(earlier))
        is_listing = was_examined and not before.holds and before.miss != "near"
        return before._replace(miss="listing") if is_listing else now

    def _implied(self, before: Verdict) -> dict[str, Finding]:
        """Return the findings that follow from an earlier verdict."""
        # Findings are stored only for the pages that came near.
        earlier, kinds = self._earlier, self._earlier.kinds
        known = {}
        if before.is_goal or len(kinds) == 1:
            reason = "it held before" if before.is_goal else "it failed before"
            known = dict.fromkeys(
                kinds, Finding(before.is_goal, reason, before.score, before.target)
            )
        if earlier.topic and not (before.is_goal or earlier.examples or earlier.function):
            by_grade = by_score("", before.relevance, _threshold(earlier))
            if not (by_grade.holds and len(kinds) == 1):
                known["topic"] = by_grade
        return known


def _threshold(goal: GoalSpec) -> float:
    return THRESHOLD if goal.topic_threshold is None else goal.topic_threshold
