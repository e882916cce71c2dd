"""The strategies. Each gives every link a score, and the highest is fetched first."""

from collections.abc import Callable, Hashable, Sequence
from itertools import compress

import numpy as np

from crawler.page import urls
from crawler.page.steering import Steering
from crawler.page.text import terms
from crawler.ranking.auto import Auto, Earlier, thinned
from crawler.ranking.derived import Derived
from crawler.ranking.features import bag
from crawler.ranking.pursuit import Listed, Pursuit
from crawler.ranking.strategy import Strategy
from crawler.ranking.web import Resource, Web
from crawler.search.contract import Contract
from crawler.search.counters import Floats
from crawler.search.features import Features
from crawler.search.induction import Learner, RegressionTree
from crawler.search.siblings import SiblingEstimator
from crawler.spec import CrawlSpec

WARM_UP_PAGES = 20
DISTANCE_WEIGHT = 0.5


Builder = Callable[[CrawlSpec, Web, Steering, Earlier | None], Strategy]


class BreadthFirst(Strategy):
    """No preference, which leaves the order to the ranker's tie-break: the shallowest first."""

    def score(self, nodes: Sequence[int]) -> Floats:
        return np.zeros(len(nodes))


class Distance(Strategy):
    """Nearness to the hint: the share of its terms in the link, around it, and on its pages."""

    def __init__(self, web: Web, hint_terms: Sequence[str]) -> None:
        self._web = web
        self._hint = frozenset(hint_terms)
        self._nearness = Derived(web, self._measure)

    def score(self, nodes: Sequence[int]) -> Floats:
        return np.array([self._nearness(node) for node in nodes], np.float64)

    def _measure(self, resource: Resource) -> float:
        sightings = resource.sightings
        name = " ".join([urls.words(resource.url), *(seen.anchor for seen in sightings)])
        context = " ".join(seen.context for seen in sightings)
        pages = [self._web[self._web.add(seen.source)] for seen in sightings]
        source = max((page.relevance for page in pages), default=0.0)
        return 0.45 * self._share(name) + 0.25 * self._share(context) + 0.3 * source

    def _share(self, text: str) -> float:
        return len(self._hint.intersection(terms(text))) / max(len(self._hint), 1)


class Siblings(Strategy):
    """The marginal utility of the fetched pages that share a parent with the link."""

    learns = True

    def __init__(self, web: Web, *, clustered: bool = True) -> None:
        self._web = web
        self._keys = Derived(web, _cluster_key) if clustered else None
        self._lookahead = 0

    def fit(self, contract: Contract) -> None:
        self._lookahead = contract.lookahead(self._web.counters, list(self._web.graph.children))

    def score(self, nodes: Sequence[int]) -> Floats:
        estimator = SiblingEstimator(self._web.graph, self._web.counters, self._keys)
        return np.array([estimator.utility(node, self._lookahead) for node in nodes], np.float64)


def _cluster_key(link: Resource) -> Hashable:
    """Siblings are alike if they lie in one directory and were first seen in one kind of place."""
    return link.url.rpartition("/")[0], link.sightings[0].dom_path if link.sightings else ""


class Tree(Strategy):
    """A regression tree. Each fetched page labels the link that led to it with its utility."""

    learns = True

    def __init__(
        self,
        web: Web,
        learner: Learner,
        earlier: Web | None = None,
        *,
        per_depth: bool = False,
    ) -> None:
        """With `per_depth` it is the model of one depth, fitted on the pages supported there."""
        self._web = web
        self._bags = {known: Derived(known, bag) for known in (earlier, web) if known is not None}
        self._learner = learner
        self._per_depth = per_depth

    def fit(self, contract: Contract) -> None:
        depth = contract.lookahead(self._web.counters, list(self._web.graph.children))
        examples: list[Features] = []
        labels = []
        for web, bags in self._bags.items():
            pages = thinned(list(web.graph.children))
            if self._per_depth:
                pages = list(compress(pages, web.counters.supported(pages, depth)))
            examples += map(bags, pages)
            labels.append(self._utilities(web, pages, depth))
        self._learner.fit(examples, np.concatenate(labels))

    def score(self, nodes: Sequence[int]) -> Floats:
        return self._learner.predict(list(map(self._bags[self._web], nodes)))

    def _utilities(self, web: Web, pages: list[int], depth: int) -> Floats:
        if self._per_depth:
            return web.counters.utility(pages, depth)
        # Each level counts half as much as the one above it: a goal in hand is certain, while
        # the goals below a page can often be reached by other links.
        utilities = [web.counters.utility(pages, level) for level in range(depth + 1)]
        return np.asarray(np.average(utilities, axis=0, weights=0.5 ** np.arange(depth + 1)))


class Blend(Strategy):
    """A linear mix of learned utility and distance. Distance leads until the counters warm up."""

    learns = True

    def __init__(self, web: Web, learner: Strategy, distance: Strategy) -> None:
        self._web = web
        self._learner = learner
        self._distance = distance
        self._trust = 0.0

    def fit(self, contract: Contract) -> None:
        self._learner.fit(contract)
        pages = len(self._web.graph.children)
        self._trust = (1 - DISTANCE_WEIGHT) * pages / (pages + WARM_UP_PAGES)

    def score(self, nodes: Sequence[int]) -> Floats:
        learned, near = self._learner.score(nodes), self._distance.score(nodes)
        return self._trust * learned + (1 - self._trust) * near


def build(spec: CrawlSpec, web: Web, steering: Steering, earlier: Earlier | None) -> Strategy:
    tree = Tree(web, RegressionTree(spec.random_seed), earlier.web if earlier else None)
    match spec.strategy:
        case "bfs":
            return BreadthFirst()
        case "distance":
            return Distance(web, steering.hint)
        case "siblings":
            return Siblings(web)
        case "tree":
            return tree
        case "blend":
            return Blend(web, tree, Distance(web, steering.hint))
        case "auto":
            pursuit = Pursuit(web, spec.goal.targets) if spec.goal.targets else None
            return Auto(web, steering, earlier, pursuit=pursuit)
        case heuristic:
            return Listed(Pursuit(web, spec.goal.targets or []), heuristic)
