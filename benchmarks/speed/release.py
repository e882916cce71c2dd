"""This checkout's pace beside that of an earlier commit, in one run."""

import statistics
from argparse import Namespace

from benchmarks.checkouts import ROOT, checkout_of, forager_of
from benchmarks.speed.crawlers import Heat, run
from benchmarks.speed.sites import RACE_PAGES, RACE_TASKS, WIDE, Rows


def release(options: Namespace) -> Rows:
    """Pages a second of `auto`, here and at another commit. The two take turns."""
    yield "Site", f"At {options.commit}", "Here", "Ratio, median", "Least", "Most"
    with checkout_of(options.commit) as earlier:
        commands = [forager_of(earlier), forager_of(ROOT)]
        for task in RACE_TASKS:
            heat = Heat("auto", [task], RACE_PAGES, WIDE)
            rounds = [
                [run(heat, options.cache, command).pages_a_second for command in commands]
                for _ in range(options.repeats)
            ]
            ratios = [here / there for there, here in rounds]
            yield (
                task.site.name,
                *(f"{statistics.median(paces):.0f}" for paces in zip(*rounds, strict=True)),
                *(f"{of(ratios):.2f}" for of in (statistics.median, min, max)),
            )
