from hypothesis import given
from hypothesis import strategies as st

from crawler.ranking.forecast import forecast


def test_a_harvest_that_has_dried_up_promises_less_than_one_that_goes_on():
    early, steady, late = range(1, 51), range(2, 201, 4), range(151, 201)
    expected = [forecast(goal_pages, 200).goals for goal_pages in (early, steady, late)]
    assert expected[0] < 10 < expected[1] <= 50 < expected[2]


def test_too_few_pages_give_no_forecast():
    assert forecast([1, 2], 5) is None


@given(st.sets(st.integers(1, 60)))
def test_no_more_goals_are_expected_than_pages(goal_pages):
    expected = forecast(sorted(goal_pages), 60)
    assert 0 <= expected.goals <= expected.pages == 60
