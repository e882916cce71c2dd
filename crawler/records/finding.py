"""What one field of a goal says of one page."""

from typing import Literal, NamedTuple

from crawler.errors import shortened
from crawler.text.plain import clean

Miss = Literal["near", "listing", "case", "marks", "unjudged"]
"""How a page has all but met a goal.

Its score is a little low; it only lists pages on the topic; a regex fails only by its case; the
user's marks have ruled it out; or the user's function has failed on it.
"""

THRESHOLD = 0.5
"""The score that a page needs, unless the goal says otherwise."""
NEAR_SHARE = 0.6
REFUSALS = frozenset({"robots_tags", "login", "search", "sitemap", "missing"})
"""The names of the findings that no field of a goal makes, and that no other goal would change."""


class Finding(NamedTuple):
    """What one condition says of one page."""

    holds: bool
    reason: str
    score: float | None = None
    """The page's score from 0 to 1, if the condition has degrees."""
    target: int | None = None
    """The position in the list of the target whose page this is."""
    miss: Miss | None = None


def is_near(score: float, threshold: float = THRESHOLD) -> bool:
    """Say whether a score is high enough for a near miss."""
    # A high threshold does not raise the bar, since it is the likeliest to be lowered.
    return score > 0 and score >= NEAR_SHARE * min(threshold, THRESHOLD)


def by_score(evidence: str, score: float, threshold: float = THRESHOLD) -> Finding:
    """Return the finding for a score. The evidence may quote a page, and is cleaned."""
    holds = score > 0 and score >= threshold
    reason = f"{shortened(clean(evidence))}; the score is {score:.2f}, and {threshold:g} is needed"
    is_miss = not holds and is_near(score, threshold)
    return Finding(holds, reason, score, miss="near" if is_miss else None)
