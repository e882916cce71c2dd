"""Each guide steers as the paper says it should."""

from itertools import product
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from crawler.search import (
    Blend,
    Disabling,
    Diverse,
    Induction,
    MinDistance,
    Progress,
    Siblings,
    Sum,
    a_star_epsilon,
    backtracking,
    best_first,
)
from tests.support.graphs import Graph, ListedTangle


def min_distance(problem, node, goals, _open):
    return min(problem.distance(node, goal) for goal in goals)


def total(problem, node, goals, _open):
    return sum(problem.distance(node, goal) for goal in goals)


def progress(problem, node, goals, open_nodes):
    shares = {}
    for goal in goals:
        distances = [problem.distance(other, goal) for other in open_nodes]
        if problem.distance(node, goal) == min(distances):
            shares[goal] = 1 / distances.count(min(distances))
    led = sum(share * problem.distance(node, goal) for goal, share in shares.items())
    return led / sum(shares.values()) ** 2 if shares else float("inf")


@given(st.integers(0, 10**6))
@pytest.mark.parametrize(
    ("guide", "heuristic", "disabling"),
    [
        (MinDistance(disabling=False), min_distance, False),
        (MinDistance(), min_distance, True),
        (Sum(disabling=False), total, False),
        (Sum(), total, True),
        (Progress(), progress, True),
    ],
)
def test_each_step_is_the_best_by_the_heuristic_worked_out_afresh(
    guide, heuristic, disabling, seed
):
    problem = ListedTangle(seed)
    list(best_first(problem, guide))
    closed, open_nodes = set(), set(problem.starts())
    for chosen in problem.tested:
        goals = problem.wanted - closed if disabling else problem.wanted
        values = {node: heuristic(problem, node, goals, open_nodes) for node in open_nodes}
        assert values[chosen] == pytest.approx(min(values.values()))
        closed.add(chosen)
        open_nodes = (open_nodes | set(problem.successors(chosen))) - closed


def shelves():
    """Forty shelves of twenty books. All the books on every fourth shelf are goals."""
    edges = [("hall", shelf) for shelf in range(40)]
    edges += [(shelf, (shelf, book)) for shelf, book in product(range(40), range(20))]
    problem = Graph(edges, ["hall"], product(range(0, 40, 4), range(20)))
    problem.features = lambda node: [node[0] % 4] if isinstance(node, tuple) else []
    problem.estimate = lambda _: 0
    return problem


@pytest.mark.parametrize(
    "algorithm", [best_first, lambda *a, **k: a_star_epsilon(*a, epsilon=1, **k)]
)
@pytest.mark.parametrize(
    "guide",
    [Siblings(), Induction(), Induction(learner="neighbours"), Blend(Siblings(), MinDistance())],
)
def test_marginal_utility_learns_where_the_goals_are(algorithm, guide):
    unguided = len(list(algorithm(shelves(), MinDistance(), nodes=300)))
    assert unguided < 90
    assert len(list(algorithm(shelves(), guide, nodes=300))) > 150


@pytest.mark.parametrize(("clustering", "spent"), [(True, 25), (False, 40)])
def test_clustering_tells_siblings_apart(clustering, spent):
    problem = Graph([("root", n) for n in range(40)], ["root"], range(0, 40, 2))
    problem.cluster = lambda n: n % 2
    search = backtracking(problem, Siblings(clustering=clustering), goals=20)
    assert len(list(search)) == 20
    assert search.expanded == spent  # four odd numbers are tried before five even ones are known


@pytest.mark.parametrize("adjusted", [Disabling, Diverse])
def test_likeness_to_what_has_been_seen_sends_a_search_elsewhere(adjusted):
    names = [f"{kind}{n}" for kind, n in product("abcd", range(5))]
    for seed in range(5):
        problem = Graph([], Random(seed).sample(names, 20), names)
        problem.features, problem.estimate = lambda name: name[0], lambda _: 1
        found = best_first(problem, adjusted(MinDistance()), goals=4, random_seed=seed)
        assert sorted(goal.state[0] for goal in found) == list("abcd")


@pytest.mark.parametrize(("weight", "follows_the_estimate"), [(0, True), (1, False)])
def test_a_blends_weight_decides_between_a_misleading_estimate_and_experience(
    weight, follows_the_estimate
):
    problem = shelves()
    problem.estimate = lambda node: 1 if node in problem.wanted and node[1] > 4 else 0.9
    found = best_first(problem, Blend(Siblings(), MinDistance(), weight=weight), nodes=600)
    assert (len(list(found)) <= 50) == follows_the_estimate
