"""Connections to Postgres or SQLite, with the same transactions and errors on both.

They are synchronous: a planner writes once for each batch, in a thread, and the same code then
serves blocking callers.
"""

import logging
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING

from sqlalchemy import URL, Connection, Table, make_url
from sqlalchemy.dialects.sqlite import Insert as SqliteInsert
from sqlalchemy.exc import ArgumentError, DBAPIError

from crawler.errors import ForagerError, InputError, StoreError, StoreRefusedError, shortened
from crawler.settings import Settings
from crawler.store import postgres, sqlite
from crawler.text.plain import clean

if TYPE_CHECKING:
    from sqlalchemy.dialects.postgresql import Insert as PostgresInsert

log = logging.getLogger(__name__)


class Database:
    """A pool of connections, which turns the driver's errors into Forager's own."""

    def __init__(self, settings: Settings) -> None:
        url = _url(settings)
        self.is_sqlite = url.get_backend_name() == "sqlite"
        self.name = str(url.database) if self.is_sqlite else f"Postgres database {url.database}"
        self._backend = sqlite if self.is_sqlite else postgres
        try:
            self._engine = self._backend.engine(url)
        except (ArgumentError, ValueError) as error:
            raise InputError(f"FORAGER_DATABASE_URL: {shortened(clean(str(error)))}") from None

    def close(self) -> None:
        self._engine.dispose()

    def reading(self) -> AbstractContextManager[Connection]:
        return self._transaction(self._backend.BEGIN_READING)

    def writing(self) -> AbstractContextManager[Connection]:
        return self._transaction(self._backend.BEGIN_WRITING)

    def insert(self, table: Table) -> "SqliteInsert | PostgresInsert":
        """Return an insert that can say what to do on a conflict."""
        if self.is_sqlite:
            return SqliteInsert(table)
        from sqlalchemy.dialects import postgresql  # late: a crawl on SQLite has no need of it

        return postgresql.Insert(table)

    def check_encoding(self) -> None:
        """Refuse a database whose encoding cannot hold the web's text."""
        # This is asked before a crawl, and no sooner, so that what is stored can always be read.
        if not self.is_sqlite:
            with self.reading() as connection:
                encoding = connection.exec_driver_sql("SHOW server_encoding").scalar()
            if encoding not in postgres.WHOLE_ENCODINGS:
                raise StoreRefusedError(
                    f"{self.name} has the encoding {encoding}, which cannot hold the web's text: "
                    "use one that was created with ENCODING 'UTF8'"
                )

    def erase_deleted(self, telling: Iterable[Table]) -> None:
        """Clear deleted rows out of the files. The deletion stands even if this fails.

        SQLite's file is written anew. Of Postgres's tables only the `telling` ones are, because
        nobody can use a table meanwhile.
        """
        try:
            if self.is_sqlite:
                with self._errors(), self._engine.connect() as connection:
                    sqlite.erase_deleted(connection)
            else:
                for table in telling:
                    with self.writing() as connection:
                        postgres.rewrite(connection, table)
        except ForagerError as error:
            log.warning("the crawl is deleted, but traces of it are still on the disk: %s", error)

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[Connection]:
        with self._errors(), self._engine.begin() as connection:
            connection.exec_driver_sql(begin)
            yield connection

    @contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            yield
        except DBAPIError as error:
            # The driver's words alone: SQLAlchemy's would quote the statement and its values.
            said = self._backend.reason(error, self._engine.url)
            reason = shortened(clean(said.partition("\n")[0]))
            kind = StoreRefusedError if self._backend.is_permanent(error) else StoreError
            raise kind(f"cannot use {self.name}: {reason}") from error


def _url(settings: Settings) -> URL:
    if settings.database_url is None:
        return URL.create("sqlite", database=str(settings.prepare_data_dir() / "forager.db"))
    try:
        url = make_url(settings.database_url)
    except (ArgumentError, ValueError):
        raise InputError("FORAGER_DATABASE_URL: not a valid URL") from None
    # The rest of such a password would be taken for the host, and be named in errors.
    if url.password and "@" in f"{url.host}{url.database}":
        raise InputError("FORAGER_DATABASE_URL: in a password, write @ as %40")
    return url
