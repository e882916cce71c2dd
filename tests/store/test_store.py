from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

import pytest
from alembic import command
from alembic.migration import MigrationContext
from alembic.operations import Operations
from alembic.script import ScriptDirectory
from sqlalchemy import func, select, text, update

from crawler import Crawls, CrawlSpec, ForagerError, Goal, InputError, Settings
from crawler.errors import LeaseLostError
from crawler.records import Explanation, KeptContent, Outcome, Progress
from crawler.store import catalog, endings, schema, tables
from crawler.store.database import Database
from crawler.store.rows import Batch, BodyRow, CounterRow, PageRow, SightingRow, Snapshot, UrlRow
from crawler.store.writer import CrawlWriter
from tests.support.blog import Blog
from tests.support.marks import unmigrated

SPEC = CrawlSpec(seeds=["a.test"], goal={"text": "a"}, budget={"pages": 9})


@pytest.fixture
def database(settings):
    database = Database(settings)
    schema.upgrade(database)
    yield database
    database.close()


@pytest.fixture
def crawl_id(database):
    return catalog.Catalog(database).create(SPEC).id


def goal(number, title="t"):
    return Goal(
        url="http://a.test/",
        title=title,
        score=1,
        page_number=number,
        depth=0,
        parent=None,
        path=[],
    )


def full_batch():
    now = datetime.now(UTC)
    return Batch(
        contents={1: KeptContent(text="é")},
        urls=[UrlRow(0, "http://a.test/"), UrlRow(1, "http://a.test/" + "é'; --" * 1000)],
        sightings=[SightingRow(1, 1, "anchor", "context", "p a")],
        pages=[
            PageRow(
                1,
                0,
                Outcome.OK,
                None,
                200,
                "text/html",
                "t",
                0.1,
                now,
                [],
                [1, 2**31],
                5,
                [0, 9],
                [1],
                sketch=[7, 2**32 - 1],
                losses=[4, 5],
                text_length=12,
                indexes=["http://a.test/feed"],
                indexed_urls=[1, 0],
                indexed_matches=[2**57 + 1, 3],
                search_form=["http://a.test/?q={searchTerms}", "gbk"],
                next_results="http://a.test/?q=a&page=2",
                etag='"1"',
                feeds=["http://a.test/feed"],
                dated_urls=[1],
                dates=[2**32 - 1],
                fields_digest=-(2**63),
                pieces=[3, 2**32 - 1],
            )
        ],
        goals=[goal(1)],
        bodies=[BodyRow(1, "text/html", b"\0\xff", [("A", "b")])],
        counters=[CounterRow(0, [1, 2, 3, 4], [0, 1, 1, 2])],
        classifier="{}",
        released=[1],
        gone=[goal(2)],
    )


def expire_leases(database):
    with database.writing() as connection:
        connection.execute(update(tables.crawls).values(lease_until=0))


@unmigrated
def test_a_crawl_from_the_first_schema_opens_and_goes_on(settings, serve, spec):
    site = serve({"/": "gold"})
    fields = CrawlSpec(**spec(site.url)).model_dump_json(exclude={"webhook"})
    database, config = Database(settings), schema.alembic_config()
    with database.writing() as connection:
        config.attributes["connection"] = connection
        command.upgrade(config, "0001")
        connection.execute(
            text(
                "INSERT INTO crawls (id, spec, progress, state, requests, epoch, seconds, "
                "lease_until, created_at) VALUES ('old', :spec, '{}', 'paused', 0, 2, 0, 0, :day)"
            ),
            {"spec": fields, "day": "2026-01-01 00:00:00"},
        )
        connection.execute(text("INSERT INTO goals VALUES ('old', 9, 'u', 't', 1, 0, NULL)"))
    database.close()
    crawls = Crawls(settings)
    assert [(goal.title, goal.path) for goal in crawls.goals("old")] == [("t", [])]
    assert [goal.url for goal in crawls.resume("old")] == [site.url + "/"]


def test_the_validators_of_kept_bodies_are_migrated(database, crawls, serve, spec):
    site = serve(blog := Blog(2, validators=True))
    list(first := crawls.start(spec(site.url)))
    migration = ScriptDirectory.from_config(schema.alembic_config()).get_revision("0010").module
    with database.writing() as connection:
        connection.execute(text("UPDATE pages SET etag = NULL"))
        with Operations.context(MigrationContext.configure(connection)):
            migration._copy_validators()
    blog.statuses.clear()
    assert list(crawls.refresh(first.crawl.id)) == []
    assert sorted(blog.statuses) == [200, 200, 304]  # of the three pages, only the goal was kept


@unmigrated
def test_of_racing_migrations_one_does_the_work(settings):
    databases = [Database(settings) for _ in range(4)]
    with ThreadPoolExecutor(4) as threads:
        assert sorted(threads.map(schema.upgrade, databases)) == [False, False, False, True]
    for database in databases:
        database.close()


def test_a_newer_database_is_refused(database):
    with database.writing() as connection:
        connection.execute(text(f"UPDATE {schema.VERSION_TABLE} SET version_num = '9999'"))
    with pytest.raises(ForagerError, match="newer Forager"):
        schema.upgrade(database)


def test_what_is_written_is_read_back(database, crawl_id):
    writer, batch = CrawlWriter.take(database, crawl_id), full_batch()
    writer.write(batch, Progress(pages=1))
    recounted = [CounterRow(0, [5, 6, 7, 8], [1, 2, 3, 4])]
    writer.write(Batch(counters=recounted), Progress(pages=1))
    read = writer.read()
    [page] = read.pages
    assert list(enumerate(read.urls)) == batch.urls
    assert (page.sightings, list(read.goals), page.is_goal) == (batch.sightings, batch.goals, True)
    assert [page.row._replace(fetched_at=batch.pages[0].fetched_at)] == batch.pages
    with database.reading() as connection:
        columns = tables.counters.c["url_id", *tables.N_COLUMNS, *tables.G_COLUMNS]
        assert connection.execute(select(columns)).all() == [(0, 5, 6, 7, 8, 1, 2, 3, 4)]


def test_a_batch_that_fails_leaves_nothing(database, crawl_id):
    writer, batch = CrawlWriter.take(database, crawl_id), full_batch()
    batch.goals *= 2
    with pytest.raises(ForagerError, match=r"(?i)unique"):
        writer.write(batch, Progress(pages=1))
    assert [list(rows) for rows in writer.read()[:3]] == [[], [], []]
    assert catalog.Catalog(database).get(crawl_id).pages == 0


def test_a_planner_that_lost_its_lease_cannot_write(database, crawl_id):
    old = CrawlWriter.take(database, crawl_id)
    expire_leases(database)
    new = CrawlWriter.take(database, crawl_id)
    with pytest.raises(LeaseLostError):
        old.write(full_batch(), Progress(pages=1))
    assert [list(rows) for rows in new.read()[:3]] == [[], [], []]


def test_a_crawl_whose_planner_died_shows_as_paused(database, crawl_id):
    CrawlWriter.take(database, crawl_id).begin(SPEC.budget)
    assert catalog.Catalog(database).get(crawl_id).state == "running"
    expire_leases(database)
    assert catalog.Catalog(database).get(crawl_id).state == "paused"


def test_delete_removes_every_row_of_that_crawl_alone(database, crawl_id):
    journals = [
        CrawlWriter.take(database, id)
        for id in (crawl_id, catalog.Catalog(database).create(SPEC).id)
    ]
    for writer in journals:
        writer.write(full_batch(), Progress())
        writer.write_snapshot(Snapshot(Explanation(), []))
        with database.writing() as connection:
            endings.announce(connection, writer.crawl)
    journals[0].delete()
    with database.reading() as connection:
        counts = {
            name: connection.scalar(select(func.count()).select_from(table))
            for name, table in tables.metadata.tables.items()
        }
    unused = dict.fromkeys(["short_specs", "refreshes", "refinements", "search_terms"], 0)
    assert counts == dict.fromkeys(counts, 1) | unused | {"urls": 2}


@pytest.mark.parametrize("wrong", ["abc", "", "a\0", "\udc80", "' OR 1=1 --"])
def test_an_unknown_id(crawls, wrong):
    with pytest.raises(InputError, match="there is no crawl"):
        crawls.get(wrong)


def test_an_unreachable_database_is_named_without_its_password(closed_port):
    url = f"postgresql://me:secret@127.0.0.1:{closed_port}/books"
    with pytest.raises(ForagerError, match=r"books.*refused") as caught:
        Crawls(Settings(database_url=url))
    assert "secret" not in str(caught.value)


def test_a_file_that_is_no_database_is_left_as_it_is(tmp_path):
    (tmp_path / "forager.db").write_text("notes " * 100)
    with pytest.raises(ForagerError, match="not a database"):
        Crawls(Settings(data_dir=tmp_path))
    assert (tmp_path / "forager.db").read_text() == "notes " * 100


def test_a_key_from_before_specs_gained_fields_still_gives_its_crawl(database):
    crawls = catalog.Catalog(database)
    first = crawls.create(SPEC, key="a")
    with database.writing() as connection:
        connection.execute(tables.crawls.update().values(fingerprint="of fewer fields"))
    assert crawls.create(SPEC, key="a").id == first.id
