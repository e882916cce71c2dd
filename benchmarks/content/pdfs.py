"""`--file-type pdf --topic` on a conference's slides: the real command crawls the whole site."""

import tomllib
from collections.abc import Iterator
from pathlib import Path
from statistics import mean

from benchmarks.figures import Figures
from benchmarks.harvest import live
from benchmarks.harvest.mirror import Mirror
from benchmarks.harvest.tasks import SITES, Task
from benchmarks.tables import table

TOPICS = tomllib.loads(Path(__file__).with_suffix(".toml").read_text())


def report(cache: Path) -> Iterator[str]:
    site = SITES["ncar"]
    mirror = Mirror(site, cache)

    def found(**goal: str) -> set[str]:
        task = Task("pdfs", site, None, {"content_types": ["pdf"], **goal})
        goals = live.crawl(task.spec(budget={"anytime": True}), mirror)
        return {mirror.page(goal.url).rpartition("/")[2] for goal in goals}

    files, rows, every = found(), [], []
    for topic, starts in TOPICS.items():
        right, accepted = (
            {name for name in files if name.startswith(tuple(starts))},
            found(topic=topic),
        )
        every.append(Figures.of(accepted, right))
        wrong = [f"+{name}" for name in accepted - right] + [
            f"-{name}" for name in right - accepted
        ]
        rows.append(
            [topic, str(len(right)), *(f"{n:.2f}" for n in every[-1]), ", ".join(sorted(wrong))]
        )
    rows.append(["Mean", "", *(f"{mean(column):.2f}" for column in zip(*every, strict=True)), ""])
    yield from table([f"Of {len(files)} PDFs", "Right", "Precision", "Recall", "F1", "Wrong"], rows)
