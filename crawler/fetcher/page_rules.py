"""What a spec and the settings say about one page: how much of it to read, judge and keep."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

from crawler.goals.judge import Judge
from crawler.http.messages import BodyLimit, BodyPolicy, BodyRule
from crawler.page import media
from crawler.page.limits import PageLimits
from crawler.spec.crawl import CrawlSpec, KeepBodies

if TYPE_CHECKING:  # a parser process has no use for it, and should start quickly
    from crawler.settings import Settings


@dataclass(frozen=True)
class PageRules:
    """All that `process` needs besides a response. It can be pickled, and holds no secret."""

    judge: Judge
    limits: PageLimits
    max_body_bytes: int
    max_file_bytes: int
    keep_bodies: KeepBodies
    user_agent: str
    obeys_tags: bool
    gives_findings: bool = False

    @classmethod
    def of(cls, spec: CrawlSpec, settings: "Settings", classifier: str | None = None) -> Self:
        return cls(
            Judge(spec.goal, spec.hint, classifier),
            settings.page_limits,
            settings.max_body_bytes,
            settings.max_file_bytes,
            spec.keep_bodies,
            settings.user_agent,
            spec.politeness.robots_tags,
        )

    def keeps_body(self, *, is_goal: bool) -> bool:
        return self.keep_bodies == "all" or (is_goal and self.keep_bodies == "goals")

    def body_policy(self, *, saves_goals: bool) -> BodyPolicy:
        """A file that is not parsed is judged by its URL and type, and read only to be kept."""
        judge, goal = self.judge, self.judge.goal
        of_a_goal = BodyLimit(
            self.max_body_bytes if self.keeps_body(is_goal=True) else 0,
            self.max_file_bytes if saves_goals else 0,
        )
        rules = (
            BodyRule(BodyLimit(self.max_body_bytes), judge.parsed_types),
            BodyRule(of_a_goal, judge.goal_types, goal.url),
            BodyRule(BodyLimit(self.max_body_bytes if self.keeps_body(is_goal=False) else 0)),
        )
        return BodyPolicy(rules, frozenset(map(media.media_type, goal.content_types or [])))
