"""Marks move the pages that are like the marked ones, and no others."""

import random

import pytest

from crawler.document.parsers import parse
from crawler.goals.mark_training import MarkedSample, train
from crawler.goals.marks import Correction, Marked, margin
from crawler.goals.traits import traits_of
from crawler.goals.verdict import Verdict

GOAL = Verdict(True, 0.7, None, 0.7, None, {})
MISS = Verdict(False, 0.4, None, 0.4, "near", {})
DRAWS = range(2)


def vocabulary(name, size):
    chance = random.Random(name)
    return ["".join(chance.choices("bcdfghklmnprtvwz", k=7)) for _ in range(size)]


class Pages:
    """Generated pages with their verdicts. Each takes its words evenly from some subjects."""

    def __init__(self, seed, size):
        self._chance, self._size, self._pages = random.Random(seed), size, {}

    def add(self, count, *subjects, folder="all", template="story", verdict=GOAL):
        words = [word for name in ("site", *subjects) for word in vocabulary(name, self._size)]
        urls = [f"https://a.test/{folder}/{len(self._pages) + n}" for n in range(count)]
        for url in urls:
            text = " ".join(self._chance.choices(words, k=150))
            html = f"<title>Story</title><main class={template}><h1>Story</h1><p>{text}</main>"
            self._pages[url] = traits_of(parse(url, "text/html", html.encode())), verdict
        return urls

    def moved(self, right=(), wrong=()):
        """The unmarked pages whose verdicts change."""
        marks = dict.fromkeys(right, True) | dict.fromkeys(wrong, False)
        pages = self._pages.items()
        learned = train(
            MarkedSample(traits, margin(old), marks.get(url)) for url, (traits, old) in pages
        )
        marked = Marked(marks, Correction.model_validate_json(learned.model_dump_json()))
        return [
            url
            for url, (traits, old) in pages
            if url not in marks and marked.corrected(old, url, traits.copy).is_goal != old.is_goal
        ]


@pytest.fixture(params=[(seed, size) for seed in DRAWS for size in (12, 40, 150)], ids=str)
def pages(request):
    return Pages(*request.param)


@pytest.mark.parametrize("right_marks", [0, 1, 2])
def test_wrong_pages_that_look_like_all_others_move_none(pages, right_marks):
    goals = pages.add(20, "cats")
    pages.add(8, "gardens", folder="notes", verdict=MISS)
    assert pages.moved(right=goals[5 : 5 + right_marks], wrong=goals[:5]) == []


def test_right_pages_stay_that_share_a_folder_and_a_template_with_the_wrong(pages):
    pages.add(10, "cats")
    pages.add(5, "cats", folder="news", template="post")
    assert pages.moved(wrong=pages.add(5, "cars", folder="news", template="post")) == []


def test_right_pages_stay_that_share_words_with_the_wrong(pages):
    pages.add(10, "cats")
    pages.add(5, "cats", "prices")
    assert pages.moved(wrong=pages.add(5, "cars", "prices")) == []


def test_pages_that_are_each_wrong_in_their_own_way_move_none(pages):
    pages.add(15, "cats")
    wrong = [pages.add(1, "cats", subject)[0] for subject in "abcde"]
    assert pages.moved(wrong=wrong) == []


def test_marks_that_are_spread_over_all_kinds_move_none(pages):
    cats, cubs = pages.add(10, "cats", folder="cats"), pages.add(10, "cubs", folder="cubs")
    assert pages.moved(wrong=[*cats[:3], *cubs[:2]]) == []


def test_wrong_marks_move_the_pages_of_their_kinds(pages):
    pages.add(15, "cats")
    cars, teams = pages.add(6, "cars"), pages.add(6, "teams")
    assert pages.moved(wrong=[*cars[:3], *teams[:3]]) == [*cars[3:], *teams[3:]]


def test_right_marks_move_only_the_near_misses_of_their_kind(pages):
    pages.add(10, "cats")
    pages.add(12, "cars", verdict=MISS)
    cubs = pages.add(8, "cubs", verdict=MISS)
    assert pages.moved(right=cubs[:3]) == cubs[3:]


def test_one_mark_moves_only_what_is_all_but_the_same():
    pages = Pages(0, 12)
    pages.add(16, "cats")
    cars = pages.add(4, "cars")
    assert pages.moved(wrong=cars[:1]) == cars[1:]


def test_a_correction_that_was_stored_without_limits_still_applies():
    stored = Correction.model_validate({"scales": {}, "weights": {}, "bias": -1.0})
    assert not Marked({}, stored).corrected(GOAL, "https://a.test/", dict).is_goal
