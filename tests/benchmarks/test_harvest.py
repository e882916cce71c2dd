import pytest

from benchmarks.harvest.census import census
from benchmarks.harvest.report import report
from benchmarks.harvest.tasks import TASKS, Task
from benchmarks.harvest.trials import Result, Trial, run_trials
from benchmarks.harvest.variants import VARIANTS
from crawler import CrawlSpec
from tests.support.mirror import SITE, mirror_of
from tests.support.site import page, random_pages


@pytest.fixture
def trial(monkeypatch, tmp_path):
    monkeypatch.setitem(TASKS, "gold", Task("gold", SITE, "gold", {"text": "gold"}))
    monkeypatch.setattr("gc.set_threshold", lambda _: None)

    def run(routes, mode, variant, share):
        mirror_of(routes, tmp_path)
        [result] = run_trials([Trial(mode, variant, "gold", share, 0)], tmp_path).values()
        return result

    return run


@pytest.mark.parametrize("mode", ["replay", "live"])
def test_both_modes_charge_for_dead_links_and_count_a_page_once(trial, tmp_path, mode):
    routes = {
        "/": page("/dead", "/a/index.html", "/a", "/b", "/c", "/d"),
        "/a/": "gold",
        "/b": "sand",
        "/c": "gold",
        "/d": "sand",
        "/unlinked": "gold",
    }
    assert trial(routes, mode, "bfs", 100).figure == 50
    assert (len(census(SITE, tmp_path).pages), census(SITE, tmp_path).goals) == (5, {"gold": 2})


@pytest.mark.parametrize("variant", VARIANTS)
def test_every_variant_spends_its_budget_on_goals(trial, variant):
    result = trial(random_pages(60, goal_share=0.5), "replay", variant, 40)
    assert 20 <= result.figure <= 100
    assert result.curve[-1] <= 40


def test_every_task_is_a_valid_spec():
    specs = [CrawlSpec(**task.spec(budget={"pages": 1})) for task in TASKS.values()]
    assert all(spec.hint for spec in specs)
    assert sum(task.site.group == "manuals" for task in TASKS.values()) == 21


def test_the_report_averages_over_seeds_and_then_tasks():
    figures = {("qt-opengl", 0): 10, ("qt-opengl", 1): 30, ("jdk-rfc", 0): 60, ("jdk-rfc", 1): 60}
    results = {
        Trial("live", "auto", task, 5, seed): Result(figure, [], (30, 12, 10))
        for (task, seed), figure in figures.items()
    }
    lines = set(report(results))
    assert {"| qt-opengl | 20 |", "| auto | 40.0 |", "| manuals | 20% | +20% | 2 | 200% |"} <= lines
