import pytest
from hypothesis import given
from hypothesis import strategies as st

from crawler.goals.topic import Topic
from crawler.page.parsers import parse
from crawler.page.words import words

OTHER = "<p>" + "The garden was quiet in the morning. " * 5


def finding(topic, html, threshold=None):
    page = parse("http://a.test/", "text/html; charset=utf-8", html.encode())
    return Topic(topic, threshold).examine(page)


@pytest.mark.parametrize(
    ("topic", "html"),
    [
        ("battery recycling", "<p>Batteries are recycled here. We recycle each battery."),
        ("café", "<p>A CAFE by the river."),
        ("cafe", "<p>Two cafe\u0301s by the river."),
        ("Haus", "<html lang=de><p>Die Häuser am Fluss."),
        ('"solar panel"', "<p>Our solar panels work."),
        ("电池回收", "<p>废旧电池的回收很重要。电池回收站。"),
        ("リサイクル", "<p>電池をリサイクルします。"),
        ("แบตเตอรี่", "<p>การรีไซเคิลแบตเตอรี่สำคัญ"),
        ("C++", "<p>We write C++ here."),
        ("wind, solar", "<p>Only solar power."),
    ],
)
def test_pages_that_are_about_the_topic(topic, html):
    assert finding(topic, html).holds


@pytest.mark.parametrize(
    ("topic", "html"),
    [
        ('"solar panel"', "<p>The panel discussed solar flares."),
        ("battery recycling", "<p>Battery, battery and battery again."),
        ("C++", "<p>We write C here."),
        ("art", "<p>Start the party with an artichoke."),
        ("电池", "<p>电话和水池。"),
        ("battery", f"<p>One battery.{OTHER * 20}"),
    ],
)
def test_pages_that_are_not(topic, html):
    assert not finding(topic, html).holds


@pytest.mark.parametrize(
    "furniture",
    [
        "<nav>{}</nav>",
        "<footer>{}</footer>",
        "<aside>{}</aside>",
        "<div role=navigation>{}</div>",
        "<div class=sidebar>{}</div>",
        "<div><a href=a>{}</a></div>",
        "<title>{}</title>",
    ],
)
def test_a_word_outside_the_content_never_makes_a_goal(furniture):
    assert not finding("battery", furniture.format("battery " * 9) + OTHER, threshold=0).holds


def test_the_score_rises_with_mentions_and_with_the_title():
    scores = [
        finding("battery", html + OTHER * 5).score
        for html in ("", "<p>battery", "<p>battery battery", "<h1>Battery</h1><p>battery")
    ]
    assert scores[0] == 0
    assert scores == sorted(set(scores))
    assert finding("battery", "<p>battery" + OTHER * 5, threshold=scores[1]).holds


@given(st.text(max_size=20).filter(words), st.lists(st.text(max_size=40), min_size=2, max_size=4))
def test_a_score_does_not_depend_on_the_pages_before(topic, texts):
    pages = [parse("http://a.test/", "text/plain", text.encode()) for text in texts]
    shared = Topic(topic)
    in_order = [shared.examine(page).score for page in pages]
    assert in_order == [Topic(topic).examine(page).score for page in pages]
    assert all(0 <= score <= 1 for score in in_order)
