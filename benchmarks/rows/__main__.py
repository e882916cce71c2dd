"""Measure how right the rows are, and what they cost."""

import argparse
from pathlib import Path

from benchmarks.harvest.options import CACHE
from benchmarks.rows import memory, products, samples
from crawler.interpreter import tune

PARTS = {"samples": samples.report, "products": products.report, "memory": memory.report}


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.rows", description=__doc__)
    parser.add_argument("part", nargs="?", choices=PARTS, help="by default all of them")
    parser.add_argument("--cache", type=Path, default=CACHE)
    options = parser.parse_args()
    options.cache.mkdir(parents=True, exist_ok=True)
    tune()
    for part in [options.part] if options.part else PARTS:
        print(*PARTS[part](options.cache), sep="\n", flush=True)


if __name__ == "__main__":
    main()
