import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from crawler.search.goal_list import GoalDistances


def distances_of(matrix, **options):
    distances = GoalDistances(matrix.shape[1], far=1.0, **options)
    nodes, goals = np.nonzero(matrix < 1)
    distances.add(nodes, goals, matrix[nodes, goals])
    return distances


@given(st.integers(0, 10**6), st.sets(st.integers(0, 4), max_size=4))
def test_the_heuristics_are_the_papers(seed, found):
    matrix = np.minimum(np.random.default_rng(seed).random((6, 5)) * 1.5, 1)
    distances = distances_of(matrix)
    distances.disable(list(found))
    matrix[:, list(found)] = 1
    assert distances.min_distance(6) == pytest.approx(matrix.min(axis=1))
    assert distances.mean_distance(6) == pytest.approx(matrix.mean(axis=1))
    for node, progress in enumerate(distances.progress(6)):
        led = [
            d for d, least in zip(matrix[node], matrix.min(axis=0), strict=True) if d == least < 1
        ]
        assert progress == pytest.approx(np.mean(led) / len(led) if led else np.inf)


def test_equals_share_a_goal_and_the_next_leads_once_they_are_expanded():
    distances = distances_of(np.array([[0.2], [0.2], [0.6]]))
    assert distances.progress(3).tolist() == pytest.approx([0.4, 0.4, np.inf])
    distances.remove([0, 1])
    assert distances.progress(3).tolist() == pytest.approx([np.inf, np.inf, 0.6])


def test_each_goal_keeps_its_nearest_nodes():
    matrix = np.linspace([0.1, 0.9], [0.9, 0.1], 9)
    assert np.flatnonzero(distances_of(matrix, keep=2).min_distance(9) < 1).tolist() == [0, 1, 7, 8]
