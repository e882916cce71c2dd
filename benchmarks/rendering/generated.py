"""Generated sites of ten sections, some of which a script fills."""

from collections.abc import Iterator
from contextlib import suppress

import psutil

from benchmarks.rendering.crawling import crawling
from benchmarks.tables import table
from tests.support.scripted import WORDS, sections

PAGES_PER_SECTION = 50
LONG_CRAWL = 2000
SAMPLES = 8


def mixed() -> Iterator[str]:
    rows = []
    for name, has_own_text in (("Shells", False), ("Pages with text of their own", True)):
        routes = sections(PAGES_PER_SECTION, WORDS[4:5], has_own_text=has_own_text)
        for render in ("never", "auto", "always"):
            with crawling(routes, render, {"text": "gold"}) as run:
                list(run)
            totals = (run.crawl.pages, run.crawl.rendered, run.crawl.goals)
            rows.append([name, f"`{render}`", *map(str, totals), f"{run.crawl.seconds:.1f}"])
    yield from table(["The section has", "`render`", "Pages", "Rendered", "Goals", "Seconds"], rows)


def memory() -> Iterator[str]:
    """The mean of each stretch, since tabs are replaced in turn."""
    routes, stretch = sections(LONG_CRAWL // 10, WORDS[:10]), LONG_CRAWL // SAMPLES
    with crawling(routes, "always", {"all": True}, budget={"pages": LONG_CRAWL}) as run:
        sizes = [_megabytes() for number, _ in enumerate(run) if number % 10 == 0]
    step = stretch // 10
    means = [sum(sizes[n : n + step]) / step for n in range(0, len(sizes), step)]
    header = ["Pages", *(f"{stretch * (n + 1):,}" for n in range(SAMPLES))]
    yield from table(header, [["MB", *(f"{size:,.0f}" for size in means)]])
    yield f"{run.crawl.rendered:,} pages were rendered in {run.crawl.seconds:.0f} s."


def _megabytes() -> float:
    """Of this process and all below it. What they share counts once."""
    total = 0
    for process in (us := psutil.Process(), *us.children(recursive=True)):
        with suppress(psutil.Error):
            total += process.memory_full_info().pss
    return total / 1e6
