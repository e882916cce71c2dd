"""Measure Forager's speed, beside other crawlers and as a crawl grows."""

import argparse
from pathlib import Path

from benchmarks.tables import table
from crawler.interpreter import tune


def main() -> None:
    tune()
    from benchmarks.harvest.options import CACHE
    from benchmarks.speed.ceiling import ceiling
    from benchmarks.speed.release import release
    from benchmarks.speed.scale import claims, scale, workers
    from benchmarks.speed.sites import goals, polite, race, start, window

    every = [race, release, polite, window, goals, scale, claims, workers, ceiling, start]
    parts = {part.__name__: part for part in every}
    parser = argparse.ArgumentParser("python -m benchmarks.speed", description=__doc__)
    add = parser.add_argument
    add("parts", nargs="+", choices=parts, metavar="PART", help="%(choices)s")
    add("--repeats", type=int, default=3, metavar="N", help="for race, release and window (3)")
    add("--commit", help="for release: the commit to compare with")
    add("--pages", type=int, default=200_000, metavar="N", help="for scale and ceiling (200,000)")
    add("--patience", type=float, default=90, metavar="S", help="for goals: when to give up (90)")
    add("--cache", type=Path, default=CACHE)
    options = parser.parse_args()
    if options.repeats < 1 or options.patience < 1 or options.pages < 20_000:
        parser.error("--repeats and --patience must be at least 1, and --pages at least 20,000")
    if "release" in options.parts and not options.commit:
        parser.error("release needs --commit")
    options.cache.mkdir(parents=True, exist_ok=True)

    for name in options.parts:
        print(f"\n{parts[name].__doc__}\n")
        rows = iter(parts[name](options))
        for line in table(next(rows), rows):
            print(line, flush=True)


if __name__ == "__main__":
    main()
