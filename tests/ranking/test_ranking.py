import numpy as np
import pytest

from crawler import CrawlSpec
from crawler.document.steering import Steering
from crawler.ranking import link_rows
from crawler.ranking import ranker as ranker_module
from crawler.ranking.ranker import Ranker
from crawler.ranking.sightings import MAX_SIGHTINGS, Sighting
from crawler.ranking.strategies import build
from crawler.ranking.tuning import KIND_WEIGHTS
from crawler.ranking.web import Web
from crawler.search.contract import Contract

HOME = "http://a.test/"
STEERING = Steering(["gold"])


def fetch(web, path, anchors=None, goal=False):
    node = web.add(HOME + path)
    links = {web.add(HOME + target): anchor for target, anchor in (anchors or {}).items()}
    matches = {target: STEERING.words_in(anchor) for target, anchor in links.items()}
    web.visit(node, [], matches)
    for target, anchor in links.items():
        web.sight(target, Sighting(node, anchor, "", "a"))
    web.counters.record(node, goal)


def ranker_for(strategy, web, **fields):
    spec = CrawlSpec(
        seeds=[HOME], goal={"text": "gold"}, budget={"pages": 9}, strategy=strategy, **fields
    )
    return Ranker(spec, web, build(spec, web, STEERING, None))


def best_first(web, priorities):
    nodes = sorted(priorities, key=priorities.get, reverse=True)
    return [web[node].url.removeprefix(HOME) for node in nodes]


def two_sections():
    web = Web([HOME])
    fetch(web, "", {"poor/": "", "rich/": ""})
    for section in ("poor", "rich"):
        fetch(web, f"{section}/", {f"{section}/{number}": "" for number in range(20)})
    return web


def sample_both_sections(web):
    for number in range(8):
        fetch(web, f"poor/{number}")
        fetch(web, f"rich/{number}", goal=True)


def test_bfs_takes_the_shallowest_in_document_order():
    web = Web([HOME])
    fetch(web, "", {"z": "", "m": "", "a": "gold"})
    fetch(web, "z", {"deep": "gold"})
    assert best_first(web, ranker_for("bfs", web).update(web.frontier, Contract(9))) == [
        "m",
        "a",
        "deep",
    ]


@pytest.mark.parametrize("strategy", ["distance", "blend", "auto"])
def test_the_hint_leads_before_anything_is_learned(strategy):
    web = Web([HOME])
    fetch(web, "", {"a": "sand", "b": "Gold rush", "c": "sand", "gold.html": "", "d": ""})
    order = best_first(web, ranker_for(strategy, web).update(web.frontier, Contract(9)))
    assert set(order[:2]) == {"b", "gold.html"}


@pytest.mark.parametrize("strategy", ["siblings", "tree", "blend", "auto"])
def test_queued_links_are_rescored_as_the_model_learns(strategy):
    web = two_sections()
    ranker = ranker_for(strategy, web)
    priorities = ranker.update(web.frontier, Contract())
    sample_both_sections(web)
    priorities |= ranker.update([], Contract())
    queued = {node: priorities[node] for node in web.frontier}
    assert [path[:4] for path in best_first(web, queued)] == ["rich"] * 12 + ["poor"] * 12


def test_a_large_frontier_is_rescored_in_part(monkeypatch):
    monkeypatch.setattr(ranker_module, "FULL_RESCORE_LIMIT", 10)
    web = two_sections()
    ranker = ranker_for("siblings", web)
    ranker.update(web.frontier, Contract(9))
    sample_both_sections(web)
    assert 1 <= len(ranker.update([], Contract(9))) <= 10


@pytest.mark.parametrize(("remaining", "best"), [(1, "leaf/9"), (1000, "hub/9")])
def test_hubs_pay_only_while_there_is_budget_to_go_below_them(remaining, best):
    web = Web([HOME])
    fetch(web, "", {f"{kind}/{n}": "" for kind in ("hub", "leaf") for n in range(10)})
    for n in range(9):
        fetch(web, f"leaf/{n}", goal=n == 0)
        fetch(web, f"hub/{n}", {f"item/{n}-{m}": "" for m in range(5)})
        for m in range(5):
            fetch(web, f"item/{n}-{m}", goal=True)
    assert (
        best_first(web, ranker_for("tree", web).update(web.frontier, Contract(remaining)))[0]
        == best
    )


def test_the_random_seed_breaks_ties():
    web = two_sections()

    def order(seed):
        return best_first(
            web, ranker_for("auto", web, random_seed=seed).update(web.frontier, Contract(9))
        )

    assert order(1) == order(1) != order(2)


def test_a_shorter_path_brings_pages_within_max_depth():
    web = Web([HOME], max_depth=3)
    fetch(web, "", {"long": "", "short": ""})
    fetch(web, "long", {"way": ""})
    fetch(web, "way", {"hub": ""})
    fetch(web, "hub", {"leaf": ""})
    leaf = web.add(HOME + "leaf")
    assert web.too_deep == {leaf}
    fetch(web, "short", {"hub": ""})
    assert (web.frontier, web.too_deep, web[leaf].depth) == ({leaf}, set(), 3)


def test_only_the_first_distinct_sightings_are_kept():
    web = Web([HOME])
    for number, anchor in enumerate("aabcde"):
        fetch(web, str(number), {"target": anchor})
    kept = web[web.add(HOME + "target")].sightings
    assert [seen.anchor for seen in kept] == list("abcde")[:MAX_SIGHTINGS]


@pytest.mark.parametrize(("delay", "next_fit"), [(0.25, 420), (0, 450)])
def test_only_a_crawl_without_a_delay_saves_on_late_refits(delay, next_fit):
    web, fits = Web([HOME]), []
    ranker = ranker_for("auto", web, politeness={"delay": delay})
    ranker.strategy.fit = lambda _contract: fits.append(len(web.graph.children))
    for number in range(1, 460):
        fetch(web, str(number))
        if number >= 400:
            ranker.update([], Contract())
    assert fits[:2] == [400, next_fit]


def test_a_frontier_scored_in_chunks_gets_the_same_priorities(monkeypatch):
    web = two_sections()
    sample_both_sections(web)
    whole = ranker_for("auto", web).update(web.frontier, Contract(9))
    monkeypatch.setattr(ranker_module, "LINKS_AT_ONCE", 5)
    monkeypatch.setattr(link_rows, "MAX_ROWS", 7)
    in_chunks = ranker_for("auto", web).update(web.frontier, Contract(9))
    assert len(in_chunks) == 24
    assert in_chunks == pytest.approx(whole, abs=1e-12)


def test_a_pages_links_stay_as_they_were_read_when_it_is_fetched_again():
    web = Web([HOME])
    fetch(web, "", {"a": "", "b": ""})
    before = web[0].links
    web.visit(0, [], {web.add(HOME + "c"): 0, 1: 0})
    assert (before, web[0].links, web[1].sources, web[3].sources) == ([1, 2], [3, 1], [0], [0])


def test_a_links_row_follows_its_sightings_and_each_kind_keeps_its_weight():
    web = Web([HOME])
    rows, nodes = link_rows.LinkRows(web, STEERING, KIND_WEIGHTS), np.array([web.add(HOME + "x")])
    of_url = sum(KIND_WEIGHTS[kind] ** 2 for kind in ("url", "shape", "directory"))
    assert (rows.features(nodes).data ** 2).sum() == pytest.approx(of_url)
    sizes = []
    for anchor in ("red fox", "red hen"):
        web.sight(nodes[0], Sighting(0, anchor, "near", "a"))
        row = rows.features(nodes)
        sizes.append(row.nnz)
        assert (row.data**2).sum() == pytest.approx(
            sum(weight**2 for kind, weight in KIND_WEIGHTS.items() if kind != "source")
        )
    assert sizes == [8, 9]
