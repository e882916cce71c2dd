"""Run to exhaustion, each complete algorithm gives answers that are known by other means."""

from functools import partial
from itertools import combinations, pairwise, product
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crawler.search import Siblings, a_star_epsilon, backtracking, best_first, breadth_first
from examples.alignments import Alignments
from examples.knights import Knights
from examples.queens import Queens

COMPLETE = {
    "breadth-first": breadth_first,
    "best-first": partial(best_first, guide=Siblings()),
    "backtracking": backtracking,
    "backtracking by siblings": partial(backtracking, guide=Siblings()),
    "A* epsilon": partial(a_star_epsilon, epsilon=0),
}


def distinct(search):
    states = [found.state for found in search]
    assert len(states) == len(set(states))
    return states


@pytest.mark.parametrize("name", COMPLETE)
@pytest.mark.parametrize(("size", "solutions"), [(3, 0), (8, 92), (10, 724)])
def test_queens(name, size, solutions):
    boards = distinct(COMPLETE[name](Queens(size)))
    assert len(boards) == solutions
    for board in boards:
        for (y, x), (v, u) in combinations(enumerate(board), 2):
            assert x != u
            assert abs(x - u) != v - y


@pytest.mark.parametrize("name", ["breadth-first", "backtracking"])
def test_open_knights_tours(name):
    tours = distinct(COMPLETE[name](Knights(5)))
    assert len(tours) == 1728
    for tour in tours:
        assert sorted(tour) == list(range(25))
        for a, b in pairwise(tour):
            assert {abs(a // 5 - b // 5), abs(a % 5 - b % 5)} == {1, 2}


def test_siblings_learn_which_first_squares_have_tours():
    plain, guided = (
        len(list(backtracking(Knights(5), guide, nodes=20_000)))
        for guide in (None, Siblings(depth=25))
    )
    assert guided > plain


def all_alignments(sequences):
    """Pads each sequence with gaps in every way, to each width."""
    for width in range(max(map(len, sequences)), sum(map(len, sequences)) + 1):
        paddings = [
            [
                "".join(sequence[at.index(i)] if i in at else "-" for i in range(width))
                for at in combinations(range(width), len(sequence))
            ]
            for sequence in sequences
        ]
        for rows in product(*paddings):
            if all(set(column) != {"-"} for column in zip(*rows, strict=True)):
                yield rows


def cost_of(rows):
    pairs = [pair for a, b in combinations(rows, 2) for pair in zip(a, b, strict=True)]
    return sum(2 if "-" in pair else 3 for pair in pairs if pair[0] != pair[1])


@settings(max_examples=40)
@given(st.integers(0, 10**6), st.sampled_from([0, 10, 25, 60]), st.sampled_from([None, Siblings()]))
def test_exactly_the_alignments_within_the_bound(seed, per_cent, guide):
    random = Random(seed)
    lengths = random.choice([(5, 4), (3, 2, 2), (2, 1, 1, 1), (3, 0, 2)])
    sequences = ["".join(random.choices("ACG", k=length)) for length in lengths]
    costs = {rows: cost_of(rows) for rows in all_alignments(sequences)}
    bound = (100 + per_cent) * min(costs.values())
    found = list(a_star_epsilon(Alignments(sequences), guide, epsilon=per_cent / 100))
    assert sorted((goal.state, goal.cost) for goal in found) == sorted(
        (rows, cost) for rows, cost in costs.items() if 100 * cost <= bound
    )
