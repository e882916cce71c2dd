"""What ten marks are worth on the topics of `topics.py`. The sections stand in for a user."""

import random
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from pathlib import Path
from statistics import mean
from typing import NamedTuple

from benchmarks.content.topics import TRUTH, documents, questions
from benchmarks.figures import Figures
from benchmarks.tables import table
from crawler.goals.judge import Judge
from crawler.goals.mark_training import MAX_UNMARKED, MarkedSample, train
from crawler.goals.marks import Marked, is_open, margin
from crawler.goals.traits import Traits, traits_of
from crawler.goals.verdict import Verdict
from crawler.spec import GoalSpec

DRAWS = 3
HARM = 0.02

Verdicts = dict[str, Verdict]
"""Of the goals and the near misses, in a random order."""


def at_random(verdicts: Verdicts, _mistakes: list[str]) -> list[str]:
    misses = [page for page, verdict in verdicts.items() if not verdict.is_goal]
    return [*misses[:3], *(page for page in verdicts if page not in misses), *misses[3:]]


def half_mistakes(verdicts: Verdicts, mistakes: list[str]) -> list[str]:
    right = [page for page, verdict in verdicts.items() if verdict.is_goal and page not in mistakes]
    return [*mistakes[:5], *right, *mistakes[5:]]


def wrong_goals(verdicts: Verdicts, mistakes: list[str]) -> list[str]:
    return [page for page in mistakes if verdicts[page].is_goal][:5]


CHOICES = {
    "7 goals and 3 near misses, at random": at_random,
    "5 mistakes and 5 right goals": half_mistakes,
    "Mistakes alone": lambda _verdicts, mistakes: mistakes,
    "5 wrong goals alone": wrong_goals,
}


class Trial(NamedTuple):
    """A topic's F1 without marks, with only the marked pages put right, and with learning."""

    choice: str
    before: float
    marked: float
    learned: float


def trials_of_site(site: str, folder: Path) -> list[Trial]:
    pages = documents(site, folder)
    traits = cache(lambda page: traits_of(pages[page]))
    trials = []
    for topic, right, undecided in questions(site, pages, folder):
        judge = Judge(GoalSpec(topic=topic))
        verdicts = ((page, judge.verdict(pages[page])) for page in sorted(pages.keys() - undecided))
        near = [(page, verdict) for page, verdict in verdicts if is_open(verdict)]
        for seed in range(DRAWS):
            shuffled = dict(random.Random(seed).sample(near, len(near)))
            trials += (trial(choice, shuffled, right, traits) for choice in CHOICES)
    return trials


def trial(
    choice: str, verdicts: Verdicts, right: set[str], traits: Callable[[str], Traits]
) -> Trial:
    mistakes = [page for page, verdict in verdicts.items() if verdict.is_goal != (page in right)]
    marks = {page: page in right for page in CHOICES[choice](verdicts, mistakes)[:10]}
    pool = [*marks, *[page for page in verdicts if page not in marks][:MAX_UNMARKED]]
    correction = train(MarkedSample(traits(p), margin(verdicts[p]), marks.get(p)) for p in pool)

    def f1(marked: Marked) -> float:
        new = (marked.corrected(v, page, partial(traits, page)) for page, v in verdicts.items())
        return Figures.of({p for p, v in zip(verdicts, new, strict=True) if v.is_goal}, right).f1

    steps = Marked({}, None), Marked(marks, None), Marked(marks, correction)
    return Trial(choice, *map(f1, steps))


def report(folder: Path) -> Iterator[str]:
    with ProcessPoolExecutor(max_tasks_per_child=1) as pool:
        sites = dict(
            zip(TRUTH, pool.map(partial(trials_of_site, folder=folder), TRUTH), strict=True)
        )
    for title, is_held_out in {"Tuned on": False, "Held out": True}.items():
        ours = [
            each for site in sites if TRUTH[site].held_out == is_held_out for each in sites[site]
        ]
        rows = [
            _row(choice, [each for each in ours if each.choice == choice]) for choice in CHOICES
        ]
        yield from table([title, "No marks", "Marked pages only", "With learning", "Harmed"], rows)


def _row(choice: str, trials: list[Trial]) -> list[str]:
    means = [f"{mean(column):.2f}" for column in zip(*(each[1:] for each in trials), strict=True)]
    harmed = sum(each.learned < each.marked - HARM for each in trials)
    return [choice, *means, f"{harmed} of {len(trials)}"]
