"""Measure the goals that are found beside an endless site: `python -m benchmarks.endless`."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing
from statistics import mean

from benchmarks.tables import table
from crawler import Settings, crawl
from tests.support.endless import LAYOUTS, endless, small_site
from tests.support.site import Generated, Site

SEEDS = 5


def measure(layout: str, seed: int) -> tuple[int, int]:
    """The goals that 150 pages find, and how many of those pages are the endless site's."""
    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        routes = [Generated(endless(layout)), *map(small_site, range(5))]
        sites = [stack.enter_context(closing(Site(each))) for each in routes]
        spec = {
            "seeds": [site.url for site in sites],
            "goal": {"text": "gold"},
            "budget": {"pages": 150},
            "politeness": {"delay": 0},
            "sitemaps": False,
            "random_seed": seed,
        }
        return len(list(crawl(spec, Settings(data_dir=folder)))), len(sites[0].fetched)


def report() -> Iterator[str]:
    def row(layout: str) -> list[str]:
        goals, wasted = zip(*(measure(layout, seed) for seed in range(SEEDS)), strict=True)
        return [layout, f"{mean(goals):.1f}", str(min(goals)), f"{mean(wasted):.0f}"]

    header = ["Its URLs", "Goals of 60, mean", "At worst", "Pages on the endless site"]
    yield from table(header, map(row, LAYOUTS))


if __name__ == "__main__":
    print(*report(), sep="\n")
