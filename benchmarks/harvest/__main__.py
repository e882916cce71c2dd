"""Measure the share of a site's goals that a crawl finds for its budget."""

import argparse
import json
import sys
from concurrent.futures import ProcessPoolExecutor, as_completed
from itertools import product
from pathlib import Path

from benchmarks.harvest.options import count_sites, parse_options
from benchmarks.harvest.report import report
from benchmarks.harvest.tasks import SHARES, TASKS
from benchmarks.harvest.trials import Result, Trial, run_trials
from benchmarks.harvest.variants import VARIANTS


def main() -> None:
    options = _options()
    sizes = count_sites(options)
    axes = [options.mode], options.variants, options.tasks, options.shares, range(options.seeds)
    trials = [Trial(*values) for values in product(*axes)]
    results = _read(options.results)
    pool = ProcessPoolExecutor(options.jobs, max_tasks_per_child=1)
    try:
        jobs = [
            pool.submit(run_trials, missing, options.cache)
            for task in sorted(options.tasks, key=lambda name: -sizes[name])
            if (missing := [t for t in trials if t.task == task and t not in results])
        ]
        for number, job in enumerate(as_completed(jobs), 1):
            results |= job.result()
            _append(options.results, job.result())
            print(f"{number} of {len(jobs)} tasks done", file=sys.stderr)
    finally:
        pool.shutdown(cancel_futures=True)

    asked = {trial: results[trial] for trial in trials}
    print(*report(asked), sep="\n")
    if options.plot:
        from benchmarks.harvest.plot import plot

        plot(asked, options.plot)


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m benchmarks.harvest", description=__doc__)
    add = parser.add_argument
    add("--mode", choices=["replay", "live"], default="replay")
    add(
        "--variants",
        nargs="+",
        choices=VARIANTS,
        default=["auto"],
        metavar="NAME",
        help="%(choices)s",
    )
    add("--shares", nargs="+", type=int, choices=range(1, 101), default=SHARES, metavar="PERCENT")
    add("--results", type=Path, metavar="FILE", help="keep results here, and repeat none of them")
    add("--plot", type=Path, metavar="FILE", help="draw the curves, which needs matplotlib")
    options = parse_options(parser, ["regex"])
    for name in options.variants:
        if options.mode == "live" and not VARIANTS[name].runs_live:
            parser.error(f"{name} can only be replayed")
        if unfit := [task for task in options.tasks if not VARIANTS[name].suits(TASKS[task])]:
            parser.error(f"{name} does not suit the task {unfit[0]}")
    return options


def _read(path: Path | None) -> dict[Trial, Result]:
    lines = path.read_text().splitlines() if path and path.exists() else []
    return {Trial(*trial): Result(*result) for trial, result in map(json.loads, lines)}


def _append(path: Path | None, results: dict[Trial, Result]) -> None:
    if path:
        with path.open("a") as file:
            file.writelines(f"{json.dumps(entry)}\n" for entry in results.items())


if __name__ == "__main__":
    main()
