"""What would have matched, for a crawl that has found little or nothing."""

from collections.abc import Iterator, Mapping
from typing import Self

from pydantic import BaseModel, ConfigDict

from crawler.errors import count, shortened
from crawler.records.finding import REFUSALS, Finding

_FLAGS = {"content_types": "--file-type", "examples": "--like", "function": "--judge"}
_NO_FIELDS = REFUSALS | {"marks", "budget"}


class Shortfall(BaseModel):
    """A count of the pages that have failed by just one field of the goal."""

    model_config = ConfigDict(frozen=True)

    by_case: dict[str, int] = {}
    """For each regex, the pages that it would match if it ignored case."""
    by_field: dict[str, int] = {}
    """For each field of a goal with several, the other pages that this field alone rules out."""
    best_score: float = 0.0
    best: str | None = None
    """The page with the best score among those that have failed, and why it has."""

    def with_page(self, url: str, findings: Mapping[str, Finding]) -> Self:
        """Return these counts with one more page, if just one field has ruled it out."""
        failed = [(field, each) for field, each in findings.items() if not each.holds]
        if len(failed) != 1 or failed[0][0] in _NO_FIELDS or failed[0][1].miss == "unjudged":
            return self
        [(field, finding)] = failed
        changes: dict[str, object] = {}
        if finding.miss == "case":
            changes["by_case"] = self.by_case | {field: self.by_case.get(field, 0) + 1}
        elif len(findings) > 1:
            changes["by_field"] = self.by_field | {field: self.by_field.get(field, 0) + 1}
        if (finding.score or 0.0) > self.best_score:
            changes |= {"best_score": finding.score, "best": f"{shortened(url)}: {finding.reason}"}
        return self.model_copy(update=changes) if changes else self

    def in_words(self, goals: int = 0) -> Iterator[str]:
        """Yield a sentence for each looser goal that pages would have met.

        A crawl with goals hears only of a regex that has lost more by its case than it found.
        """
        for field, pages in self.by_case.items():
            if pages > goals:
                more = count(pages, "more page" if goals else "page")
                yield f"{more} would match if --{field} ignored case: start it with (?i)."
        if goals:
            return
        for field, pages in self.by_field.items():
            yield f"{count(pages, 'page')} would match without {_FLAGS.get(field, f'--{field}')}."
        if self.best:
            yield f"The nearest page is {self.best}."
