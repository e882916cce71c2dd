"""Print the table of docs/refresh.md: `python -m benchmarks.refresh`."""

import tomllib
from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from pathlib import Path

from benchmarks.harvest.tasks import SITES
from benchmarks.refresh import trial
from benchmarks.refresh.edits import EDITS
from benchmarks.refresh.snapshot import Snapshot
from benchmarks.tables import table

HEADER = [
    *("Site and goal", "From, to", "New goals (old pages)"),
    *("Pages of the refresh", "Of a fresh crawl", "Whole site"),
    *("Goals", "Changed, gone", f"Edited: {', '.join(EDITS)}", "False", "Missed: edits, others"),
]


def rows(name: str, goals: dict, content: str, furniture: str, commits: dict) -> Iterator[list]:
    at = partial(Snapshot, SITES[name], content=content, furniture=furniture)
    snapshots = ((date, at(commit)) for date, commit in commits.items())
    for (start, before), (end, after) in pairwise(snapshots):
        for task, goal in goals.items():
            found = trial.run(before, after, goal)
            changes = Counter(each.change for each in found.reported)
            edits = Counter(found.edits.values())
            missed_edits = len(found.edits.keys() & found.missed)
            pages = found.refresh_pages, found.fresh_pages, found.whole_pages
            yield [
                *(f"{name}, {task}", f"{start}, {end}", f"{found.new} ({found.were_there})"),
                *(str(each or "") for each in pages),
                str(found.goals),
                f"{changes['changed']}, {changes['gone']}",
                ", ".join(str(edits[kind]) for kind in EDITS),
                str(len(found.false)),
                f"{missed_edits}, {len(found.missed) - missed_edits}",
            ]


sites = tomllib.loads(Path(__file__).with_name("dates.toml").read_text())
for line in table(HEADER, (row for name in sites for row in rows(name, **sites[name]))):
    print(line, flush=True)
