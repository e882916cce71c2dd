"""The options that the benchmark's commands share."""

import argparse
import os
import sys
from pathlib import Path

import platformdirs

from benchmarks.harvest.census import census
from benchmarks.harvest.tasks import TASKS
from crawler.interpreter import tune

CACHE = platformdirs.user_cache_path("forager-benchmark")


def parse_options(parser: argparse.ArgumentParser, kinds: list[str]) -> argparse.Namespace:
    """`tasks` becomes the names of tasks, by default those of these kinds."""
    add = parser.add_argument
    add("--tasks", nargs="+", default=kinds, metavar="NAME", help="tasks, sites, groups or kinds")
    add("--seeds", type=int, default=3, metavar="N", help="random seeds for each trial (3)")
    add("--jobs", type=int, default=os.cpu_count(), metavar="N", help="tasks to run at once")
    add("--cache", type=Path, default=CACHE)
    options = parser.parse_args()

    names = {
        name: {name, task.kind, task.group, *([task.site.name] if task.kind in kinds else [])}
        for name, task in TASKS.items()
    }
    if unknown := set(options.tasks).difference(*names.values()):
        parser.error(f"no task, site, group or kind is called {', '.join(sorted(unknown))}")
    options.tasks = [name for name in TASKS if names[name].intersection(options.tasks)]
    if options.seeds < 1 or options.jobs < 1:
        parser.error("--seeds and --jobs must be at least 1")
    tune()  # which leaves each job one core
    return options


def count_sites(tasks: list[str], cache: Path) -> dict[str, int]:
    """The pages of each task's site. Done before the jobs start, or two would download one."""
    cache.mkdir(parents=True, exist_ok=True)
    sizes = {}
    for site in dict.fromkeys(TASKS[name].site for name in tasks):
        if not (cache / f"{site.name}.census").exists():
            print(f"Downloading and counting {site.name}", file=sys.stderr)
        sizes[site] = len(census(site, cache).pages)
    return {name: sizes[TASKS[name].site] for name in tasks}
