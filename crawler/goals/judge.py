"""A goal spec, turned into a verdict on each page."""

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from operator import and_
from typing import NamedTuple

from crawler.goals.classifier import Classifier
from crawler.goals.conditions import Condition, Finding, HasElement, HasMediaType, Matches
from crawler.goals.examples import LikeExamples
from crawler.goals.targets import Targets
from crawler.goals.topic import Topic
from crawler.page import media
from crawler.page.document import Document
from crawler.page.steering import Steering
from crawler.page.text import stems
from crawler.spec import GoalSpec


class Verdict(NamedTuple):
    """What a goal says of one page."""

    is_goal: bool
    score: float
    """The lowest of the conditions' scores. 1 if all are a plain yes or no."""
    target: int | None
    relevance: float
    """How near the page comes, goal or not: by the goal's own grades, or else by the hint."""


class Judge:
    """A goal's conditions, compiled. Its verdict on a page rests on that page alone."""

    def __init__(
        self, goal: GoalSpec, hint: str | None = None, classifier: str | None = None
    ) -> None:
        """A goal with examples needs the classifier that was learned from them, as JSON."""
        self.goal = goal
        self._arguments = goal, hint, classifier
        self._conditions = dict(_conditions(goal, classifier))
        conditions = self._conditions.values()
        self.goal_types = reduce(and_, (condition.media_types for condition in conditions))
        """The media types that a goal can have."""
        self.parsed_types = media.HTML
        """Those whose bodies are needed, for their links or for the verdict."""
        if goal.text or goal.topic:
            ranges = self.goal_types.ranges | media.HTML_TYPES
            self.parsed_types = replace(self.goal_types, ranges=ranges)
        self.steering = Steering(
            stems(" ".join(word for condition in conditions for word in condition.words)),
            stems(hint or ""),
            [condition.text_test for condition in conditions if condition.text_test],
            [condition.url_test for condition in conditions if condition.url_test],
            is_graded=any(condition.is_graded for condition in conditions),
        )

    def __reduce__(self) -> tuple[object, ...]:
        """Compiled regexes cannot be pickled, so another process compiles its own."""
        return Judge, self._arguments

    def verdict(self, document: Document) -> Verdict:
        is_goal, scores, grades, target = True, [1.0], [], None
        for condition in self._conditions.values():
            if is_goal or condition.is_graded:
                finding = _examine(condition, document)
                is_goal &= finding.holds
                target = finding.target if target is None else target
                scores += [] if finding.score is None else [finding.score]
                grades += [finding.score or 0.0] if condition.is_graded else []
        relevance = min(grades) if grades else self._share_of_hint(document)
        return Verdict(is_goal, round(min(scores), 4), target if is_goal else None, relevance)

    def findings(self, document: Document) -> dict[str, Finding]:
        """What each field of the goal says of the page."""
        return {field: _examine(each, document) for field, each in self._conditions.items()}

    def rules_out(self, url: str) -> bool:
        """Whether the URL's ending alone shows that it is neither a page nor a goal."""
        named = media.surely_named(url)
        if named is None or named in self.parsed_types:
            return False
        return not self.verdict(Document(url, named)).is_goal

    def _share_of_hint(self, document: Document) -> float:
        """The mean of tf / (tf + 2)."""
        counts = [document.folded.count(term) for term in self.steering.hint]
        return sum(count / (count + 2) for count in counts) / max(len(counts), 1)


def _conditions(goal: GoalSpec, classifier: str | None) -> Iterator[tuple[str, Condition]]:
    """By their fields, the cheapest first."""
    if goal.content_types:
        yield "content_types", HasMediaType(goal.content_types)
    for part in ("url", "title", "text"):
        if pattern := getattr(goal, part):
            yield part, Matches(pattern, part)
    if goal.selector:
        yield "selector", HasElement(goal.selector)
    if goal.topic:
        yield "topic", Topic(goal.topic, goal.topic_threshold)
    if goal.targets:
        yield "targets", Targets(goal.targets)
    if goal.examples:
        if classifier is None:
            raise TypeError("the examples have not been learned")
        yield "examples", LikeExamples(Classifier.model_validate_json(classifier))


def _examine(condition: Condition, document: Document) -> Finding:
    if document.media_type in condition.media_types:
        return condition.examine(document)
    return Finding(False, f"it is {document.media_type}")
