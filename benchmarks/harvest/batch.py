"""Running many trials at once, and keeping their results so that a long run can be continued."""

import json
import sys
from argparse import Namespace
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path

from benchmarks.harvest.options import count_sites
from benchmarks.harvest.trials import Result, Trial, run_trials


def measure(trials: list[Trial], options: Namespace) -> dict[Trial, Result]:
    """Those that the file `options.results` has are not run again."""
    sizes = count_sites([trial.task for trial in trials], options.cache)
    results = _read(options.results)
    pool = ProcessPoolExecutor(options.jobs, max_tasks_per_child=1)
    try:
        jobs = [
            pool.submit(run_trials, missing, options.cache)
            for task in sorted(sizes, key=lambda name: -sizes[name])
            if (missing := [t for t in trials if t.task == task and t not in results])
        ]
        for number, job in enumerate(as_completed(jobs), 1):
            results |= job.result()
            _append(options.results, job.result())
            print(f"{number} of {len(jobs)} tasks done", file=sys.stderr)
    finally:
        pool.shutdown(cancel_futures=True)
    return {trial: results[trial] for trial in trials}


def _read(path: Path | None) -> dict[Trial, Result]:
    lines = path.read_text().splitlines() if path and path.exists() else []
    return {Trial(*trial): Result(*result) for trial, result in map(json.loads, lines)}


def _append(path: Path | None, results: dict[Trial, Result]) -> None:
    if path:
        with path.open("a") as file:
            file.writelines(f"{json.dumps(entry)}\n" for entry in results.items())
