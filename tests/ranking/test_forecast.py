import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from crawler.ranking.forecast import forecast


def test_the_best_links_chances_add_up():
    assert forecast([], 20, np.repeat([0.9, 0.1], [10, 500])).goals == 10


def test_without_chances_the_recent_rate_goes_on():
    early, steady, late = range(1, 51), range(2, 201, 4), range(171, 201)
    assert [forecast(found, 200, None).goals for found in (early, steady, late)] == [0, 50, 100]


def test_too_few_pages_give_no_forecast():
    assert forecast([1, 2], 5, None) is None


@given(st.sets(st.integers(1, 60)))
def test_no_more_goals_are_expected_than_pages(goal_pages):
    expected = forecast(sorted(goal_pages), 60, None)
    assert 0 <= expected.goals <= expected.pages == 60
