"""Rerun the experiments of "Multiple-Goal Heuristic Search" that are not on the web."""

import argparse
import os
from concurrent.futures import ProcessPoolExecutor

from crawler.interpreter import tune


def main() -> None:
    tune()
    from benchmarks.paper import distances, ordering

    experiments = {**distances.EXPERIMENTS, **ordering.EXPERIMENTS}
    parser = argparse.ArgumentParser("python -m benchmarks.paper", description=__doc__)
    add = parser.add_argument
    add(
        "--only",
        nargs="+",
        choices=experiments,
        default=experiments,
        metavar="NAME",
        help="%(choices)s",
    )
    add("--seeds", type=int, default=6, metavar="N", help="trials of each experiment (6)")
    add("--jobs", type=int, default=os.cpu_count(), metavar="N", help="seeds to run at once")
    options = parser.parse_args()
    if options.seeds < 2 or options.jobs < 1:
        parser.error("--seeds must be at least 2, and --jobs at least 1")

    with ProcessPoolExecutor(options.jobs) as pool:
        for name in options.only:
            experiment = experiments[name]
            trials = list(pool.map(experiment.trial, range(options.seeds)))
            print(*experiment.report(trials), sep="\n", flush=True)


if __name__ == "__main__":
    main()
