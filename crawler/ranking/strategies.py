"""The strategies. Each gives every link a score, and the highest is fetched first."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from crawler.page.text import terms
from crawler.ranking.derived import Derived
from crawler.ranking.features import describe, hashed, url_text
from crawler.ranking.web import Resource, Web
from crawler.search.counters import Floats
from crawler.search.induction import RegressionTree
from crawler.search.siblings import SiblingEstimator
from crawler.spec import StrategyName

MAX_EXAMPLES = 4000
WARM_UP_PAGES = 20
DISTANCE_WEIGHT = 0.5


class Strategy(Protocol):
    learns: bool
    """Whether `fit` can change the score of a link that has not been sighted again."""

    def fit(self, lookahead: int) -> None:
        """Learn from the pages fetched so far, valuing what lies up to `lookahead` links below."""

    def score(self, nodes: Sequence[int]) -> Floats:
        """A score from 0 to 1 for each link."""


class BreadthFirst:
    """No preference, which leaves the order to the ranker's tie-break: the shallowest first."""

    learns = False

    def fit(self, lookahead: int) -> None:
        """There is nothing to learn."""

    def score(self, nodes: Sequence[int]) -> Floats:
        return np.zeros(len(nodes))


class Distance:
    """Nearness to the hint: the share of its terms in the link, around it, and on its pages."""

    learns = False

    def __init__(self, web: Web, hint_terms: Sequence[str]) -> None:
        self._web = web
        self._hint = frozenset(hint_terms)
        self._nearness = Derived(web, self._measure)

    def fit(self, lookahead: int) -> None:
        """There is nothing to learn."""

    def score(self, nodes: Sequence[int]) -> Floats:
        return np.array([self._nearness(node) for node in nodes], np.float64)

    def _measure(self, resource: Resource) -> float:
        sightings = resource.sightings
        name = " ".join([url_text(resource.url), *(seen.anchor for seen in sightings)])
        context = " ".join(seen.context for seen in sightings)
        source = max((self._web[seen.source].relevance for seen in sightings), default=0.0)
        return 0.45 * self._share(name) + 0.25 * self._share(context) + 0.3 * source

    def _share(self, text: str) -> float:
        return len(self._hint.intersection(terms(text))) / max(len(self._hint), 1)


class Siblings:
    """The marginal utility of the fetched pages that share a parent with the link."""

    learns = True

    def __init__(self, web: Web) -> None:
        self._web = web
        self._lookahead = 0

    def fit(self, lookahead: int) -> None:
        self._lookahead = lookahead

    def score(self, nodes: Sequence[int]) -> Floats:
        estimator = SiblingEstimator(self._web.graph, self._web.counters)
        return np.array([estimator.utility(node, self._lookahead) for node in nodes], np.float64)


class Tree:
    """A regression tree. Each fetched page labels the link that led to it with its utility."""

    learns = True

    def __init__(self, web: Web, random_seed: int) -> None:
        self._web = web
        self._random_seed = random_seed
        self._features = Derived(web, lambda resource: hashed(describe(resource)))
        self._tree = RegressionTree(random_seed)

    def fit(self, lookahead: int) -> None:
        pages = list(self._web.graph.children)
        if len(pages) > MAX_EXAMPLES:
            random = np.random.default_rng(self._random_seed)
            pages = random.choice(pages, MAX_EXAMPLES, replace=False).tolist()
        utilities = [self._web.counters.utility(pages, depth) for depth in range(lookahead + 1)]
        # Each level counts half as much as the one above it: a goal in hand is certain, while
        # the goals below a page can often be reached by other links.
        labels = np.average(utilities, axis=0, weights=0.5 ** np.arange(lookahead + 1))
        self._tree.fit([self._features(page) for page in pages], labels)

    def score(self, nodes: Sequence[int]) -> Floats:
        return self._tree.predict([self._features(node) for node in nodes])


class Blend:
    """A linear mix of learned utility and distance. Distance leads until the counters warm up."""

    learns = True

    def __init__(self, web: Web, learner: Strategy, distance: Strategy) -> None:
        self._web = web
        self._learner = learner
        self._distance = distance
        self._trust = 0.0

    def fit(self, lookahead: int) -> None:
        self._learner.fit(lookahead)
        pages = len(self._web.graph.children)
        self._trust = (1 - DISTANCE_WEIGHT) * pages / (pages + WARM_UP_PAGES)

    def score(self, nodes: Sequence[int]) -> Floats:
        learned, near = self._learner.score(nodes), self._distance.score(nodes)
        return self._trust * learned + (1 - self._trust) * near


def build(name: StrategyName, web: Web, hint_terms: Sequence[str], random_seed: int) -> Strategy:
    match name:
        case "bfs":
            return BreadthFirst()
        case "distance":
            return Distance(web, hint_terms)
        case "siblings":
            return Siblings(web)
        case "tree":
            return Tree(web, random_seed)
        case "blend" | "auto":
            return Blend(web, Tree(web, random_seed), Distance(web, hint_terms))
