"""The live crawls at 10%: Forager beside `bfs` and Crawl4AI."""

from argparse import Namespace
from collections.abc import Iterator
from statistics import mean

from benchmarks.checkouts import ROOT
from benchmarks.harvest.batch import measure
from benchmarks.harvest.census import census
from benchmarks.harvest.report import Results
from benchmarks.harvest.tasks import TASKS
from benchmarks.harvest.trials import Trial
from benchmarks.page.cells import figures, in_groups, mean_of
from benchmarks.tables import table

SHARE = 10
MANUALS, ORDINARY = in_groups("manuals"), in_groups("ordinary", "ordinary-held-out")
OTHERS = in_groups("others", "held-out")
WITH_FORM = [name for name in ORDINARY + OTHERS if TASKS[name].site.search]
RUNS = [
    ("auto", MANUALS, 3),
    ("auto", ORDINARY, 2),
    ("auto", OTHERS, 1),
    ("site-search", WITH_FORM, 1),
    ("semantic", ORDINARY, 1),
    ("bfs", MANUALS + ORDINARY, 1),
    ("crawl4ai", MANUALS + ORDINARY, 1),
]
"""The variants to run, each with its tasks and the number of random seeds."""
NAMES = {
    "auto": "Forager",
    "semantic": "Forager with `--semantic`",
    "site-search": "Forager with `--site-search`",
    "crawl4ai": "Crawl4AI, best-first by keywords",
    "bfs": "Breadth-first",
}


def results(options: Namespace) -> Results:
    trials = [
        Trial("live", variant, task, SHARE, seed)
        for variant, tasks, seeds in RUNS
        for task in tasks
        for seed in range(seeds)
    ]
    return measure(trials, options)


def summary(options: Namespace) -> Iterator[str]:
    """Return the table of the README."""
    columns = {"Manuals": MANUALS, "Ordinary sites": ORDINARY, "Sites with a form": WITH_FORM}
    return _means(results(options), columns, ["auto", "site-search", "crawl4ai", "bfs"], digits=0)


def means(options: Namespace) -> Iterator[str]:
    from benchmarks.harvest.plot import plot

    measured = results(options)
    drawn = {"Manuals": MANUALS, "Ordinary sites": ORDINARY}
    shown = {name: NAMES[name] for name in ("auto", "crawl4ai", "bfs")}
    plot(measured, ROOT / "docs/harvest.png", drawn, shown)
    columns = drawn | {
        "Of those, held out": in_groups("ordinary-held-out"),
        "Other sites": OTHERS,
        "Sites with a form": WITH_FORM,
    }
    return _means(measured, columns, list(NAMES), digits=1)


def manuals(options: Namespace) -> Iterator[str]:
    measured = results(options)

    def row(task: str) -> list[str]:
        counted, own = census(TASKS[task].site, options.cache), figures(measured, "auto", task)
        others = (mean_of(measured, each, [task], 0) for each in ("crawl4ai", "bfs"))
        size = f"{counted.goals[task]:,} of {len(counted.pages):,}"
        return [task, size, f"{mean(own):.0f}", f"{min(own):.0f}", *others]

    header = ["Task", "Goals of pages", "Forager", "Its worst seed", "Crawl4AI", "`bfs`"]
    return table(header, map(row, MANUALS))


def sites(options: Namespace) -> Iterator[str]:
    measured = results(options)
    variants = ["auto", "semantic", "site-search", "crawl4ai"]
    rows = []
    for site in dict.fromkeys(TASKS[name].site for name in ORDINARY + OTHERS):
        tasks = [name for name in ORDINARY + OTHERS if TASKS[name].site is site]
        name = f"{site.name} (held out)" if site.group == "held-out" else site.name
        pages = f"{len(census(site, options.cache).pages):,}"
        rows.append([name, pages, *(mean_of(measured, each, tasks, 0) for each in variants)])
    header = ["Site", "Pages", "Forager", "`--semantic`", "`--site-search`", "Crawl4AI"]
    return table(header, rows)


def _means(
    measured: Results, columns: dict[str, list[str]], variants: list[str], digits: int
) -> Iterator[str]:
    header = ["", *(f"{title} ({len(tasks)} tasks)" for title, tasks in columns.items())]
    rows = (
        [NAMES[variant], *(mean_of(measured, variant, each, digits) for each in columns.values())]
        for variant in variants
    )
    return table(header, rows)
