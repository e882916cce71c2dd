import pytest

from crawler.document.parsers import parse
from crawler.document.steering import ADDRESS_BIT, MAX_WORDS, NEAR_SHIFT, PATTERN_BIT, Steering
from crawler.goals.judge import Judge
from crawler.spec import GoalSpec


def steering(**goal):
    return Judge(GoalSpec(**goal)).steering


@pytest.mark.parametrize(
    ("word", "text", "found"),
    [
        ("lock", "raw_SPINLOCKS", True),
        ("nan", "is_NaNs()", True),
        ("nan", "maintenance", False),
        ("nan", "MAINTENANCE of Nancy", False),
        ("sql", "QSqlQuery", True),
        ("sql", "MySQLServer", True),
        ("語", "日本語です", True),
    ],
)
def test_a_short_word_must_stand_alone(word, text, found):
    assert Steering([word]).words_in(text) == found


def test_every_mention_of_a_link_counts():
    html = b"<p><a href=x>Coins</a> of gold</p><p><a href=x#2>Silver 9</a></p>"
    [link] = parse("http://a.test/", "", html).links
    matches = steering(text=r"gold|Silver \d").link_matches(link)
    assert matches == (0b10 | 1 << PATTERN_BIT) | (0b01 | 1 << PATTERN_BIT) << NEAR_SHIFT


@pytest.mark.parametrize(
    ("goal", "path", "fits"),
    [
        ({"url": r"/\d+$"}, "2020", True),
        ({"url": r"/\d+$"}, "about", False),
        ({"content_types": ["application/pdf"]}, "a.PDF?v=1", True),
        ({"content_types": ["application/pdf"]}, "pdf.html", False),
        ({"content_types": ["text/html"]}, "a.html", False),
    ],
)
def test_a_url_can_be_of_the_goals_kind(goal, path, fits):
    assert steering(**goal).url_matches(f"http://a.test/{path}") >> ADDRESS_BIT == fits


def test_a_long_hint_does_not_crowd_out_the_goals_words():
    words = Steering(["own"], [f"hint{number}" for number in range(50)]).words
    assert (words[0], len(words)) == ("own", MAX_WORDS)
