"""A goal spec, turned into a verdict on each page."""

from crawler.goals.conditions import Condition, HasElement, HasMediaType, Matches
from crawler.page.document import Document
from crawler.page.steering import Steering
from crawler.page.text import stems
from crawler.spec import CrawlSpec


class Judge:
    """Holds a page against every condition of the goal, the cheapest first."""

    def __init__(self, spec: CrawlSpec) -> None:
        goal = spec.goal
        conditions: list[Condition] = []
        if goal.content_types:
            conditions.append(HasMediaType(goal.content_types))
        if goal.url:
            conditions.append(Matches(goal.url, "url"))
        if goal.title:
            conditions.append(Matches(goal.title, "title"))
        if goal.text:
            conditions.append(Matches(goal.text, "text"))
        if goal.selector:
            conditions.append(HasElement(goal.selector))
        self._conditions = conditions
        own_words = " ".join(word for condition in conditions for word in condition.words)
        self.steering = Steering(
            stems(own_words),
            stems(spec.hint or ""),
            [condition.text_test for condition in conditions if condition.text_test],
            [condition.url_test for condition in conditions if condition.url_test],
        )

    def is_goal(self, document: Document) -> bool:
        return all(condition.holds(document) for condition in self._conditions)

    def relevance(self, document: Document) -> float:
        """How much a page, goal or not, speaks of the hint: the mean of tf / (tf + 2)."""
        text = f"{document.title} {document.text}".casefold()
        counts = [text.count(term) for term in self.steering.hint]
        return sum(count / (count + 2) for count in counts) / max(len(counts), 1)
