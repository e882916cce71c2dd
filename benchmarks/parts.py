"""The command line of a benchmark that has several parts."""

import argparse
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from benchmarks.harvest.options import CACHE
from crawler.interpreter import tune


def run(package: str, about: str, parts: Mapping[str, Callable[[Path], Iterable[str]]]) -> None:
    """Print the report of the part that is asked for. Each part takes the folder for downloads."""
    parser = argparse.ArgumentParser(f"python -m {package}", description=about)
    parser.add_argument("part", nargs="?", choices=parts, help="by default all of them")
    parser.add_argument("--cache", type=Path, default=CACHE)
    options = parser.parse_args()
    options.cache.mkdir(parents=True, exist_ok=True)
    tune()
    for part in [options.part] if options.part else parts:
        print(*parts[part](options.cache), sep="\n", flush=True)
