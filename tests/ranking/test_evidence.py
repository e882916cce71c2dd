"""What `auto` learns beyond a link's own words, on generated sites."""

import random

import numpy as np
import pytest

from benchmarks.harvest.replay import Pages, Replay
from benchmarks.harvest.variants import VARIANTS
from crawler import CrawlSpec
from crawler.document.steering import Steering
from crawler.ranking.link_rows import LinkRows
from crawler.ranking.meaning import FIRST_LINKS, Meaning
from crawler.ranking.sightings import Sighting
from crawler.ranking.tree_estimate import TreeEstimate
from crawler.ranking.tuning import KIND_WEIGHTS
from crawler.ranking.web import Web
from crawler.search.contract import Contract
from tests.support.endless import LAYOUTS, endless, small_site
from tests.support.marks import embedded_only
from tests.support.mirror import mirror_of
from tests.support.site import Generated, distinct, page

FILLER = "Nothing much happened that day. " * 20


@pytest.fixture
def replay(tmp_path):
    def crawl(routes, pages, variant="auto", goal=None):
        goal = goal or {"text": "gold"}
        spec = CrawlSpec(seeds=["http://a.test/"], goal=goal, budget={"pages": pages})
        crawled = Replay(
            spec, Pages(mirror_of(distinct(routes), tmp_path)), VARIANTS[variant].builder
        )
        crawled.run(spec.budget)
        return crawled

    return crawl


@embedded_only
@pytest.mark.parametrize("layout", LAYOUTS)
def test_an_endless_site_is_not_fed_while_others_may_pay(serve, run, layout):
    sites = [serve(Generated(endless(layout))), *(serve(small_site(seed)) for seed in range(5))]
    crawl, _ = run(*(site.url for site in sites), strategy="auto", budget={"pages": 150})
    assert crawl.goals >= 54


def test_a_word_deep_in_a_card_leads_to_its_post(replay):
    posts = {f"/{n}": FILLER + "gold" * (n % 20 == 7) + FILLER for n in range(200)}
    front = "".join(
        f'<h2><a href="{path}">A post</a></h2><p>{text}' for path, text in posts.items()
    )
    site = {"/": front, **posts}
    assert len(replay(site, 14).goals) == 1 + 10
    assert len(replay(site, 14, "auto-cards").goals) <= 5


def test_long_pages_are_sought_before_any_goal_is_known(replay):
    site = {f"/{name}/{n}": FILLER * (1 + 9 * (name == "c")) for name in "abcde" for n in range(60)}
    site = {path: f"{text} {path.replace('/', 'x')[::-1]}" for path, text in site.items()}

    def long_ones(variant):
        web = replay({"/": page(*site), **site}, 50, variant).state.web
        return sum("/c/" in web.urls[node] for node in web.graph.children)

    assert long_ones("auto") >= long_ones("auto-length") + 5


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "goal", [{"text": r"\d{4}"}, {"topic": "a"}, {"url": r"\d"}, {"selector": "b"}, {"all": True}]
)
def test_a_goal_without_a_word_to_steer_by_spends_its_budget(replay, goal):
    site = {f"/{n}": f"<b>{n**3}</b> {FILLER}" for n in range(40)}
    crawled = replay({"/": page(*site), **site}, 30, goal=goal)
    assert len(crawled.state.web.graph.children) == 30


def test_a_fetched_page_under_another_query_comes_last(replay):
    posts = {
        f"/post{n}": page(*(f"/post{n}?via={way}" for way in "abc"), text="gold") for n in range(30)
    }
    crawled = replay({"/": page(*posts), **posts}, 31)
    assert len(crawled.goals) >= 28


def web_of(urls, is_goal):
    """All but the last hundred are fetched."""
    web = Web(["http://a.test/"])
    nodes = list(map(web.add, urls))
    for node, links in [(0, nodes), *((node, []) for node in nodes[:-100])]:
        web.visit(node, [], dict.fromkeys(links, 0))
        web.counters.record(node, is_goal(web[node].url))
    return web, nodes


def test_the_tree_judges_a_page_without_having_seen_it():
    chance = random.Random(0)
    urls = [
        f"http://a.test/{'-'.join(chance.sample('abcdefghijklmnopqrstuvwxyz', 6))}"
        for _ in range(500)
    ]
    by_luck = {url: chance.random() < 0.5 for url in ["http://a.test/", *urls]}
    for is_goal, least, most in [(by_luck.get, -0.15, 0.15), (lambda url: "q" in url, 0.95, 1)]:
        web, nodes = web_of(urls, is_goal)
        features, nodes = LinkRows(web, Steering([]), KIND_WEIGHTS).features, np.array(nodes)
        estimate = TreeEstimate(web.counters, features, first_fit=200)
        assert not estimate(nodes, features(nodes)).any()
        estimate.fit(Contract())
        assert (
            least
            <= np.corrcoef(estimate(nodes, features(nodes)), list(map(is_goal, urls)))[0, 1]
            <= most
        )


def test_the_model_reads_a_bounded_number_of_links_and_each_text_once():
    web, read = Web(["http://a.test/"]), []

    def embed(texts):
        read.extend(texts)
        return np.array([[1, 0] if "dog" in text else [0, 1] for text in texts], np.float32)

    nodes = [web.add(f"http://a.test/{n}") for n in range(1000)]
    for node in nodes:
        web.sight(
            node, Sighting(0, f"A {'dog' if node % 10 == 0 else 'cat'} called {node}", "", "")
        )
    meaning = Meaning(web, ["dog"], embed)
    meaning.fit(nodes)
    nearness = meaning(nodes)
    assert len(read) == len(set(read)) == 1 + FIRST_LINKS
    assert (nearness[9].round(), nearness[0] < 0, nearness[-1]) == (3, True, 0)
