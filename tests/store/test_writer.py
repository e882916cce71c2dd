from contextlib import closing

import pytest

from crawler import CrawlSpec, Goal
from crawler.errors import LeaseLostError
from crawler.records import Progress
from crawler.store.catalog import Catalog
from crawler.store.database import Database
from crawler.store.rows import Batch, UrlRow
from crawler.store.writer import CrawlWriter
from tests.support.marks import embedded_only


@pytest.fixture
def database(settings):
    with closing(Database(settings)) as opened:
        yield opened


@pytest.fixture
def writer(database):
    spec = CrawlSpec(seeds=["http://a.test/"], goal={"text": "gold"}, budget={"pages": 9})
    return CrawlWriter.take(database, Catalog(database).create(spec).id)


def test_a_writer_that_rejoins_writes_beside_the_first(database, writer):
    second = CrawlWriter.rejoin(database, writer.crawl.id, writer.epoch)
    second.write(Batch(urls=[UrlRow(0, "http://a.test/")]), Progress())
    writer.write(Batch(urls=[UrlRow(1, "http://a.test/1")]), Progress())
    assert [row.id for row in second.read().urls] == [0, 1]


@pytest.mark.parametrize("lose", [CrawlWriter.retake, CrawlWriter.delete])
def test_a_lease_that_is_lost_cannot_be_rejoined(database, writer, lose):
    lose(writer)
    with pytest.raises(LeaseLostError):
        CrawlWriter.rejoin(database, writer.crawl.id, writer.epoch)


@embedded_only
def test_only_a_batch_with_a_goal_waits_for_the_disk(database, writer):
    def is_synced():
        with database.reading() as connection:  # the pool has just this one
            return connection.exec_driver_sql("PRAGMA synchronous").scalar() == 2

    writer.write(Batch(urls=[UrlRow(0, "http://a.test/")]), Progress())
    assert not is_synced()
    goal = Goal(
        url="http://a.test/", title="", score=1, depth=0, parent=None, path=[], page_number=1
    )
    writer.write(Batch(goals=[goal]), Progress())
    assert is_synced()
    writer.renew(0, 0)
    writer.fail("it is over")
    assert is_synced()
