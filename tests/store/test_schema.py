"""A new database is created from the tables, and must come out as the migrations would make it."""

import re
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import inspect

from crawler.search.counters import MAX_DEPTH
from crawler.store import schema, tables
from crawler.store.database import Database
from tests.support.marks import unmigrated

DEFINITIONS = {
    "sqlite": "SELECT sql FROM sqlite_master WHERE sql NOT LIKE 'CREATE TABLE%'",
    "postgresql": "SELECT indexdef FROM pg_indexes WHERE schemaname = 'public'",
}


@pytest.fixture
def database(settings):
    with closing(Database(settings)) as database:
        yield database


def described(database):
    """All of the schema but the order of the columns."""
    with database.reading() as connection:
        inspector, run = inspect(connection), connection.exec_driver_sql
        found = {
            "definitions": sorted(
                re.sub(r"\s+", " ", sql) for (sql,) in run(DEFINITIONS[connection.dialect.name])
            ),
            "revision": run(f"SELECT * FROM {schema.VERSION_TABLE}").all(),
        }
        for name in inspector.get_table_names():
            found[name] = (
                sorted(map(repr, inspector.get_columns(name))),
                inspector.get_pk_constraint(name),
                inspector.get_foreign_keys(name),
            )
    return found


@unmigrated
def test_the_migrations_build_the_schema(database):
    assert ScriptDirectory.from_config(schema.alembic_config()).get_heads() == [schema.HEAD]
    assert schema.migrate(database)
    with database.reading() as connection:
        context = MigrationContext.configure(
            connection,
            opts={"version_table": schema.VERSION_TABLE, "include_name": tables.is_described},
        )
        assert compare_metadata(context, tables.metadata) == []


@unmigrated
def test_a_created_database_is_like_a_migrated_one(database, settings, tmp_path, request):
    if database.is_sqlite:
        changes = {"data_dir": tmp_path / "other"}
    else:
        postgres = request.getfixturevalue("postgres")
        postgres.execute("CREATE DATABASE by_migrations")
        changes = {"database_url": postgres.url("by_migrations")}
    with closing(Database(settings.model_copy(update=changes))) as migrated:
        assert schema.migrate(migrated)
        assert schema.upgrade(database)
        assert described(database) == described(migrated)
    assert not schema.migrate(database)


def test_each_depth_of_the_counters_has_its_columns():
    assert len(tables.N_COLUMNS) == len(tables.G_COLUMNS) == MAX_DEPTH
