"""How a goal judges: its verdict on one page, and the quality of its classifier."""

from pydantic import Field

from crawler.document.rows.asked import Fields
from crawler.records.base import Record


class Quality(Record):
    """How the classifier did on examples that it had not seen, by cross-validation."""

    positives: int
    negatives: int
    recall: float | None
    """The share of the positives that were accepted. Null with only one positive."""
    precision: float | None
    """The share of positives among the accepted examples. Null without negatives."""
    f1: float | None
    warnings: list[str]

    def __str__(self) -> str:
        figures = {"F1": self.f1, "precision": self.precision, "recall": self.recall}
        known = [f"{name} {value:.2f}" for name, value in figures.items() if value is not None]
        learned = f"Learned from {self.positives} positive and {self.negatives} negative examples."
        return f"{learned} Cross-validated: {', '.join(known)}." if known else learned


class Check(Record):
    """Whether one page is a goal, and why."""

    url: str
    """The URL that the page's redirects led to."""
    title: str
    is_goal: bool
    score: float
    target: str | None
    holds: dict[str, bool]
    """Whether each field of the goal holds."""
    reasons: dict[str, str]
    classifier: Quality | None
    is_rendered: bool = False
    note: str | None = None
    """What was left out of the page, or would show only in a browser."""
    fields: Fields = {}
    """The page's one record. With `extract` alone, only a goal has it."""
    records: list[Fields] | None = Field(None, exclude_if=lambda records: records is None)
    """A record for each item of the page's list. Absent unless the items of lists are asked for."""
    learned: dict[str, str] = Field({}, exclude_if=lambda learned: not learned)
    """How each of the sample's values is found. Absent without a sample."""
