"""Runs migrations on the connection that Forager passes, or else on the configured database."""

from alembic import context
from sqlalchemy import Connection

from crawler.settings import Settings
from crawler.store.database import Database
from crawler.store.schema import VERSION_TABLE
from crawler.store.tables import is_described, metadata


def migrate(connection: Connection) -> None:
    context.configure(
        connection=connection,
        target_metadata=metadata,
        version_table=VERSION_TABLE,
        include_name=is_described,
    )
    context.run_migrations()


if "connection" in context.config.attributes:
    migrate(context.config.attributes["connection"])
else:
    with Database(Settings.from_environment()).writing() as own:
        migrate(own)
