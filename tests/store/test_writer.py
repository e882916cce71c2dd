from contextlib import closing

import pytest

from crawler import CrawlSpec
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
    assert list(second.read().urls)[1:] == ["http://a.test/1"]


@pytest.mark.parametrize("lose", [CrawlWriter.retake, CrawlWriter.delete])
def test_a_lease_that_is_lost_cannot_be_rejoined(database, writer, lose):
    lose(writer)
    with pytest.raises(LeaseLostError):
        CrawlWriter.rejoin(database, writer.crawl.id, writer.epoch)


@embedded_only
def test_a_commit_waits_for_the_disk(database, writer):
    writer.write(Batch(urls=[UrlRow(0, "http://a.test/")]), Progress())
    with database.reading() as connection:
        assert connection.exec_driver_sql("PRAGMA synchronous").scalar() == 2
