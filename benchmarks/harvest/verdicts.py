"""Measure how right each kind of goal is: every page of a site is judged, with no crawl."""

import argparse
import re
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from pathlib import Path
from statistics import mean
from typing import NamedTuple

from benchmarks.figures import Figures
from benchmarks.harvest.census import census
from benchmarks.harvest.mirror import Mirror
from benchmarks.harvest.options import count_sites, parse_options
from benchmarks.harvest.questions import EXAMPLES, Question, pose
from benchmarks.harvest.replay import classifier_for
from benchmarks.harvest.tasks import TASKS, Task
from benchmarks.tables import table
from crawler import CrawlSpec
from crawler.document.document import Document
from crawler.goals.judge import Judge

FEW = (5, 0)
MOST_PAGES = 1500
"""Examples are tested on an even sample of about so many pages of a larger site."""


class Row(NamedTuple):
    answers: int
    figures: list[Figures]
    """For examples, from 20 and 40 of them, and from 5."""
    remark: str


def judge_task(name: str, seeds: int, folder: Path) -> Row:
    task = TASKS[name]
    mirror, counted = Mirror(task.site, folder), census(task.site, folder)
    pages = mirror.labelled(task.judged) if task.judged else [*counted.pages]
    if task.kind == "examples":
        pages = pages[:: max(1, round(len(pages) / MOST_PAGES))]
    pages += counted.files if task.kind == "files" else []
    document = cache(lambda page: mirror.document(counted.url(page), page))
    figures, accepted = [], []
    for sizes in (EXAMPLES, FEW) if task.kind == "examples" else (EXAMPLES,):
        draws = []
        for seed in range(1 if task.goal else seeds):
            question = pose(task, mirror, counted, seed, among=pages, examples=sizes)
            spec = CrawlSpec(**task.spec(goal=question.goal, budget={"pages": 1}))
            judge = Judge(spec.goal, spec.hint, classifier_for(spec))
            verdicts = {page: judge.verdict(document(page)) for page in pages}
            accepted = [page for page, verdict in verdicts.items() if verdict.is_goal]
            reports = [(page, spec.goal.target_name(verdicts[page].target)) for page in accepted]
            draws.append(_figures(question, reports))
        figures.append(Figures(*map(mean, zip(*draws, strict=True))))
    remark = _menus(task, {page: document(page) for page in pages}, accepted) if task.main else ""
    return Row(question.mark([])[1], figures, remark)


def _figures(question: Question, reports: list) -> Figures:
    marks, answers = question.mark(reports)
    found = len({question.answers[page] for (page, _), is_right in marks.items() if is_right})
    return Figures.rated(sum(marks.values()) / (len(marks) or 1), found / answers)


def _menus(task: Task, pages: dict[str, Document], accepted: list[str]) -> str:
    """The site's own markup says where a page's content is."""
    has_word = re.compile(re.escape(task.goal["topic"]), re.IGNORECASE).search
    only_menu = {
        name
        for name, page in pages.items()
        if has_word(page.text) and not any(has_word(n.text) for n in page.tree().select(task.main))
    }
    return f"{len(only_menu.intersection(accepted))} of {len(only_menu):,}"


def report(rows: dict[str, Row]) -> Iterator[str]:
    def cells(figures: list[Figures]) -> list[str]:
        return [" / ".join(f"{value:.2f}" for value in each) for each in figures]

    yield "Precision / recall / F1.\n"
    for group in dict.fromkeys(TASKS[name].group for name in rows):
        ours = {name: row for name, row in rows.items() if TASKS[name].group == group}
        columns = list(zip(*(row.figures for row in ours.values()), strict=True))
        means = [Figures(*map(mean, zip(*column, strict=True))) for column in columns]
        titles = ["From 20 and 40", "From 5"] if len(columns) > 1 else ["Verdicts"]
        lines = [[name, f"{r.answers:,}", *cells(r.figures), r.remark] for name, r in ours.items()]
        lines.append(["Mean", "", *cells(means), ""])
        header = [group, "Right pages", *titles, "Accepted with the word only in the menu"]
        width = len(header) - (not any(row.remark for row in ours.values()))
        yield from table(header[:width], (line[:width] for line in lines))


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.harvest.verdicts", description=__doc__)
    options = parse_options(parser, ["topic", "examples", "targets", "files"])
    if regexes := [name for name in options.tasks if TASKS[name].kind == "regex"]:
        parser.error(f"{regexes[0]} is a regex, which is its own truth")
    count_sites(options.tasks, options.cache)
    judge = partial(judge_task, seeds=options.seeds, folder=options.cache)
    with ProcessPoolExecutor(options.jobs, max_tasks_per_child=1) as pool:
        rows = dict(zip(options.tasks, pool.map(judge, options.tasks), strict=True))
    print(*report(rows), sep="\n")


if __name__ == "__main__":
    main()
