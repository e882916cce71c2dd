import os
import shutil
import socket
import uuid
from contextlib import closing

import hypothesis
import pytest
import redis

from crawler import Crawls, Settings
from crawler.interpreter import tune
from crawler.store import schema
from crawler.store.database import Database
from tests.support import helpers
from tests.support.command import Command
from tests.support.postgres import Postgres
from tests.support.site import Site, free_port
from tests.support.valkey import valkey

hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis.settings.load_profile("seeded")


def pytest_configure():
    tune()  # most crawls run in the tests' own processes


@pytest.fixture(autouse=True)
def _own_environment(monkeypatch, tmp_path):
    for name in [name for name in os.environ if name.startswith("FORAGER_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("FORAGER_DATA_DIR", str(tmp_path / "data"))


@pytest.fixture(autouse=True)
def _forked_helpers(monkeypatch):
    monkeypatch.setattr("crawler.engine.pool.spawning.Popen", helpers.popen)


@pytest.fixture(scope="session")
def postgres():
    with Postgres() as server:
        yield server


@pytest.fixture(scope="session")
def redis_url(tmp_path_factory):
    port = free_port()
    with valkey(tmp_path_factory.mktemp("valkey"), port, "--port", port, "--save", "") as url:
        yield url


@pytest.fixture
def is_migrated():
    """Whether the database is a copy of a migrated one. The mark `unmigrated` turns it off."""
    return True


@pytest.fixture(scope="session")
def migrated_sqlite(tmp_path_factory):
    folder = tmp_path_factory.mktemp("migrated")
    migrate(Settings(data_dir=folder, database_url=None))
    return folder / "forager.db"


@pytest.fixture(scope="session")
def migrated_postgres(postgres):
    postgres.execute("CREATE DATABASE migrated")
    migrate(Settings(database_url=postgres.url("migrated")))
    return "migrated"


def migrate(settings):
    with closing(Database(settings)) as database:
        schema.upgrade(database)


@pytest.fixture
def embedded(is_migrated, migrated_sqlite):
    settings = Settings()
    if is_migrated:
        shutil.copy(migrated_sqlite, settings.prepare_data_dir())
    return settings


@pytest.fixture(params=["sqlite", "postgres"])
def settings(request, is_migrated):
    """SQLite with the embedded Valkey, and a new Postgres database with a Valkey server."""
    if request.param == "sqlite":
        return request.getfixturevalue("embedded")
    postgres, name = request.getfixturevalue("postgres"), f"test_{uuid.uuid4().hex}"
    template = request.getfixturevalue("migrated_postgres") if is_migrated else "template1"
    postgres.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
    redis_url = request.getfixturevalue("redis_url")
    with redis.Redis.from_url(redis_url) as client:
        client.flushall()  # a port that is used again must not inherit a host's clock
    return Settings(database_url=postgres.url(name), redis_url=redis_url)


@pytest.fixture
def serve():
    sites = []

    def start(routes, **options):
        sites.append(Site(routes, **options))
        return sites[-1]

    yield start
    for site in sites:
        site.close()


@pytest.fixture
def closed_port():
    """A loopback port that is ours, and on which nothing listens."""
    with socket.socket() as holder:
        holder.bind(("127.0.0.1", 0))
        yield holder.getsockname()[1]


@pytest.fixture
def crawls(settings):
    return Crawls(settings)


@pytest.fixture
def spec():
    """Makes the fields of a quick crawl for pages that say "gold"."""

    def fields(*seeds, **overrides):
        return {
            "seeds": list(seeds),
            "goal": {"text": "gold"},
            "budget": {"anytime": True},
            "politeness": {"delay": 0},
            "strategy": "bfs",
            "sitemaps": False,
            **overrides,
        }

    return fields


@pytest.fixture
def run(settings, spec):
    """Runs a crawl to its end, and gives the crawl and its goals."""

    def to_the_end(*seeds, configure=None, **overrides):
        running = Crawls(settings.model_copy(update=configure)).start(spec(*seeds, **overrides))
        goals = list(running)
        return running.crawl, goals

    return to_the_end


@pytest.fixture
def forager(settings):
    with closing(Command(**settings.model_dump(exclude_defaults=True))) as command:
        yield command
