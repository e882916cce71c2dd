"""A task's goal for one random seed, and the answers that a site itself gives to it."""

import random
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from benchmarks.harvest.census import Census
from benchmarks.harvest.mirror import Mirror
from benchmarks.harvest.tasks import Task
from crawler.text.encoding import decode

LIST_LENGTH = 100
EXAMPLES = (20, 40)

Report = tuple[str, str | None]
"""A page that was reported as a goal, and the target that it was given to."""


@dataclass
class Question:
    goal: dict[str, Any]
    answers: dict[str, str] | None = None
    """Each right page, with the thing that it is. None where the goal is its own truth."""
    given: set[str] = field(default_factory=set)
    """The examples, which count neither way."""

    def mark(self, reports: Iterable[Report]) -> tuple[dict[Report, bool], int]:
        """Whether each is right, and how many right answers there are to find."""
        answers = self.answers or {}
        marks = {
            (page, target): page in answers and target in (None, answers[page])
            for page, target in reports
            if page not in self.given
        }
        return marks, len(set(answers.values()))


def pose(
    task: Task,
    mirror: Mirror,
    census: Census,
    seed: int,
    *,
    among: Iterable[str] | None = None,
    examples: tuple[int, int] = EXAMPLES,
) -> Question:
    """The answers are taken from `among`, or else from all that a crawl can reach."""
    if task.kind == "regex":
        return Question(task.goal)
    chance = random.Random(f"{task.name} {seed}")
    pages = [*census.pages, *census.files] if among is None else among
    right = [page for page in pages if re.search(task.truth, mirror.label(page))]
    if task.kind == "targets":
        return _list(task, mirror, census, right, chance)
    question = Question(task.goal)
    if task.kind == "examples":
        question = _examples(task, mirror, census, examples, chance)
    question.answers = {page: page for page in right if page not in question.given}
    return question


def _examples(
    task: Task, mirror: Mirror, census: Census, sizes: tuple[int, int], chance: random.Random
) -> Question:
    pool = mirror.labelled(task.taught) if task.taught else list(census.pages)
    sides = {}
    for side, size in zip(("positive", "negative"), sizes, strict=True):
        is_wanted = side == "positive"
        pages = [p for p in pool if bool(re.search(task.truth, mirror.label(p))) == is_wanted]
        sides[side] = chance.sample(pages, min(size, len(pages)))
    goal = {
        side: [
            {"url": census.url(page), "html": decode("", mirror.read(page)) or " "}
            for page in pages
        ]
        for side, pages in sides.items()
    }
    return Question({"examples": goal}, given={*sides["positive"], *sides["negative"]})


def _list(
    task: Task, mirror: Mirror, census: Census, pages: list[str], chance: random.Random
) -> Question:
    """A name is what other pages' links call the page. Nothing is read from the page itself."""
    things: dict[str, list[str]] = {}
    descriptions = {}
    for page in pages:
        match = re.search(task.truth, mirror.label(page))
        things.setdefault(thing := match.groupdict().get("thing") or page, []).append(page)
        descriptions[thing] = " ".join(re.findall(r"\w+", match.groupdict().get("about") or ""))
    entries: dict[str, dict[str, str]] = {}
    answers: dict[str, str] = {}
    for thing in chance.sample(sorted(things), len(things)):
        anchors = Counter[str]()
        for page in things[thing]:
            if re.search(task.named_by, page):
                anchors.update(census.anchors.get(page, {}))
        names = (text for text, _ in anchors.most_common() if re.fullmatch(task.name_is, text))
        if (name := next(names, None)) and name not in entries and len(entries) < LIST_LENGTH:
            entries[name] = {"name": name, "description": descriptions[thing]}
            answers |= dict.fromkeys(things[thing], name)
    return Question({"targets": list(entries.values())}, answers)
