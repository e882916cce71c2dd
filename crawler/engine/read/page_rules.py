"""What a spec and the settings say about one page: how much of it to read, judge and keep."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

from crawler.document import actions, media
from crawler.document.limits import PageLimits
from crawler.document.parsers import READABLE
from crawler.engine.hooks import PageReader
from crawler.engine.read.handover import Wanted
from crawler.goals.judge import Judge
from crawler.http.messages import BodyLimit, BodyPolicy, BodyRule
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
    max_document_bytes: int
    keep_bodies: KeepBodies
    wanted: Wanted
    user_agent: str
    obeys_tags: bool
    follows_actions: bool
    is_logged_in: bool
    reads_cards: bool
    """Whether the strategy weighs what a listing shows beside each link."""
    readers: tuple[PageReader, ...] = ()
    gives_findings: bool = False
    """Whether every field of the goal is to have its say, even once one has said no."""

    @classmethod
    def of(cls, spec: CrawlSpec, settings: "Settings", classifier: str | None = None) -> Self:
        judge = Judge.of(spec, classifier)
        return cls(
            judge,
            settings.page_limits._replace(routes=spec.renders),
            settings.max_body_bytes,
            settings.max_file_bytes,
            settings.max_document_bytes,
            spec.keep_bodies,
            Wanted(frozenset(spec.content), judge.reader),
            spec.agent_name(settings.user_agent),
            spec.politeness.robots_tags,
            spec.follow_actions,
            spec.is_logged_in,
            spec.strategy == "auto",
        )

    def keeps_body(self, *, is_goal: bool) -> bool:
        """Say whether a body is stored. A near miss counts as a goal, since it may become one."""
        return self.keep_bodies == "all" or (is_goal and self.keep_bodies == "goals")

    def holds_back(self, url: str) -> bool:
        """Say whether a URL that no link describes would act, and is not to be requested."""
        return not self.follows_actions and actions.url_acts(url, is_logged_in=self.is_logged_in)

    def reads_file(self, media_type: str) -> bool:
        """Say whether a file that could be a goal is parsed too, as far as its body is at hand."""
        is_wanted = media_type in self.judge.document_types or bool(self.wanted.forms)
        return is_wanted and media_type in READABLE and media_type in self.judge.goal_types

    def body_policy(self, *, saves_goals: bool) -> BodyPolicy:
        """Choose the bodies to read. One that no verdict needs is read only to be handed over."""
        judge, goal = self.judge, self.judge.goal
        is_held = self.keeps_body(is_goal=True) or bool(self.wanted.forms)
        in_file = self.max_file_bytes if saves_goals else 0
        of_a_goal = BodyLimit(self.max_body_bytes if is_held else 0, in_file)
        of_a_document = BodyLimit(self.max_document_bytes)
        if not judge.needs_body:
            in_memory = self.max_document_bytes if is_held or saves_goals else 0
            of_a_document = BodyLimit(in_memory, in_file)
        documents = media.MediaTypes(frozenset(filter(self.reads_file, media.DOCUMENT_TYPES)))
        rules = (
            BodyRule(BodyLimit(self.max_body_bytes), judge.parsed_types),
            BodyRule(of_a_document, documents, goal.url),
            BodyRule(of_a_goal, judge.goal_types, goal.url),
            BodyRule(BodyLimit(self.max_body_bytes if self.keeps_body(is_goal=False) else 0)),
        )
        sought = frozenset(map(media.media_type, goal.content_types or []))
        return BodyPolicy(rules, sought)
