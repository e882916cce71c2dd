"""Crawls, URLs, sightings, pages, goals, bodies and counters."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "crawls",
        sa.Column("id", sa.Text, primary_key=True),
        *_required(sa.JSON, "spec", "progress"),
        *_required(sa.Text, "state"),
        sa.Column("stop_reason", sa.Text),
        sa.Column("failure", sa.Text),
        *_required(sa.BigInteger, "requests"),
        *_required(sa.Integer, "epoch"),
        *_required(sa.Double, "seconds", "lease_until"),
        *_required(sa.DateTime(timezone=True), "created_at"),
        sa.Column("finished_at", sa.DateTime(timezone=True)),
    )
    _per_crawl("urls", ["id"], *_required(sa.Text, "url"))
    _per_crawl(
        "sightings", ["page_number", "url_id"], *_required(sa.Text, "anchor", "context", "dom_path")
    )
    _per_crawl(
        "pages",
        ["number"],
        *_required(sa.Integer, "url_id"),
        *_required(sa.Text, "outcome", "title"),
        sa.Column("detail", sa.Text),
        sa.Column("status", sa.Integer),
        sa.Column("media_type", sa.Text),
        *_required(sa.Double, "relevance"),
        *_required(sa.DateTime(timezone=True), "fetched_at"),
        *_required(sa.LargeBinary, "redirects", "links"),
    )
    _per_crawl(
        "goals",
        ["page_number"],
        *_required(sa.Text, "url", "title"),
        *_required(sa.Double, "score"),
        *_required(sa.Integer, "depth"),
        sa.Column("parent", sa.Text),
    )
    _per_crawl(
        "bodies",
        ["page_number"],
        *_required(sa.Text, "content_type"),
        *_required(sa.LargeBinary, "body"),
    )
    _per_crawl(
        "counters",
        ["url_id"],
        *_required(sa.Integer, "n1", "n2", "n3", "n4", "g1", "g2", "g3", "g4"),
    )


def _required(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name in names]


def _per_crawl(name: str, key: list[str], *columns: sa.Column[Any]) -> None:
    op.create_table(
        name,
        sa.Column("crawl_id", sa.Text, sa.ForeignKey("crawls.id", ondelete="CASCADE")),
        *_required(sa.Integer, *key),
        *columns,
        sa.PrimaryKeyConstraint("crawl_id", *key),
    )
