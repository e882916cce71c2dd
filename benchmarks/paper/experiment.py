"""A table of means over seeds, with their confidence intervals."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import fmean, stdev

from scipy.stats import t

from benchmarks.tables import table

Figures = dict[str, dict[str, float]]
"""A table's figures, by row and then by column."""


@dataclass(frozen=True)
class Experiment:
    title: str
    trial: Callable[[int], Figures]
    """A function from a random seed to the figures of one trial."""
    published: Mapping[str, Sequence[float]] = field(default_factory=dict)
    """The paper's figures, by the row of ours that they go above."""

    def report(self, trials: Sequence[Figures]) -> Iterator[str]:
        rows = []
        for row, columns in trials[0].items():
            if row in self.published:
                rows.append([f"*{row}, the paper*", *(f"*{x:.1f}*" for x in self.published[row])])
            rows.append([row, *(interval([trial[row][c] for trial in trials]) for c in columns)])
        yield f"{self.title}. Means of {len(trials)} seeds, with 95% confidence intervals.\n"
        yield from table(["", *columns], rows)


def interval(values: Sequence[float]) -> str:
    """Return the mean with its 95% confidence interval, by Student's t."""
    half = t.ppf(0.975, len(values) - 1) * stdev(values) / len(values) ** 0.5
    return f"{fmean(values):.1f} ± {half:.1f}"
