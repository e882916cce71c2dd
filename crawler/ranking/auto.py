"""The strategy `auto`: a link is worth its chance of being a goal, and what it may lead to.

    goal  = sigmoid(GOAL's log-odds + future * exploration * sqrt(novelty))
    hub   = sigmoid(HUB's log-odds)
    score = (goal + future * hub_weight * hub) / (1 + hub_weight)

A model's log-odds are its base, plus a weight times each cue less that cue's mean, plus a weight
times each feature. The cues' weights start from the priors below and the features' from 0, and a
fit corrects both.

No number here comes from the paper or from theory. They were tuned with the harvest benchmark's
replay, on all its sites but the held-out ones, and docs/benchmark.md has what each part is worth.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import NamedTuple

import numpy as np

from crawler.page.steering import Steering
from crawler.ranking.evidence import COLUMNS, Entries, Evidence, Table, distinct
from crawler.ranking.logistic import sigmoid
from crawler.ranking.model import Model, Prior, TrainingSet
from crawler.ranking.target_scores import TargetScores
from crawler.ranking.web import Web
from crawler.search.contract import Contract
from crawler.search.counters import Floats
from crawler.search.induction import thinned
from crawler.search.strategy import Strategy

MAX_OPEN = 3000
"""So many links of the frontier stand for all of it in a fit."""
HALF_A_HUB = 3
"""A page's label as a hub is g / (g + HALF_A_HUB), if it is expected to reveal g goals."""

# A cue runs from 0 to 1 unless its line says otherwise, so its weight is the most that it can add.
GOAL = Prior(
    base=-3.0,  # about one link in twenty
    cues={
        "address": 4.0,  # the URL is of the kind that the goal asks for
        "named": 2.5,  # the weighted share of the steering words in the URL or an anchor
        "near": 0.7,  # likewise, in the text around a link
        "pattern": 0.5,  # an anchor matches the goal's regex
        "pattern near": 0.7,  # the text around a link does
        "from goals": 0.7,  # the share of goals among the pages that link here, by 1 / sqrt(links)
        "singled out": 0.7,  # links ** -0.25, of the page with the fewest that links here
        "depth": -0.4,  # log(1 + depth)
        "query": -0.5,  # the URL has one
        "file": -4.0,  # the URL has the ending of a file that is not asked for
        "was goal": 3.0,  # in a warm start, the earlier crawl's verdict: 1, -1, or 0 for none
        "earlier goal": 1.0,  # the log-odds that the earlier crawl has learned from the features
        "target": 7.0,  # 1 - the distance to the nearest target
        "progress": 3.0,  # the progress heuristic, as a score
    },
    penalty=1.0,
)
HUB = Prior(
    base=-1.0,  # the label of a page that reveals one goal
    cues={
        "named": 0.5,
        "near": 0.6,
        "depth": -0.6,
        "query": -0.4,
        "file": -3.0,
        "earlier hub": 1.0,
        "target": 4.0,
        "progress": 4.0,
    },
    penalty=0.5,
)
KINDS = {
    "url": 1.0,
    "shape": 0.7,
    "directory": 1.1,
    "anchor": 1.0,
    "look": 0.7,
    "context": 0.7,
    "dom": 0.5,
    "source": 0.9,
}
"""Each of a link's n features of one kind has the value KINDS[kind] / sqrt(n)."""

OWN_WORD_TRUST, HINT_WORD_TRUST, TRUST_PAGES = 0.5, 0.25, 4
"""A word's precision is (its goals + TRUST_PAGES * its trust) / (its pages + TRUST_PAGES)."""
NOVELTY_DECAY, NOVELTY_SCALE = 1.5, 10
"""A feature's novelty is log(1 + waiting) / (1 + NOVELTY_DECAY * tried) / NOVELTY_SCALE.

`waiting` counts the open links that have it, and `tried` sums its squares over the fetched ones. A
link's novelty is the sum of its features', each times its square.
"""


@dataclass(frozen=True)
class Tuning:
    """The constants of `auto`, the same for every site. The benchmark switches parts off here."""

    goal: Prior = GOAL
    hub: Prior = HUB
    kinds: Mapping[str, float] = field(default_factory=KINDS.copy)
    hub_weight: float = 0.4
    """What a sure hub is worth, beside a sure goal's 1."""
    new_link: float = 0.1
    """What a link is worth merely for being new, in goals."""
    near_miss: float = 0.5
    """The label of a page that is no goal, as a share of its graded score."""
    exploration: float = 1.1
    """The log-odds that a link gains for a novelty of 1."""
    endgame: float = 0.7
    """The last share of the budget, over which `future` falls evenly from 1 to 0."""


class Earlier(NamedTuple):
    """The crawl that a warm start learns from."""

    web: Web
    steering: Steering


class Auto(Strategy):
    """The default strategy: two logistic regressions, one for goals and one for hubs."""

    learns = True

    def __init__(
        self,
        web: Web,
        steering: Steering,
        earlier: Earlier | None = None,
        tuning: Tuning | None = None,
        targets: TargetScores | None = None,
    ) -> None:
        self._targets = targets
        self._web = web
        self._steering = steering
        self._tuning = tuning or Tuning()
        self._evidence = Evidence(web, steering, self._tuning.kinds)
        self._goal, self._hub = Model(self._tuning.goal), Model(self._tuning.hub)
        self._word_weights = np.zeros(len(steering.words))
        self._novelty = np.zeros(COLUMNS, np.float32)
        self._future = 1.0
        self._earlier: Auto | None = None
        if earlier and earlier.web.graph.children:
            self._earlier = Auto(*earlier, tuning=tuning)
            self._earlier.fit(Contract())

    def load(self) -> None:
        import_module("scipy.sparse")

    def notice(self, nodes: Sequence[int]) -> Collection[int]:
        return self._targets.update(nodes, ["min-distance", "progress"]) if self._targets else ()

    def fit(self, contract: Contract) -> None:
        fetched = list(self._web.graph.children)
        is_goal = self._web.counters.utility(fetched, 0)
        self._future = self._share_of_future(contract.nodes, len(fetched))
        pages = thinned(fetched)
        step = max(1, math.ceil(len(self._web.frontier) / MAX_OPEN))
        waiting = sorted(self._web.frontier)[::step]
        table = self._evidence.table(pages + waiting)
        labels = self._web.counters.utility(pages, 0)
        self._word_weights = self._weigh_words(table, pages, labels)
        self._add_cues(table, pages + waiting)

        if self._steering.is_graded:
            grades = np.array([self._web[page].relevance for page in pages])
            labels = np.maximum(labels, self._tuning.near_miss * grades)
        examples = TrainingSet.of(table, len(pages))
        self._goal.fit(table, examples, labels)
        chances = sigmoid(self._goal.log_odds(table))[len(pages) :]
        self.chances = np.sort(chances)[::-1].repeat(step)
        worth = np.concatenate([is_goal, step * chances])
        worth += self._tuning.new_link * np.repeat([1, step], [len(fetched), len(waiting)])
        # A page that is the first to link to an image or a download has content of its own.
        files = list(self._web.unwanted)
        worth = np.append(worth, np.full(len(files), self._tuning.new_link))
        revealed = self._by_discoverer(fetched + waiting + files, worth)[pages]
        self._hub.fit(table, examples, revealed / (revealed + HALF_A_HUB))
        self._measure_novelty(table.features, len(pages), step)

    def score(self, nodes: Sequence[int]) -> Floats:
        if not nodes or not self._web.graph.children:
            return np.zeros(len(nodes))
        table, tuning = self._evidence.table(nodes), self._tuning
        self._add_cues(table, nodes)
        novelty = table.row_sums(table.features.values**2 * self._novelty[table.features.columns])
        optimism = self._future * tuning.exploration * np.sqrt(novelty)
        goal = sigmoid(self._goal.log_odds(table) + optimism)
        hub = sigmoid(self._hub.log_odds(table))
        return (goal + self._future * tuning.hub_weight * hub) / (1 + tuning.hub_weight)

    def _share_of_future(self, left: float, pages: int) -> float:
        """1 while there is time to use what a fetch teaches or reveals, and 0 at the very end."""
        endgame = self._tuning.endgame * (left + pages)
        return 1.0 if left >= endgame else left / endgame

    def _weigh_words(self, table: Table, pages: list[int], is_goal: Floats) -> Floats:
        """A word counts if few links have it, and if the pages that have it prove to be goals."""
        words, own = self._steering.words, self._steering.own
        found = np.array([self._web[page].words for page in pages])
        has_word = found[:, None] >> np.arange(len(words)) & 1
        trust = np.array([OWN_WORD_TRUST if word in own else HINT_WORD_TRUST for word in words])
        precision = (is_goal @ has_word + TRUST_PAGES * trust) / (
            has_word.sum(axis=0) + TRUST_PAGES
        )
        rarity = np.log((len(table.named) + 2) / (table.named.sum(axis=0) + 1))
        weights = rarity * precision
        return np.asarray(weights / (weights.sum() or 1), np.float64)

    def _add_cues(self, table: Table, nodes: Sequence[int]) -> None:
        """Those that depend on what has been learned, by this crawl or the earlier one."""
        table.cues["named"] = table.named @ self._word_weights
        table.cues["near"] = table.near @ self._word_weights
        if targets := self._targets:
            table.cues["target"] = targets.scores("min-distance", nodes)
            table.cues["progress"] = targets.scores("progress", nodes)
        if earlier := self._earlier:
            verdicts = [earlier._verdict(self._web[node].url) for node in nodes]
            table.cues["was goal"] = np.array(verdicts, np.float64)
            table.cues["earlier goal"] = earlier._goal.learned(table)
            table.cues["earlier hub"] = earlier._hub.learned(table)

    def _verdict(self, url: str) -> float:
        """1 for a goal, -1 for another fetched page, and otherwise 0."""
        if (node := self._web.find(url)) is None or node not in self._web.graph.children:
            return 0
        return 1 if self._web.counters.goals([node], 0)[0] else -1

    def _by_discoverer(self, nodes: list[int], worth: Floats) -> Floats:
        """Each link's worth goes to the first page that had it. A second listing earns nothing."""
        nobody = len(self._web.resources)
        firsts = [next(iter(self._web[node].sources), nobody) for node in nodes]
        return np.asarray(np.bincount(firsts, worth, nobody + 1), np.float64)

    def _measure_novelty(self, features: Entries, fetched: int, step: int) -> None:
        """High for features that few fetched links have had, and that many waiting links share."""
        used, column = distinct(features.columns, COLUMNS)
        is_fetched = features.rows < fetched
        tried = np.bincount(column, is_fetched * features.values**2)
        waiting = np.bincount(column, ~is_fetched) * step
        self._novelty.fill(0)
        self._novelty[used] = np.log1p(waiting) / (1 + NOVELTY_DECAY * tried) / NOVELTY_SCALE
