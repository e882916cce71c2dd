import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from crawler.search.contract import Contract
from crawler.search.counters import Counters
from crawler.search.diversity import disabling_penalty, diversity
from crawler.search.graph import SearchGraph
from crawler.search.learners import NearestNeighbours, RegressionTree
from crawler.search.siblings import SiblingEstimator
from tests.support.recount import recount


def search(links, goals=(), size=40):
    """Expand the nodes of `links` in their order."""
    graph = SearchGraph()
    counters = Counters(graph)
    for _ in range(size):
        graph.generate()
    for node, successors in links.items():
        graph.expand(node, successors)
        counters.record(node, node in goals)
    return counters


NODES = st.integers(0, 14)


@given(st.dictionaries(NODES, st.lists(NODES, max_size=6), min_size=1), st.sets(NODES))
def test_counters_equal_a_brute_force_count(links, goals):
    counters = search(links, goals)
    counted = dict(zip(links, zip(*counters.below(list(links)), strict=True), strict=True))
    assert counted == recount(links, goals)


def test_a_shared_descendant_counts_once_at_its_shortest_distance():
    counters = search({0: [1, 2, 4], 1: [3], 2: [3, 0], 3: [4, 3], 4: [0]}, goals={3, 4})
    assert counters.below([0, 1, 4]) == (
        [[3, 4, 4, 4], [1, 2, 2, 2], [0, 0, 0, 0]],
        [[1, 2, 2, 2], [1, 2, 2, 2], [0, 0, 0, 0]],
    )


def test_utility_comes_from_self_then_siblings_then_uncles():
    links = {0: [1, 2, 3], 1: [4, 5, 6, 7], 4: [], 5: [], 6: [], 2: [8]}
    estimator = SiblingEstimator(search(links, goals={4, 5}))
    assert estimator.utility(4, 0) == 1
    assert estimator.utility(7, 0) == pytest.approx(2 / 3)
    assert estimator.utility(8, 0) == pytest.approx(2 / 4)  # its uncle 1, at depth 1
    assert estimator.utility(9, 0) == 0  # no parents


def test_utility_at_the_end_of_a_long_chain():
    counters = search({node: [node + 1] for node in range(3000)}, range(3000), size=3001)
    assert SiblingEstimator(counters).utility(3000, 4) == 1


@pytest.mark.parametrize(("remaining", "depth"), [(1, 0), (3, 1), (6, 2), (1000, 4)])
def test_what_remains_sets_the_lookahead(remaining, depth):
    links = {node: [2 * node + 1, 2 * node + 2] for node in range(255)}
    # Mean supported sizes of this binary tree: 3 at depth 1, then 5.0, 13.1 and 23.1.
    assert Contract(remaining).lookahead(search(links, size=511)) == depth


def test_the_tree_finds_the_feature_that_pays():
    tree = RegressionTree(random_seed=0)
    assert tree.predict([np.array([7])]).tolist() == [0]
    examples = [np.array([7 + number % 2, 100 + number]) for number in range(20)]
    tree.fit(examples, np.array([1.0, 0.0] * 10))
    assert tree.predict([np.array([7, 999]), np.array([1, 8])]).tolist() == [1, 0]


@pytest.mark.parametrize(("goals", "depth"), [(1, 1), (4, 2), (1000, 4)])
def test_the_lookahead_goes_no_deeper_than_the_goals_that_are_wanted(goals, depth):
    links = {node: [2 * node + 1, 2 * node + 2] for node in range(255)}
    counters = search(links, goals=range(255), size=511)
    assert Contract(goals=goals).lookahead(counters) == depth


def test_siblings_in_a_nodes_own_cluster_are_asked_first():
    counters = search({0: [1, 2, 3, 4, 5, 6, 8], 1: [], 2: [], 4: []}, goals={1, 4})
    estimator = SiblingEstimator(counters, cluster=lambda node: node % 3)
    assert estimator.utility(5, 0) == 0
    assert estimator.utility(3, 0) == pytest.approx(2 / 3)  # none of its cluster is expanded


def test_dead_ends_speak_for_their_cluster_once_there_are_enough():
    links = {0: range(1, 12), 1: [], 3: [], 5: [], 2: [20, 21], 20: [], 21: []}
    counters = search(links, goals={1, 3})
    estimator = SiblingEstimator(counters, cluster=lambda node: node % 2)
    assert (estimator.utility(7, 2), estimator.utility(4, 2)) == (pytest.approx(2 / 3), 0)
    assert estimator.utility(7, 3) == pytest.approx(2 / 7)  # too few, so its parent's


def test_neighbours_give_the_mean_of_the_most_similar():
    neighbours = NearestNeighbours()
    examples = [np.array([7 + number % 2, 100 + number]) for number in range(20)]
    neighbours.fit(examples, np.array([1.0, 0.0] * 10))
    assert neighbours.predict([np.array([7, 999]), np.array([1, 8])]).tolist() == [1, 0]


def test_nodes_like_those_visited_are_penalised():
    same, half, other = np.array([1, 2]), np.array([2, 3]), np.array([4])
    assert diversity([same, half, other], [same]) == pytest.approx([0, 0.5, 1])
    penalties = disabling_penalty([same, half], [same, other], c1=2, c2=4)
    assert penalties == pytest.approx([3, 1 + 2 * np.exp(-2)])
