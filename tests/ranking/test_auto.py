"""Seeded crawls of generated sites, each with one way to find its goals."""

import random

import pytest

from benchmarks.harvest.replay import Pages, Replay
from benchmarks.harvest.variants import VARIANTS
from crawler import CrawlSpec
from tests.support.mirror import mirror_of
from tests.support.site import distinct, page

SEEDS = range(3)


@pytest.fixture
def found(tmp_path):
    """The goals that a variant finds on a site, as the mean over some random seeds."""

    def mean(generate, pages, variant="auto", goal=None, **fields):
        total = 0
        for seed in SEEDS:
            spec = CrawlSpec(
                seeds=["http://a.test/"],
                goal=goal or {"text": "gold"},
                budget={"pages": pages},
                strategy=VARIANTS[variant].strategy,
                random_seed=seed,
                **fields,
            )
            saved = Pages(mirror_of(distinct(generate(random.Random(seed))), tmp_path))
            replay = Replay(spec, saved, VARIANTS[variant].builder)
            replay.run(spec.budget)
            total += len(replay.goals)
        return total / len(SEEDS)

    return mean


def anchors(links):
    return "".join(f'<li><a href="{path}">{text}</a></li>' for path, text in links.items())


def one_rich_directory(chance):
    rich = chance.choice("abcdefghij")
    pages = {f"/{name}/{n}": "gold" * (name == rich) for name in "abcdefghij" for n in range(40)}
    return {"/": page(*pages), **pages}


def one_telling_word(chance):
    words = ["ash", "beech", "cedar", "elm", "fir", "larch", "maple", "oak", "pine", "yew"]
    rich = chance.choice(words)
    links = {f"/{n}": words[n % 10] for n in range(400)}
    return {"/": anchors(links)} | {path: "gold" * (word == rich) for path, word in links.items()}


def a_lying_hint(chance):
    site = one_rich_directory(chance)
    links = {path: "" if text else "silver" for path, text in site.items() if path != "/"}
    return site | {"/": anchors({path: chance.choice([text, ""]) for path, text in links.items()})}


def goals_behind_listings(chance):
    """No listing is a goal, each has few, and they are lost among leaves."""
    site = {f"/leaf/{n}": "gold" * (chance.random() < 0.05) for n in range(300)}
    listings = {f"/list/{n}": [f"/item/{n}x{m}" for m in range(4)] for n in range(20)}
    site |= {path: page(*items) for path, items in listings.items()}
    return {"/": page(*site), **site} | {i: "gold" for items in listings.values() for i in items}


def goals_that_cite_each_other(chance):
    paths = [f"/{n}" for n in range(400)]
    goals = chance.sample(paths, 40)
    site = {path: page(*chance.sample(paths, 3)) for path in paths}
    return (
        site | {"/": page(*paths)} | {g: page(*chance.sample(goals, 3), text="gold") for g in goals}
    )


@pytest.mark.parametrize(
    "generate", [one_rich_directory, one_telling_word, a_lying_hint, goals_that_cite_each_other]
)
def test_auto_learns_what_no_word_of_the_goal_tells(found, generate):
    """Of 40 goals among 400 pages, chance would find 8."""
    assert found(generate, 80, hint="silver") >= 30


def test_listings_are_fetched_for_what_they_lead_to(found):
    with_hubs = found(goals_behind_listings, 100)
    assert with_hubs >= 10 + found(goals_behind_listings, 100, "auto-hubs", avoid_traps=False)


@pytest.mark.parametrize(("pages", "least", "most"), [(30, 10, 25), (80, 0, 9)])
def test_the_forecast_sees_when_the_goals_run_out(tmp_path, pages, least, most):
    spec = CrawlSpec(seeds=["http://a.test/"], goal={"text": "gold"}, budget={"pages": pages})
    site = distinct(one_telling_word(random.Random(0)))
    replay = Replay(spec, Pages(mirror_of(site, tmp_path)))
    replay.run(spec.budget)
    assert least <= 40 - replay.state.goals <= most
    assert least <= replay.state.progress.forecast.goals <= most


def test_files_are_left_for_last_unless_they_are_the_goal(found):
    def site(_):
        pages = {f"/{n}.{ending}": "gold" for n in range(20) for ending in ("html", "zip")}
        return {"/": page(*pages), **pages}

    assert found(site, 6, goal={"url": "[l]$"}) == found(site, 6, goal={"url": "[p]$"}) == 5

    def dead_files(chance):
        return {path: text for path, text in site(chance).items() if "zip" not in path}

    assert found(dead_files, 6) == 5
