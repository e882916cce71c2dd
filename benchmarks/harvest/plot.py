"""The mean harvest curves of each group of sites."""

from itertools import product
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from benchmarks.harvest.report import Results


def plot(
    results: Results, path: Path, groups: dict[str, list[str]], labels: dict[str, str]
) -> None:
    """A panel for each group of tasks, and a line for each variant that has a label.

    Each line follows the crawls with the largest budget.
    """
    most = max(trial.share for trial in results)
    spent = np.linspace(0, most, 201)
    curves = {group: {variant: [] for variant in labels} for group in groups}
    for (trial, result), (group, tasks) in product(results.items(), groups.items()):
        if trial.share == most and trial.task in tasks and trial.variant in labels:
            found = np.searchsorted(result.curve, spent, side="right")
            curves[group][trial.variant].append(found * result.figure / max(len(result.curve), 1))

    figure = Figure((3.4 * len(curves) + 2.6, 3.4), layout="constrained")
    panels = figure.subplots(1, len(curves), sharey=True, squeeze=False)[0]
    for panel, (group, variants) in zip(panels, curves.items(), strict=True):
        for variant, lines in variants.items():
            width = 2.6 if variant == "auto" else 1.2
            panel.plot(spent, np.mean(lines, axis=0), label=labels[variant], linewidth=width)
        panel.set(xlim=(0, most), ylim=(0, 100), xlabel="Pages fetched, % of the site")
        panel.set_title(f"{group}: {len(groups[group])} tasks")
        panel.locator_params(axis="x", nbins=4)
        panel.grid(alpha=0.25)
        panel.spines[["top", "right"]].set_visible(False)
    panels[0].set_ylabel("Goals found, %")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right", frameon=False)
    figure.savefig(path, dpi=130)
