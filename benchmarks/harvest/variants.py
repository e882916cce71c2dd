"""What can be run: the strategies, and each with one part added or taken away."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from benchmarks.harvest.tasks import Task
from crawler.ranking.auto import Auto
from crawler.ranking.strategies import Builder, Distance, build, experience, siblings
from crawler.ranking.tuning import GOAL, HUB, KINDS, Tuning
from crawler.ranking.web import Web
from crawler.search.blend import Blended
from crawler.search.contract import Contract
from crawler.search.counters import Floats
from crawler.search.diversity import AwayFromGoals, AwayFromRecent
from crawler.search.induction import ByInduction
from crawler.search.learners import NearestNeighbours, RegressionTree
from crawler.search.siblings import BySiblings
from crawler.search.strategy import Strategy
from crawler.spec.crawl import LIST_STRATEGIES


@dataclass(frozen=True)
class Variant:
    strategy: str = "auto"
    hint: Literal["given", "none", "misleading"] = "given"
    fields: Mapping[str, Any] = field(default_factory=dict)
    """Further fields of the spec."""
    crawler: Literal["forager", "release", "crawl4ai"] = "forager"
    """The last two can only be run live."""
    # Only a replay can do the rest.
    builder: Builder = build
    anytime: bool = False
    """The ranking is not told of the budget."""
    goal_contract: bool = False
    """Find that share of the goals. The figure is then the share of the site that it took."""
    warm: Literal["same", "other"] | None = None
    """Start from a crawl of the same size, for the same goal or for the site's next one."""
    sitemap: bool = False
    """The site has one, of all its pages."""
    extended: bool = False
    """Go on for as many pages again, to test the forecast."""

    @property
    def runs_live(self) -> bool:
        return self == Variant(self.strategy, self.hint, self.fields, self.crawler)

    def suits(self, task: Task) -> bool:
        if self.fields.get("site_search"):
            return bool(task.site.search)
        if self.crawler == "crawl4ai":
            return task.kind == "regex"
        if self.strategy in LIST_STRATEGIES:
            return task.kind == "targets"
        return task.kind == "regex" or not (self.warm or self.goal_contract)


class Mixed(Strategy):
    """Four parts of one strategy to one of another."""

    learns = True

    def __init__(self, main: Strategy, other: Strategy) -> None:
        self._main = main
        self._other = other

    def fit(self, contract: Contract) -> None:
        self._main.fit(contract)
        self._other.fit(contract)

    def score(self, nodes: Sequence[int]) -> Floats:
        return 0.8 * self._main.score(nodes) + 0.2 * self._other.score(nodes)


Estimator = Callable[[Web], Strategy]


def _per_depth(web: Web) -> Strategy:
    return ByInduction(RegressionTree(0), experience(web), per_depth=True)


def _neighbours(web: Web) -> Strategy:
    return ByInduction(NearestNeighbours(), experience(web))


def _blend_of(estimator: Estimator) -> Variant:
    return Variant(
        builder=lambda _spec, web, steering, _earlier: Blended(
            web.graph, estimator(web), Distance(web, steering.hint)
        )
    )


def _auto_with(estimator: Estimator) -> Variant:
    return Variant(builder=lambda spec, web, *rest: Mixed(build(spec, web, *rest), estimator(web)))


def _adjusted(strategy: str, part: type[AwayFromGoals | AwayFromRecent]) -> Variant:
    return Variant(
        strategy, builder=lambda spec, web, *rest: part(build(spec, web, *rest), *experience(web))
    )


def _tuned(**changes: object) -> Variant:
    return Variant(builder=lambda _spec, *rest: Auto(*rest, Tuning(**changes)))


def _without(*cues: str) -> dict[str, object]:
    return {
        name: replace(prior, cues={k: v for k, v in prior.cues.items() if k not in cues})
        for name, prior in {"goal": GOAL, "hub": HUB}.items()
    }


VARIANTS = {
    **{name: Variant(name) for name in ("auto", "bfs", "distance", "siblings", "tree", "blend")},
    **{name: Variant(name) for name in LIST_STRATEGIES},
    "release": Variant(crawler="release"),
    "crawl4ai": Variant(crawler="crawl4ai"),
    "semantic": Variant(fields={"semantic": True}),
    "site-search": Variant(fields={"site_search": True}),
    "no-hint": Variant(hint="none"),
    "misleading-hint": Variant(hint="misleading"),
    "forecast": Variant(extended=True),
    # The paper's parts, in the paper's own strategies and in auto.
    "siblings-clusters": Variant(builder=lambda _spec, web, *_: BySiblings(web.counters)),
    "blend+per-depth": _blend_of(_per_depth),
    "blend+knn": _blend_of(_neighbours),
    "blend+goals": Variant("blend", goal_contract=True),
    "blend+goals+anytime": Variant("blend", goal_contract=True, anytime=True),
    "auto+siblings": _auto_with(siblings),
    "auto+per-depth": _auto_with(_per_depth),
    "auto+knn": _auto_with(_neighbours),
    **{
        f"{name}+{part}": variant
        for name in ("blend", "auto")
        for part, variant in {
            "disabling": _adjusted(name, AwayFromGoals),
            "overlap": _adjusted(name, AwayFromRecent),
            "anytime": Variant(name, anytime=True),
            "warm": Variant(name, warm="same"),
            "warm-other": Variant(name, warm="other"),
        }.items()
    },
    # auto's own parts.
    "auto-exploration": _tuned(exploration=0),
    "auto-hubs": _tuned(hub_weight=0),
    "auto-reweighing": _tuned(goal=replace(GOAL, cue_scale=0), hub=replace(HUB, cue_scale=0)),
    "auto-menus": _tuned(**_without("singled out")),
    "auto-inlinks": _tuned(**_without("from goals", "from relevant"), kinds={**KINDS, "source": 0}),
    "auto-indexes": Variant(fields={"site_indexes": False}),
    "auto-cards": _tuned(**_without("card", "headline", "bare card", "after word")),
    "auto-length": _tuned(**_without("length")),
    "auto-bound": _tuned(is_bounded=False),
    "auto-tree": _tuned(tree_from=math.inf),
    "auto+sitemap": Variant(sitemap=True),
}
