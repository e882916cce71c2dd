"""The strategy `auto`: a link is worth its chance of being a goal, and what it may lead to.

    goal  = sigmoid(GOAL's log-odds + future * exploration * sqrt(novelty))
    hub   = sigmoid(HUB's log-odds)
    score = (goal + future * hub_weight * hub * standing) / (1 + hub_weight)

A model's log-odds are its base, plus a weight times each cue less that cue's mean, plus a weight
times each feature. The cues' weights start from the priors in `tuning` and the features' from 0,
and a fit corrects both. `standing` is the marginal utility that the link's host has had, as a
share of the best host's.
"""

import math
from collections.abc import Collection, Sequence
from importlib import import_module
from typing import NamedTuple

import numpy as np

from crawler.page.steering import Steering
from crawler.ranking.evidence import COLUMNS, Entries, Evidence, Table, distinct
from crawler.ranking.logistic import sigmoid
from crawler.ranking.meaning import Meaning
from crawler.ranking.model import Model, TrainingSet
from crawler.ranking.realised import Realised
from crawler.ranking.target_scores import TargetScores
from crawler.ranking.tree_estimate import TreeEstimate
from crawler.ranking.tuning import LENGTH, Tuning
from crawler.ranking.web import Web
from crawler.ranking.word_weights import WordWeights
from crawler.search.contract import Contract
from crawler.search.counters import Floats
from crawler.search.induction import Experience, thinned
from crawler.search.strategy import Strategy

MAX_OPEN = 3000
"""So many links of the frontier stand for all of it in a fit."""

NOVELTY_DECAY, NOVELTY_SCALE = 1.5, 10
"""A feature's novelty is log(1 + waiting) / (1 + NOVELTY_DECAY * tried) / NOVELTY_SCALE.

`waiting` counts the open links that have it, and `tried` sums its squares over the fetched ones. A
link's novelty is the sum of its features', each times its square.
"""


class Earlier(NamedTuple):
    """The crawl that a warm start learns from."""

    web: Web
    steering: Steering


class Auto(Strategy):
    """The default strategy: logistic regressions for goals, for hubs, and for long pages."""

    learns = True

    def __init__(
        self,
        web: Web,
        steering: Steering,
        earlier: Earlier | None = None,
        tuning: Tuning | None = None,
        targets: TargetScores | None = None,
        meaning: Meaning | None = None,
    ) -> None:
        self._targets = targets
        self._meaning = meaning
        self._web = web
        self._steering = steering
        self._tuning = tuning or Tuning()
        self._evidence = Evidence(web, steering, self._tuning.kinds)
        self._goal, self._hub = Model(self._tuning.goal), Model(self._tuning.hub)
        self._length = Model(LENGTH) if steering.reads_text else None
        self._word_weights = WordWeights(steering)
        experience = Experience(web.counters, self._evidence.features)
        self._tree = TreeEstimate(experience, self._tuning.tree_from)
        self._hosts: Realised | None = None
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
        self._future = self._share_of_future(contract.nodes, len(fetched))
        pages = thinned(fetched)
        step = max(1, math.ceil(len(self._web.frontier) / MAX_OPEN))
        waiting = sorted(self._web.frontier)[::step]
        table = self._evidence.table(pages + waiting)
        examples = TrainingSet.of(table, len(pages))
        labels = self._web.counters.utility(pages, 0)
        self._word_weights.fit(table, [self._web[page].words for page in pages], labels)
        self._tree.fit(contract)
        if self._length:
            self._length.fit(table, examples, self._lengths(pages))
        if self._meaning:
            self._meaning.fit(pages + waiting)
        self._add_cues(table, pages + waiting)

        if self._steering.is_graded:
            grades = np.array([self._web[page].relevance for page in pages])
            labels = np.maximum(labels, self._tuning.near_miss * grades)
        self._goal.fit(table, examples, labels)
        chances = sigmoid(self._goal.log_odds(table))[len(pages) :]
        self.chances = np.sort(chances)[::-1].repeat(step)
        revealed = self._revealed(fetched, waiting, chances, step)[pages]
        self._hub.fit(table, examples, revealed / (revealed + self._tuning.half_a_hub))
        self._measure_novelty(table.features, len(pages), step)

    def score(self, nodes: Sequence[int]) -> Floats:
        if not nodes or not self._web.graph.children:
            return np.zeros(len(nodes))
        table, tuning = self._evidence.table(nodes), self._tuning
        self._add_cues(table, nodes)
        novelty = table.row_sums(table.features.values**2 * self._novelty[table.features.columns])
        optimism = self._future * tuning.exploration * np.sqrt(novelty)
        goal = sigmoid(self._goal.log_odds(table) + optimism)
        hub = sigmoid(self._hub.log_odds(table)) * self._standing(nodes)
        return (goal + self._future * tuning.hub_weight * hub) / (1 + tuning.hub_weight)

    def _share_of_future(self, left: float, pages: int) -> float:
        """1 while there is time to use what a fetch teaches or reveals, and 0 at the very end."""
        endgame = self._tuning.endgame * (left + pages)
        return 1.0 if left >= endgame else left / endgame

    def _lengths(self, pages: list[int]) -> Floats:
        """From 0 to 1, and 1/2 for the usual. The shortest pages show how much is only menus.

        A long text is likelier to hold any word. Every page teaches this, while few are goals.
        """
        lengths = np.array([self._web[page].text_length for page in pages], np.float64)
        menus = 0.8 * np.quantile(lengths[lengths > 0], 0.1) if lengths.any() else 0
        own = np.maximum(lengths - menus, 0)
        return np.asarray(own / (own + max(own.mean(), 1)), np.float64)

    def _revealed(
        self, fetched: list[int], waiting: list[int], chances: Floats, step: int
    ) -> Floats:
        """For each node, the worth of the links that it was the first to show, in goals."""
        is_goal, links = self._web.counters.utility(fetched, 0), fetched + waiting
        for_being_new = np.full(len(links), self._tuning.new_link)
        if self._tuning.is_bounded:
            hosts, folders = self._evidence.places(links)
            paid = is_goal + self._by_discoverer(fetched, is_goal)[fetched]
            self._hosts = Realised(hosts, is_goal)
            bound = np.minimum(for_being_new, Realised(folders, paid)(folders))
            for_being_new = bound * self._standing(links)
        worth = np.concatenate([is_goal, chances]) + for_being_new
        worth[len(fetched) :] *= step
        # A page that is the first to link to an image or a download has content of its own.
        files = list(self._web.unwanted)
        worth = np.append(worth, np.full(len(files), self._tuning.new_link))
        return self._by_discoverer(links + files, worth)

    def _standing(self, nodes: Sequence[int]) -> Floats:
        if self._hosts is None:
            return np.ones(len(nodes))
        utilities = self._hosts(self._evidence.places(nodes)[0])
        return (utilities / self._hosts.best).clip(max=1)

    def _add_cues(self, table: Table, nodes: Sequence[int]) -> None:
        """Those that depend on what has been learned, by this crawl or the earlier one."""
        table.cues |= self._word_weights.cues(table)
        table.cues["tree"] = self._tree(nodes)
        if self._length:
            table.cues["length"] = self._length.learned(table)
        if self._meaning:
            table.cues["meaning"] = self._meaning(nodes)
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
