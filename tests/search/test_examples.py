import re
import runpy
import subprocess
import sys
from itertools import pairwise
from pathlib import Path
from random import Random

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crawler.search import Progress, best_first, breadth_first
from examples.grid import Paths, clustered, scattered, walled
from examples.robots import plan

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(
    ("name", "printed"),
    [
        ("alignments", r"GATTAC-A GC-TAC-A GATT-CGA cost 18"),
        ("grid", r"\d+ breadth-first\n\d+ by progress"),
        ("knights", r"After \d+ nodes:( \d+){36}\n"),
        ("queens", "92 solutions in 2057 nodes"),
        ("robots", r"\d+ steps collect [1-9]\d* objects"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*found in sys.modules")
def test_an_example_runs(name, printed, capsys):
    runpy.run_module(f"examples.{name}", run_name="__main__")
    assert re.search(printed, capsys.readouterr().out)


def test_the_how_to_prints_what_it_says_without_the_crawlers_libraries():
    page = (ROOT / "docs" / "search.md").read_text()
    code, printed = re.search(r"(?s)```python\n(.*?)```.*?```text\n(.*?)```", page).groups()
    code += "import sys; assert not {'aiohttp', 'redis', 'sqlalchemy'} & set(sys.modules)"
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (result.stderr, result.stdout) == ("", printed)


@settings(max_examples=30)
@given(st.integers(0, 10**6), st.integers(1, 30))
def test_walls_leave_the_floor_in_one_piece_and_breadth_first_takes_shortest_paths(seed, longest):
    random = Random(seed)
    floor = walled(random, 20, longest, density=0.3)
    grid = nx.grid_2d_graph(20, 20).subgraph(floor)
    assert nx.is_connected(grid)
    assert 280 - longest < len(floor) <= 280
    targets = clustered(random, floor, 20, spread=2)
    costs = {goal.state: goal.cost for goal in breadth_first(Paths(floor, [min(floor)], targets))}
    shortest = nx.shortest_path_length(grid, min(floor))
    assert costs == {target: shortest[target] for target in targets}


@settings(max_examples=30)
@given(st.integers(0, 10**6), st.booleans(), st.sampled_from([30, 10**4]))
def test_robots_walk_from_object_to_object_within_the_contract(seed, disabling, nodes):
    random = Random(seed)
    floor = walled(random, 15, 8)
    robots, objects = sorted(scattered(random, floor, 3)), scattered(random, floor, 10)
    legs = []

    def search(problem, **contract):
        legs.append(best_first(problem, Progress(), **contract))
        return legs[-1]

    paths = plan(floor, robots, objects, search, nodes, disabling)
    assert [path[0] for path in paths] == robots
    grid = nx.grid_2d_graph(15, 15).subgraph(floor)
    assert all(grid.has_edge(*step) for path in paths for step in pairwise(path))
    spent = sum(leg.expanded for leg in legs)
    assert spent == nodes or (spent < nodes and objects <= set().union(*paths))
