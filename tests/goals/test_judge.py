import pytest

from crawler.document.parsers import parse
from crawler.goals.judge import Judge
from crawler.spec import GoalSpec

HTML = b"<title>Slots</title><p class=note>A replication\n slot<script>hidden</script>"
PAGE = parse("http://a.test/wal.html", "text/html; charset=utf-8", HTML)


def judge(goal, **fields):
    return Judge(GoalSpec(**goal), **fields)


@pytest.mark.parametrize(
    ("goal", "verdict"),
    [
        ({"text": "(?i)REPLICATION slot"}, True),
        ({"text": "REPLICATION"}, False),
        ({"text": "hidden|Slots"}, False),
        ({"title": "^Slots$"}, True),
        ({"title": "replication"}, False),
        ({"url": r"wal\.html$"}, True),
        ({"url": "^wal"}, False),
        ({"selector": "p.note"}, True),
        ({"selector": "div.note"}, False),
        ({"content_types": ["application/pdf", "TEXT/html"]}, True),
        ({"content_types": ["application/pdf"]}, False),
        ({"text": "slot", "title": "Slots", "selector": "p"}, True),
        ({"text": "slot", "title": "Other", "selector": "p"}, False),
    ],
)
def test_every_field_given_must_hold(goal, verdict):
    assert judge(goal).verdict(PAGE).is_goal is verdict


def test_a_regex_matches_characters_not_bytes():
    page = parse("http://a/", "", "é語é".encode())
    assert judge({"text": "(?i)^É.É$"}).verdict(page).is_goal


def test_steering_words_come_from_the_goal_and_the_hint():
    goal = {"text": "(?i)wal log", "selector": "div.price", "content_types": ["csv"]}
    assert set(judge(goal).steering.words) == {"wal", "log", "price", "csv"}
    hinted = judge({"text": "wal"}, hint="p-value of 語").steering
    assert (hinted.hint, hinted.words) == (["value", "of", "語"], ["wal", "value", "of", "語"])


def test_relevance_is_the_saturated_frequency_of_the_hint():
    hinted = judge({"url": "."}, hint="slot absent")
    assert hinted.verdict(PAGE).relevance == pytest.approx((2 / 4 + 0) / 2)
    assert judge({"url": "."}).verdict(PAGE).relevance == 0


def test_a_listing_keeps_its_score_but_steers_less_than_a_goal():
    judge = Judge(GoalSpec(topic="tides"))
    listing, post = (
        judge.verdict(parse(f"http://a.test{path}", "text/html", b"<p>Tides"))
        for path in ("/tag/tides", "/tides")
    )
    assert (listing.is_goal, listing.miss, listing.score) == (False, "listing", post.score)
    assert 0 < listing.relevance < post.relevance / 2
