"""What a user asks for. The command line, the Python API and the REST API share this model."""

from crawler.spec.budget import Budget, Limits
from crawler.spec.crawl import CrawlSpec, Politeness, ScopeSpec, Webhook
from crawler.spec.goal import Example, Examples, GoalSpec, Marks, Target
from crawler.spec.rows import Sample
from crawler.spec.skipped import SkippedRow

__all__ = [
    "Budget",
    "CrawlSpec",
    "Example",
    "Examples",
    "GoalSpec",
    "Limits",
    "Marks",
    "Politeness",
    "Sample",
    "ScopeSpec",
    "SkippedRow",
    "Target",
    "Webhook",
]
