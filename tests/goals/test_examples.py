import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crawler import CrawlSpec
from crawler.document.parsers import parse
from crawler.features.examples.learning import NoExamplesError, train_classifier
from crawler.goals.judge import Judge
from tests.support.town import COURSES, NEWS, course, news, town


def learned(positive, negative=()):
    examples = {
        "positive": [{"html": html} for html in positive],
        "negative": [{"html": html} for html in negative],
    }
    spec = CrawlSpec(seeds=["a.test"], goal={"examples": examples}, budget={"pages": 1})
    trained = train_classifier(spec.goal.examples, {})
    return Judge(spec.goal, spec.hint, trained.classifier), trained


def accepted(judge):
    pages = {path: html for path, html in town().items() if isinstance(html, str)}
    return {
        path
        for path, html in pages.items()
        if judge.verdict(parse(f"http://a.test{path}", "text/html", html.encode())).is_goal
    }


@pytest.mark.parametrize("negatives", [0, 5])
def test_five_pages_teach_their_type(negatives):
    judge, trained = learned(map(course, COURSES[:5]), map(news, NEWS[:negatives]))
    assert accepted(judge) == {f"/courses/{name}" for name in COURSES}
    assert "cours" in " ".join(judge.steering.words)
    assert (trained.quality.f1 is None, trained.quality.warnings) == (not negatives, [])


def test_structure_alone_can_tell_two_types_apart():
    def both(name):
        return f"<table class=spec><tr><td>{name}</table>", f"<ol class=log><li>{name}</ol>"

    judge, _ = learned(*zip(*map(both, COURSES + NEWS), strict=True))
    pages = (parse("http://a.test/", "", html.encode()) for html in both("zoology"))
    assert [judge.verdict(page).is_goal for page in pages] == [True, False]


def test_the_words_carry_to_a_site_of_another_design():
    judge, _ = learned(map(course, COURSES[:5]))
    texts = (
        "<h1>Zoology course</h1>Syllabus: lectures on Monday, homework, and a final exam.",
        "<h1>Zoology trip</h1>Residents saw a heron.",
    )
    pages = (parse("http://b.test/", "", html.encode()) for html in texts)
    assert [judge.verdict(page).is_goal for page in pages] == [True, False]


def test_it_warns_when_the_sides_are_alike():
    _, trained = learned(map(course, COURSES), map(course, NEWS))
    assert trained.quality.warnings == ["the positive and negative examples cannot be told apart"]


@pytest.mark.parametrize("positives", [1, 2, 3])
@pytest.mark.parametrize("negatives", [0, 1, 12])
def test_too_few_examples_work_with_a_warning(positives, negatives):
    others = [news(f"{name} {n}") for name in NEWS for n in "ab"][:negatives]
    judge, trained = learned(map(course, COURSES[:positives]), others)
    assert "give at least 5 positive examples" in trained.quality.warnings
    assert "/courses/algebra" in accepted(judge)
    if positives + negatives > 1:  # one page alone cannot show which part is the site's template
        assert "/news/storm" not in accepted(judge)


def test_the_model_is_json_and_the_same_each_time():
    first, second = (learned(map(course, COURSES), map(news, NEWS))[1] for _ in range(2))
    assert first == second
    assert json.loads(first.classifier)["panels"]


SCRAPS = st.lists(
    st.sampled_from(["<title>", "<h1>", "<p class=a>", "the ", "gold ", "7 ", "語", "?"]),
    max_size=4,
).map(lambda parts: "".join(parts) + "!")


@settings(max_examples=30)
@given(st.lists(SCRAPS, min_size=1, max_size=4), st.lists(SCRAPS, max_size=3), SCRAPS)
def test_any_scraps_give_a_model_that_can_judge(positive, negative, html):
    judge, _ = learned(positive, negative)
    assert 0 <= judge.verdict(parse("http://a.test/", "", html.encode())).score <= 1


def test_empty_pages_teach_nothing():
    with pytest.raises(NoExamplesError, match="it has no text"):
        learned(["<div></div>"])
