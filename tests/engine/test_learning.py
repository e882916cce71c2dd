import weakref

import pytest

from crawler import CrawlSpec, Settings
from crawler.assembly.planning import crawl_state
from crawler.demo.site import GOAL_WORD, generate
from crawler.document.known_links import KnownLinks
from crawler.engine.read.page_rules import PageRules
from crawler.engine.read.process import process
from crawler.http.messages import Body, Response
from crawler.ranking.priorities import TOLERANCE
from crawler.records import Progress
from crawler.search.contract import Contract
from crawler.store import schema
from crawler.store.catalog import Catalog
from crawler.store.database import Database
from crawler.store.rows import Batch, History
from crawler.store.writer import CrawlWriter
from tests.support.marks import embedded_only

HOME = "http://a.test"
SITE = generate(0)


def visit(spec, url, known=None):
    body = Body("text/html", SITE[url.removeprefix(HOME)].encode(), is_complete=True)
    return process(Response(url, 200, body=body), PageRules.of(spec, Settings()), known)


@embedded_only
def test_auto_learns_without_a_useful_hint(serve, run):
    site = serve(SITE)
    fields = {"goal": {"text": GOAL_WORD}, "hint": "unrelated", "budget": {"pages": 300}}
    fields["concurrency"] = 1  # pages in flight together would make each run differ
    found = {name: run(site.url, strategy=name, **fields)[0].goals for name in ("bfs", "auto")}
    assert found["auto"] >= 2 * found["bfs"] > 0


@pytest.mark.parametrize("strategy", ["siblings", "auto"])
def test_a_restored_model_scores_as_the_original_does(settings, spec, strategy):
    spec = CrawlSpec(**spec(HOME, goal={"text": GOAL_WORD}, strategy=strategy))
    database = Database(settings)
    schema.upgrade(database)
    writer = CrawlWriter.take(database, Catalog(database).create(spec).id)
    original, queue = crawl_state(spec, History(), Progress()), {}
    queue |= original.priorities(Contract(100))
    while original.pages < 120:  # batches this large make every update a refit
        best = sorted(queue, key=queue.get)[-20:]
        writer.write(original.enter([visit(spec, url) for url in best]), original.progress)
        queue = {url: queue[url] for url in queue.keys() - best} | original.priorities(
            Contract(100)
        )
    restored = crawl_state(spec, writer.read(), original.progress)
    database.close()
    assert original.goals > 10
    assert restored.progress == original.progress
    fresh = restored.priorities(Contract(100))
    assert dict(restored.ranker.ranking()) == dict(original.ranker.ranking())
    assert sorted(fresh, key=fresh.get)[-100:] == sorted(queue, key=queue.get)[-100:]
    assert fresh == pytest.approx(queue, rel=TOLERANCE)


@pytest.mark.parametrize(
    ("fields", "contract", "window"),
    [
        ({}, Contract(), 2),
        ({}, Contract(500), 5),
        ({"politeness": {"delay": 1}}, Contract(2000), 20),
        ({}, Contract(2000), 57),
        ({}, Contract(2000, goals=5), 2),
        ({"goal": {"targets": [{"name": "Ada"}]}}, Contract(2000), 2),
        ({}, Contract(10**6), 156),
        ({"concurrency": 1}, Contract(10**6), 1),
        ({"strategy": "bfs"}, Contract(), 32),
    ],
)
def test_the_window_is_wide_only_where_one_page_matters_little(spec, fields, contract, window):
    state = crawl_state(
        CrawlSpec(**spec(HOME, **{"strategy": "auto"} | fields)), History(), Progress()
    )
    state.priorities(contract)
    assert state.ranker.window == window


def test_leaving_out_known_links_changes_no_sighting_and_no_priority(spec):
    spec = CrawlSpec(**spec(HOME, goal={"text": GOAL_WORD}, strategy="auto"))
    told_all, told_once = (crawl_state(spec, History(), Progress()) for _ in "ab")
    known, left_out = KnownLinks(), 0
    for url in [HOME + path for path in SITE][:150]:
        whole, brief = visit(spec, url), visit(spec, url, known)
        batch = told_once.enter([brief])
        assert batch.sightings == told_all.enter([whole]).sightings
        assert told_once.priorities(Contract()) == told_all.priorities(Contract())
        if batch.pages:
            known.remember(url, ((link, *each[:2]) for link, each in brief.descriptions.items()))
            left_out += len(whole.descriptions) - len(brief.descriptions)
    assert left_out > 100


def test_a_finished_crawls_graph_is_freed_without_the_collector(spec):
    spec = CrawlSpec(**spec(HOME, strategy="auto"))
    state = crawl_state(spec, History(), Progress())
    state.enter([visit(spec, HOME + "/")])
    state.priorities(Contract())
    web = weakref.ref(state.web)
    del state
    assert web() is None


def test_a_visit_entered_twice_changes_nothing(spec):
    spec = CrawlSpec(**spec(HOME))
    state, home = crawl_state(spec, History(), Progress()), visit(spec, HOME + "/")
    assert len(state.enter([home, home]).pages) == 1
    before = state.progress
    assert (state.enter([home]), state.progress) == (Batch(), before)
