"""This checkout's pace beside that of an earlier commit, in one run."""

import compileall
import statistics
import subprocess
import sys
import tempfile
from argparse import Namespace
from pathlib import Path

from benchmarks.speed.crawlers import Heat, run
from benchmarks.speed.sites import RACE_PAGES, RACE_TASKS, WIDE, Rows

ROOT = Path(__file__).parents[2]


def release(options: Namespace) -> Rows:
    """Pages a second of `auto`, here and at another commit. The two take turns."""
    yield "Site", f"At {options.commit}", "Here", "Ratio, median", "Least", "Most"
    with tempfile.TemporaryDirectory() as earlier:
        archive = subprocess.check_output(["git", "archive", options.commit], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", earlier], input=archive, check=True)
        commands = [_forager(Path(earlier)), _forager(ROOT)]
        for task in RACE_TASKS:
            heat = Heat("auto", [task], RACE_PAGES, WIDE)
            rounds = [
                [run(heat, options.cache, command).pages_a_second for command in commands]
                for _ in range(options.repeats)
            ]
            ratios = [here / there for there, here in rounds]
            yield (
                task.site.name,
                *(f"{statistics.median(paces):.0f}" for paces in zip(*rounds, strict=True)),
                *(f"{of(ratios):.2f}" for of in (statistics.median, min, max)),
            )


def _forager(checkout: Path) -> list[str]:
    """The command of that checkout, with this environment's libraries."""
    compileall.compile_dir(checkout / "crawler", quiet=1)  # as an install would
    return ["env", f"PYTHONPATH={checkout}", sys.executable, "-P", "-m", "crawler.cli"]
