import pytest

from crawler import CrawlSpec
from crawler.demo.site import GOAL_WORD, generate
from crawler.engine.ledger import Ledger
from crawler.engine.visit import Visit
from crawler.goals.judge import Judge
from crawler.page.directives import RobotsTags
from crawler.page.document import Document
from crawler.records import Progress
from crawler.search.contract import Contract
from crawler.store import schema
from crawler.store.catalog import Catalog
from crawler.store.database import Database
from crawler.store.journal import Journal
from crawler.store.rows import Batch
from tests.support.marks import embedded_only

HOME = "http://a.test"
SITE = generate(0)


def visit(spec, url):
    document, judge = Document(url, "", SITE[url.removeprefix(HOME)].encode()), Judge(spec)
    visited = Visit(url=url)
    visited.read(document, judge, RobotsTags(), lambda _url: False)
    return visited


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
    journal = Journal.take(database, Catalog(database).create(spec).id)
    original, queue = Ledger(spec, Batch(), Progress()), {}
    queue |= original.priorities(Contract(100))
    while original.pages < 120:  # batches this large make every update a refit
        best = sorted(queue, key=queue.get)[-20:]
        journal.write(original.enter([visit(spec, url) for url in best]), original.progress)
        queue = {url: queue[url] for url in queue.keys() - best} | original.priorities(
            Contract(100)
        )
    restored = Ledger(spec, journal.read(), original.progress)
    database.close()
    assert original.goals > 10
    assert restored.progress == original.progress
    assert restored.priorities(Contract(100)) == queue


def test_a_visit_entered_twice_changes_nothing(spec):
    spec = CrawlSpec(**spec(HOME))
    ledger, home = Ledger(spec, Batch(), Progress()), visit(spec, HOME + "/")
    assert len(ledger.enter([home, home]).pages) == 1
    before = ledger.progress
    assert (ledger.enter([home]), ledger.progress) == (Batch(), before)
