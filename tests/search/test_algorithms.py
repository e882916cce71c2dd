import math
import re
from functools import partial
from itertools import islice, pairwise

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crawler import InputError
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
    breadth_first,
    hill_climbing,
)
from tests.support.graphs import Graph, ListedTangle, Tangle

UNLISTED = [
    MinDistance(),
    Siblings(),
    Siblings(clustering=False, depth=1),
    Diverse(Disabling(Blend(Siblings(), MinDistance()))),
]
LISTED = [MinDistance(disabling=False), Sum(), Sum(disabling=False), Progress()]
LISTED += [Blend(Siblings(), Progress())]
LEARNING = [Induction(), Induction(learner="neighbours")]

seeds = st.integers(0, 10**6)
cases = st.one_of(
    st.tuples(seeds.map(Tangle), st.sampled_from(UNLISTED)),
    st.tuples(seeds.map(ListedTangle), st.sampled_from(UNLISTED + LISTED)),
)
limits = st.none() | st.integers(0, 12)


def blind(problem, _guide, **contract):
    return breadth_first(problem, **contract)


COMPLETE = [blind, best_first, backtracking, hill_climbing, partial(hill_climbing, walk=1)]
ALL = [*COMPLETE, partial(a_star_epsilon, epsilon=2)]


def assert_complete(algorithm, problem, guide):
    search = algorithm(problem, guide)
    found = list(search)
    assert sorted(goal.state for goal in found) == sorted(problem.wanted & set(problem.cheapest))
    assert search.expanded == len(problem.tested) == len(set(problem.tested))
    for goal in found:
        assert_true_path(problem, goal)
        assert problem.tested[goal.expanded - 1] == goal.state


def assert_true_path(problem, goal):
    assert (goal.path[0] in problem.starts(), goal.path[-1]) == (True, goal.state)
    assert goal.cost == sum(problem.cost(*edge) for edge in pairwise(goal.path))


@settings(max_examples=400)
@given(st.sampled_from(COMPLETE), cases)
def test_each_reachable_goal_comes_once_with_a_true_path(algorithm, case):
    assert_complete(algorithm, *case)


@settings(max_examples=15)
@given(st.sampled_from(COMPLETE[1:]), seeds.map(Tangle), st.sampled_from(LEARNING))
def test_so_it_does_under_induction(algorithm, problem, guide):
    assert_complete(algorithm, problem, guide)


@settings(max_examples=400)
@given(st.sampled_from(ALL), cases, limits, limits)
def test_a_search_ends_at_the_first_limit_and_not_before(algorithm, case, nodes, goals):
    problem, guide = case
    search = algorithm(problem, guide, nodes=nodes, goals=goals)
    found = list(search)
    assert nodes is None or len(problem.tested) <= search.expanded <= nodes
    assert goals is None or len(found) <= goals
    if len(found) == goals:
        assert search.expanded == (found[-1].expanded if found else 0)
    elif search.expanded != nodes:
        assert len(found) == len(list(algorithm(problem, guide)))


@settings(max_examples=600)
@given(cases, st.booleans(), st.sampled_from([0, 15, 50, 100, 300]), limits)
def test_a_star_epsilon_finds_the_goals_within_the_bound_and_no_other(
    case, guided, per_cent, nodes
):
    problem, guide = case
    costs = {goal: problem.cheapest[goal] for goal in problem.wanted & set(problem.cheapest)}
    bound = (100 + per_cent) * min(costs.values(), default=0)
    search = a_star_epsilon(problem, guide if guided else None, epsilon=per_cent / 100, nodes=nodes)
    found = list(search)
    for goal in found:
        assert_true_path(problem, goal)
        assert 100 * goal.cost <= bound
    if search.expanded != nodes:
        within = [goal for goal, cost in costs.items() if 100 * cost <= bound]
        assert sorted(goal.state for goal in found) == sorted(within)


def test_a_goal_on_the_bound_itself_is_within_it():
    problem = Graph([(0, 100), (0, 115), (0, 116)], [0], [100, 115, 116])
    problem.cost = lambda _, successor: successor
    assert {goal.state for goal in a_star_epsilon(problem, epsilon=0.15)} == {100, 115}


class Endless:
    """Every whole number from 1, as a binary tree."""

    def __init__(self):
        self.opened = []

    def starts(self):
        return [1]

    def successors(self, n):
        self.opened.append(n)
        return [2 * n, 2 * n + 1]

    def is_goal(self, n):
        return n % 4 == 0


@pytest.mark.parametrize("algorithm", ALL)
def test_a_search_works_only_while_it_is_asked(algorithm):
    problem = Endless()
    search = algorithm(problem, Siblings())
    assert problem.opened == []
    first, second = islice(search, 2)
    assert search.expanded == second.expanded == len(problem.opened) + 1
    assert next(search).state not in (first.state, second.state)


@given(st.sampled_from([best_first, hill_climbing]), cases, seeds)
def test_a_seed_repeats_a_search(algorithm, case, seed):
    assert list(algorithm(*case, random_seed=seed)) == list(algorithm(*case, random_seed=seed))


def test_breadth_first_goes_level_by_level_and_backtracking_branch_by_branch():
    tree = nx.balanced_tree(2, 2)
    assert [goal.state for goal in breadth_first(Graph(tree, [0], tree))] == list(range(7))
    assert [goal.state for goal in backtracking(Graph(tree, [0], tree))] == [0, 1, 3, 4, 2, 5, 6]


def test_best_first_breaks_ties_by_the_cheapest_path_known():
    costs = {("s", "a"): 9, ("s", "b"): 1, ("s", "c"): 5, ("b", "a"): 1}
    problem = Graph(list(costs), "s", "ac")
    problem.cost, problem.estimate = lambda *edge: costs[edge], lambda _: 0
    found = best_first(problem, MinDistance())
    assert [(goal.path, goal.cost) for goal in found] == [(tuple("sba"), 2), (tuple("sc"), 5)]


@pytest.mark.parametrize("walk", [0, 3])
def test_hill_climbing_walks_at_random_after_a_goal_then_climbs_again(walk):
    problem = Endless()
    problem.is_goal = lambda n: n in (4, *range(2**10, 2**11))
    problem.estimate = lambda n: n % 2
    climbs = (hill_climbing(problem, MinDistance(), walk=walk, random_seed=s) for s in range(60))
    ends = {list(islice(climb, 2))[1].state for climb in climbs}
    assert ends == {(4 << walk | steps) << 8 - walk for steps in range(2**walk)}


def broken(**methods):
    problem = Graph([(0, 1), (1, 2)], [0], [2])
    vars(problem).update(methods)
    return problem


def listed(distance):
    return broken(goals=lambda: [1, 2], distance=lambda _, goal: distance if goal == 2 else 1)


@pytest.mark.parametrize(
    ("search", "message"),
    [
        (lambda: breadth_first(nx.Graph()), "a search needs a problem with the method `starts`"),
        (lambda: breadth_first(broken(starts=[0])), "`starts` must be a method, not list"),
        (lambda: breadth_first(broken(starts=lambda: [[0]])), "[0] must be hashable"),
        (lambda: breadth_first(broken(goals=lambda: [{}])), "{} must be hashable"),
        (
            lambda: breadth_first(broken(starts=lambda: 0)),
            "`starts` must return an iterable, not 0",
        ),
        (lambda: breadth_first(broken(successors=lambda _: None)), "`successors` must return an"),
        (lambda: best_first(broken(features=lambda _: 3), Diverse(Siblings())), "`features` must"),
        (lambda: breadth_first(broken(), nodes=-1), "nodes must be a whole number from 0, not -1"),
        (lambda: breadth_first(broken(), goals=2.5), "goals must be a whole number"),
        (lambda: breadth_first(broken(cost=lambda *_: -1)), "from 0, not -1 at 0"),
        (lambda: breadth_first(broken(cost=lambda *_: None)), "cost must be a finite number"),
        (lambda: best_first(broken(), Siblings), "expected a guide such as Siblings()"),
        (
            lambda: best_first(broken(), Progress()),
            "Progress needs a problem with the method `goals",
        ),
        (lambda: best_first(broken(), MinDistance()), "with the method `estimate`"),
        (lambda: best_first(broken(), Induction()), "with the method `features`"),
        (lambda: best_first(listed(math.nan), Sum()), "distance must be a finite number"),
        (lambda: best_first(listed("1"), Sum()), "not '1' at 0"),
        (lambda: best_first(listed([1, 2]), Sum()), "not [1, 2] at 0"),
        (lambda: a_star_epsilon(broken(), epsilon=-0.1), "epsilon must be a finite number from 0"),
        (lambda: a_star_epsilon(broken(estimate=lambda _: -1), epsilon=0), "estimate must be a"),
        (lambda: hill_climbing(broken(), Siblings(), walk=-1), "walk must be a whole number"),
        (lambda: Siblings(depth=0), "depth must be a whole number from 1"),
        (lambda: Induction(learner="forest"), "learner must be 'tree' or 'neighbours'"),
        (lambda: Blend(Siblings(), Sum(), weight=2), "weight must be a number from 0 to 1"),
        (lambda: Disabling(Siblings(), c1=-1), "c1 must be"),
    ],
)
def test_bad_input_is_named(search, message):
    with pytest.raises(InputError, match=re.escape(message)):
        list(search())
