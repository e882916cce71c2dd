"""The measurements on real sites. Each yields the rows of a table, its head first."""

import json
import statistics
import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from itertools import groupby, repeat
from math import inf

from benchmarks.harvest.census import census
from benchmarks.harvest.tasks import TASKS, Task
from benchmarks.speed.crawlers import FORAGER, Heat, Timing, run
from benchmarks.speed.meter import measure
from benchmarks.speed.nginx import unpack

RACE_TASKS = [TASKS[name] for name in ("scipy-eigen", "cppref-nan", "boost-allocator")]
RACE_PAGES = 2000
LATENCY = 0.1
POLITE, WIDE = 4, 32
ENOUGH = 100
NARROWED = """
import os
os.environ["FORAGER_CRAWL_PROCESSES"] = "2"  # a planner in another process would not be changed
from crawler.interpreter import tune
tune()
from crawler.ranking import ranker
ranker.MIN_WINDOW = {width}
import crawler.cli.__main__
"""

Rows = Iterator[Sequence[str]]


def race(options: Namespace) -> Rows:
    """Pages a second, CPU and memory, with no latency."""
    crawlers = ["auto", "bfs", "scrapy", "scrapy-plain", "crawlee", "bare"]
    heats = [Heat(name, [task], RACE_PAGES, WIDE) for task in RACE_TASKS for name in crawlers]
    rounds = [[run(heat, options.cache) for heat in heats] for _ in range(options.repeats)]
    figures = {
        "Pages a second": lambda t: t.pages_a_second,
        "Without start and exit": lambda t: t.pages / t.crawl_seconds,
        "CPU seconds for 1,000 pages": lambda t: 1000 * t.usage.cpu_seconds / t.pages,
        "Peak MB": lambda t: t.usage.peak_bytes / 1e6,
    }
    yield " / ".join(task.site.name for task in RACE_TASKS), *figures
    for place, name in enumerate(crawlers):
        by_site = list(zip(*rounds, strict=True))[place :: len(crawlers)]
        medians = [[statistics.median(map(f, runs)) for runs in by_site] for f in figures.values()]
        yield name, *(" / ".join(f"{x:.{int(x < 30)}f}" for x in each) for each in medians)


def polite(options: Namespace) -> Rows:
    """What learning adds to the time of a polite crawl."""
    yield "Site", "Pages", "`bfs`, seconds", "`auto`, seconds", "Ratio"
    for task in RACE_TASKS:
        for pages in (100, 500):
            bfs, auto = (
                run(Heat(name, [task], pages, POLITE, LATENCY), options.cache).usage.seconds
                for name in ("bfs", "auto")
            )
            yield task.site.name, str(pages), f"{bfs:.1f}", f"{auto:.1f}", f"{auto / bfs:.2f}"


def window(options: Namespace) -> Rows:
    """Time against harvest for each width at which the window starts."""
    tasks = [task for task in TASKS.values() if task.group == "manuals"]
    sites = [census(task.site, options.cache) for task in tasks]
    yield "The window starts at", "Mean seconds", "Goals found at 5%, per cent"
    for width in (2, 4, 8, WIDE):
        script = NARROWED.format(width=width)
        heats = [
            Heat("auto", [task], site.budget(5), WIDE, LATENCY, random_seed=seed)
            for seed in range(options.repeats)
            for task, site in zip(tasks, sites, strict=True)
        ]
        timings = _together(heats, options, 2, [sys.executable, "-c", script])
        wanted = [site.goals[task.name] for task, site in zip(tasks, sites, strict=True)]
        found = zip(timings, wanted * options.repeats, strict=True)
        harvest = statistics.mean(100 * len(t.usage.lines) / goals for t, goals in found)
        yield (
            str(width),
            f"{statistics.mean(t.usage.seconds for t in timings):.1f}",
            f"{harvest:.1f}",
        )


def goals(options: Namespace) -> Rows:
    """Seconds to the first 100 goals."""
    tasks = [
        task
        for task in TASKS.values()
        if task.group in ("manuals", "others", "held-out")
        and census(task.site, options.cache).goals[task.name] >= ENOUGH
    ]
    peers = ["scrapy", "scrapy-depth-first", "crawlee"]
    by_site = [list(group) for _, group in groupby(tasks, lambda task: task.site)]
    most = round(options.patience * POLITE / LATENCY)
    heats = [
        Heat(peer, group, most, POLITE, LATENCY, ENOUGH) for group in by_site for peer in peers
    ]
    our_heats = [Heat("auto", [task], most, POLITE, LATENCY, ENOUGH) for task in tasks]
    timings = _together(heats, options, 6) + _together(our_heats, options, 3)
    seconds = {
        (heat.crawler, task.name): _seconds_to_enough(timing, task)
        for heat, timing in zip(heats + our_heats, timings, strict=True)
        for task in heat.tasks
    }
    yield "Task", "auto", *peers, "Share of the best peer's"
    shares = []
    for task in tasks:
        ours, *theirs = (seconds[name, task.name] for name in ["auto", *peers])
        shares.append(ours / min(*theirs, options.patience))
        yield task.name, *(f"{x:.1f}" for x in [ours, *theirs]), f"{shares[-1]:.2f}"
    yield "Median", *[""] * (1 + len(peers)), f"{statistics.median(shares):.2f}"


def start(options: Namespace) -> Rows:
    """How soon the command answers, and how soon it makes its first request."""
    helps = [measure([*FORAGER, "--help"]).seconds for _ in range(10)]
    crawls = [run(Heat("auto", RACE_TASKS[:1], 1, POLITE), options.cache) for _ in range(10)]
    firsts = [timing.requests[0].came - timing.usage.started for timing in crawls]
    yield "Seconds", "Median", "Most"
    for name, times in (("`forager --help`", helps), ("To the first request", firsts)):
        yield name, f"{statistics.median(times):.2f}", f"{max(times):.2f}"


def _together(
    heats: list[Heat], options: Namespace, at_once: int, forager: Sequence[str] = FORAGER
) -> list[Timing]:
    """For crawls that mostly wait."""
    for heat in heats:
        unpack(heat.tasks[0].site, options.cache)
    with ProcessPoolExecutor(at_once) as pool:
        return list(pool.map(run, heats, repeat(options.cache), repeat(forager)))


def _seconds_to_enough(timing: Timing, task: Task) -> float:
    lines = timing.usage.lines
    times = [at for at, line in lines if json.loads(line).get("task", task.name) == task.name]
    return times[ENOUGH - 1] if len(times) >= ENOUGH else inf
