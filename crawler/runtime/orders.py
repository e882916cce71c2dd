"""The messages between a planner's process and the one that has started it."""

from typing import Any, NamedTuple, Self

from crawler.records import Crawl, Goal, StopReason
from crawler.settings import Settings
from crawler.spec import Budget
from crawler.store.folder import Folder


class Order(NamedTuple):
    """The crawl to plan, and the lease under which to do it."""

    settings: Settings
    crawl_id: str
    epoch: int
    clock_zero: float
    """When the crawl's seconds began, on the monotonic clock that both processes share."""
    requests: int
    leave_seconds: float
    folder: Folder | None
    log_level: int


class Standing(NamedTuple):
    """How a crawl stands after a step, without its spec, which may have 100,000 seeds."""

    fields: dict[str, Any]
    budget: Budget
    goals: list[Goal]

    @classmethod
    def of(cls, crawl: Crawl, goals: list[Goal]) -> Self:
        return cls({name: each for name, each in crawl if name != "spec"}, crawl.spec.budget, goals)

    def applied_to(self, crawl: Crawl) -> Crawl:
        spec = crawl.spec
        if spec.budget != self.budget:
            spec = spec.model_copy(update={"budget": self.budget})
        return crawl.model_copy(update=self.fields | {"spec": spec})


class Ending(NamedTuple):
    """How a planner's run has ended."""

    last: Standing
    reason: StopReason | None


class Failure(NamedTuple):
    """An exception in words, because not every one can be pickled."""

    kind: type[Exception]
    said: str
    traceback: str

    def as_error(self) -> Exception:
        error = self.kind.__new__(self.kind, self.said)  # its constructor has had its say
        error.add_note(self.traceback)
        return error
