"""The strategies. Each gives every link a score, and the highest is fetched first."""

from collections.abc import Callable, Hashable, Sequence

import numpy as np

from crawler.document.steering import Steering
from crawler.ranking.auto import Auto, Earlier
from crawler.ranking.features import bag
from crawler.ranking.link_cache import LinkCache
from crawler.ranking.meaning import Embed, Meaning
from crawler.ranking.target_scores import ByTargetDistance, TargetScores
from crawler.ranking.tuning import Tuning
from crawler.ranking.web import Web
from crawler.search.arrays import Floats
from crawler.search.blend import Blended
from crawler.search.induction import ByInduction, Experience
from crawler.search.learners import RegressionTree
from crawler.search.siblings import BySiblings
from crawler.search.strategy import Indifferent, Strategy
from crawler.spec import CrawlSpec
from crawler.text.plain import terms
from crawler.url import urls

Builder = Callable[[CrawlSpec, Web, Steering, Earlier | None], Strategy]


class Distance(Strategy):
    """Nearness to the hint: the share of its terms in the link, around it, and on its pages."""

    def __init__(self, web: Web, hint_terms: Sequence[str]) -> None:
        self._hint = frozenset(hint_terms)
        self._nearness = LinkCache(web, self._measure)

    def score(self, nodes: Sequence[int]) -> Floats:
        return np.array([self._nearness(node) for node in nodes], np.float64)

    def _measure(self, web: Web, node: int) -> float:
        sightings = web.sightings[node]
        name = " ".join([urls.words(web.urls[node]), *(seen.anchor for seen in sightings)])
        context = " ".join(seen.context for seen in sightings)
        source = float(web.pages.relevance([seen.source for seen in sightings]).max(initial=0))
        return 0.45 * self._share(name) + 0.25 * self._share(context) + 0.3 * source

    def _share(self, text: str) -> float:
        return len(self._hint.intersection(terms(text))) / max(len(self._hint), 1)


def _cluster_key(web: Web, node: int) -> Hashable:
    """Return what like siblings share: their directory, and their first DOM path."""
    sightings = web.sightings[node]
    return web.urls[node].rpartition("/")[0], sightings[0].dom_path if sightings else ""


def _experience(web: Web) -> Experience:
    """Return a crawl's examples, in which each fetched page labels the link that led to it."""
    return Experience(web.counters, LinkCache(web, bag))


def build(
    spec: CrawlSpec,
    web: Web,
    steering: Steering,
    earlier: Earlier | None,
    embed: Embed | None = None,
) -> Strategy:
    """Return the strategy that a spec asks for."""
    learner = RegressionTree(spec.random_seed)
    tree = ByInduction(learner, _experience(web), _experience(earlier.web) if earlier else None)
    match spec.strategy:
        case "bfs":
            return Indifferent()
        case "distance":
            return Distance(web, steering.hint)
        case "siblings":
            return BySiblings(web.counters, LinkCache(web, _cluster_key))
        case "tree":
            return tree
        case "blend":
            return Blended(web.graph, tree, Distance(web, steering.hint))
        case "auto":
            targets = TargetScores(web, spec.goal.targets) if spec.goal.targets else None
            meaning = Meaning(web, steering.phrases, embed) if embed and steering.phrases else None
            wanted = spec.budget.goals_per_site
            tuning = Tuning().for_goals_per_site(wanted) if wanted else None
            return Auto(web, steering, earlier, tuning, targets, meaning)
        case heuristic:
            return ByTargetDistance(TargetScores(web, spec.goal.targets or []), heuristic)
