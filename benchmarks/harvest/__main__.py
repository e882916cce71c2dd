"""Measure the share of a site's goals that a crawl finds for its budget."""

import argparse
from itertools import product
from pathlib import Path

from benchmarks.harvest.batch import measure
from benchmarks.harvest.options import parse_options
from benchmarks.harvest.report import report
from benchmarks.harvest.tasks import SHARES, TASKS
from benchmarks.harvest.trials import Trial
from benchmarks.harvest.variants import VARIANTS


def main() -> None:
    options = _options()
    axes = [options.mode], options.variants, options.tasks, options.shares, range(options.seeds)
    trials = [Trial(*values) for values in product(*axes)]
    asked = measure(trials, options)
    print(*report(asked), sep="\n")
    if options.plot:
        from benchmarks.harvest.plot import plot

        plot(asked, options.plot, {"All": options.tasks}, {name: name for name in options.variants})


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
        if options.mode == "replay" and VARIANTS[name].crawler != "forager":
            parser.error(f"{name} can only be run live")
        if unfit := [task for task in options.tasks if not VARIANTS[name].suits(TASKS[task])]:
            parser.error(f"{name} does not suit the task {unfit[0]}")
    return options


if __name__ == "__main__":
    main()
