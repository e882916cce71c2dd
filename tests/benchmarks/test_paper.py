"""The experiments of docs/paper.md, at sizes that take a moment."""

import subprocess
import sys
from pathlib import Path
from random import Random

import pytest

from benchmarks.paper import distances, ordering
from benchmarks.paper.experiment import Experiment, interval
from crawler.search import backtracking
from examples.grid import Paths
from examples.queens import Queens


def paper(*arguments):
    command = [sys.executable, "-m", "benchmarks.paper", *arguments]
    return subprocess.run(command, capture_output=True, text=True, cwd=Path(__file__).parents[2])


def test_an_interval_is_students():
    # The standard error is 1, and t is 12.706 for one degree of freedom and 2.776 for four.
    assert interval([1, 3]) == "2.0 ± 12.7"
    assert interval([7, 9, 10, 11, 13]) == "10.0 ± 2.8"


def test_the_papers_row_stands_above_ours():
    experiment = Experiment("Goals", lambda seed: {"Grid": {"A": seed, "B": 4}}, {"Grid": (7, 8)})
    assert list(experiment.report([experiment.trial(1), experiment.trial(3)])) == [
        "Goals. Means of 2 seeds, with 95% confidence intervals.\n",
        "|  | A | B |",
        "|---|---|---|",
        "| *Grid, the paper* | *7.0* | *8.0* |",
        "| Grid | 2.0 ± 12.7 | 4.0 ± 0.0 |",
        "",
    ]


def test_the_grid_has_the_papers_nodes_and_branching():
    floor = distances.grid(Random(0), 500, 100, distances.THICKNESS)
    paths = Paths(floor, [], frozenset())
    branching = sum(len(list(paths.successors(cell))) for cell in floor) / len(floor)
    assert (round(len(floor), -4), round(branching, 1)) == (210_000, 3.9)


def test_a_seed_repeats_its_figures_and_guidance_beats_none():
    figures = distances.table_one(3, size=40)
    assert figures == distances.table_one(3, size=40) != distances.table_one(4, size=40)
    for row, published in distances.PUBLISHED.items():
        assert len(figures[row]) == len(published)
        assert figures[row]["Breadth-first"] < figures[row]["Progress"] <= 100


def test_shuffling_changes_the_order_of_goals_and_not_their_set():

    plain, first, again, second = (
        [found.state for found in backtracking(problem)]
        for problem in (Queens(7), *(ordering.Shuffled(Queens(7), seed) for seed in (1, 1, 2)))
    )
    assert first == again != second
    assert len(plain) == 40
    assert sorted(plain) == sorted(first) == sorted(second)


@pytest.mark.parametrize("arguments", [("--seeds", "1"), ("--jobs", "0")])
def test_a_run_that_could_give_no_interval_is_refused(arguments):
    done = paper(*arguments)
    assert done.returncode == 2
    assert "must be at least" in done.stderr
