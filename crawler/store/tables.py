"""The schema. A change here needs a migration in `alembic/versions`."""

from typing import Any

from sqlalchemy import (
    JSON,
    BigInteger,
    Column,
    DateTime,
    Double,
    ForeignKey,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
)

from crawler.search.counters import MAX_DEPTH

metadata = MetaData(
    naming_convention={"pk": "pk_%(table_name)s", "fk": "fk_%(table_name)s_%(column_0_name)s"}
)

N_COLUMNS = [f"n{depth}" for depth in range(1, MAX_DEPTH + 1)]
G_COLUMNS = [f"g{depth}" for depth in range(1, MAX_DEPTH + 1)]

crawls = Table(
    "crawls",
    metadata,
    Column("id", Text, primary_key=True),
    Column("spec", JSON, nullable=False),
    Column("state", Text, nullable=False),
    Column("stop_reason", Text),
    Column("failure", Text),
    Column("progress", JSON, nullable=False),
    Column("requests", BigInteger, nullable=False),
    Column("seconds", Double, nullable=False),
    Column("created_at", DateTime(timezone=True), nullable=False),
    Column("finished_at", DateTime(timezone=True)),
    # The fencing token: it rises whenever the crawl changes hands.
    Column("epoch", Integer, nullable=False),
    Column("lease_until", Double, nullable=False),
)


def _per_crawl(name: str, *columns: Column[Any]) -> Table:
    owner = Column("crawl_id", Text, ForeignKey("crawls.id", ondelete="CASCADE"), primary_key=True)
    return Table(name, metadata, owner, *columns)


urls = _per_crawl(
    "urls",
    Column("id", Integer, primary_key=True),  # from 0, in order of discovery
    Column("url", Text, nullable=False),
)

sightings = _per_crawl(
    "sightings",
    Column("page_number", Integer, primary_key=True),
    Column("url_id", Integer, primary_key=True),
    Column("anchor", Text, nullable=False),
    Column("context", Text, nullable=False),
    Column("dom_path", Text, nullable=False),
)

pages = _per_crawl(
    "pages",
    Column("number", Integer, primary_key=True),  # from 1, in the order of the budget
    Column("url_id", Integer, nullable=False),
    Column("outcome", Text, nullable=False),
    Column("detail", Text),
    Column("status", Integer),
    Column("media_type", Text),
    Column("title", Text, nullable=False),
    Column("relevance", Double, nullable=False),
    Column("fetched_at", DateTime(timezone=True), nullable=False),
    # Both are URL ids, as little-endian uint32. The last redirect is the page's final URL.
    Column("redirects", LargeBinary, nullable=False),
    Column("links", LargeBinary, nullable=False),
)

goals = _per_crawl(
    "goals",
    Column("page_number", Integer, primary_key=True),
    Column("url", Text, nullable=False),
    Column("title", Text, nullable=False),
    Column("score", Double, nullable=False),
    Column("depth", Integer, nullable=False),
    Column("parent", Text),
)

bodies = _per_crawl(
    "bodies",
    Column("page_number", Integer, primary_key=True),
    Column("content_type", Text, nullable=False),
    Column("body", LargeBinary, nullable=False),  # zlib
)

counters = _per_crawl(
    "counters",
    Column("url_id", Integer, primary_key=True),
    *(Column(name, Integer, nullable=False) for name in N_COLUMNS + G_COLUMNS),
)
