"""What workers, webhooks, the dashboard and the WARC export need."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    for column in (
        sa.Column("submitted", sa.Boolean, nullable=False, server_default=sa.false()),
        sa.Column("wanted", sa.Text),
        sa.Column("edits", sa.Integer, nullable=False, server_default="0"),
        sa.Column("idempotency_key", sa.Text),
        sa.Column("fingerprint", sa.Text),
    ):
        op.add_column("crawls", column)
    op.create_index("ix_crawls_state", "crawls", ["state"])
    op.create_index("ix_crawls_idempotency_key", "crawls", ["idempotency_key"], unique=True)
    op.create_index("ix_pages_url_id", "pages", ["crawl_id", "url_id"])
    op.add_column("goals", sa.Column("path", sa.JSON, nullable=False, server_default="[]"))
    op.add_column("bodies", sa.Column("headers", sa.JSON, nullable=False, server_default="[]"))
    op.create_table(
        "snapshots",
        _owner(),
        sa.Column("explanation", sa.JSON, nullable=False),
        sa.Column("frontier", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "deliveries",
        _owner(),
        sa.Column("number", sa.Integer, primary_key=True),
        sa.Column("event", sa.Text, nullable=False),
        sa.Column("payload", sa.Text, nullable=False),
        sa.Column("attempts", sa.Integer, nullable=False),
        sa.Column("due", sa.Double),
        sa.Column("error", sa.Text),
    )
    op.create_index("ix_deliveries_due", "deliveries", ["due"])


def _owner() -> sa.Column[str]:
    owner = sa.ForeignKey("crawls.id", ondelete="CASCADE")
    return sa.Column("crawl_id", sa.Text, owner, primary_key=True)
