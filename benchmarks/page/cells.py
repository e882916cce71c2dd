"""From results to the cells of a table."""

from statistics import mean

from benchmarks.harvest.report import Results
from benchmarks.harvest.tasks import TASKS


def in_groups(*groups: str) -> list[str]:
    return [name for name, task in TASKS.items() if task.group in groups]


def figures(results: Results, variant: str, task: str) -> list[float]:
    """Return a task's figure for each random seed."""
    return [r.figure for t, r in results.items() if (t.variant, t.task) == (variant, task)]


def mean_of(results: Results, variant: str, tasks: list[str], digits: int = 1) -> str:
    """Return the mean over the seeds and then the tasks, or nothing if a task was not run."""
    by_task = [figures(results, variant, task) for task in tasks]
    return f"{mean(map(mean, by_task)):.{digits}f}" if all(by_task) else ""
