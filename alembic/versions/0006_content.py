"""Each page's score, and what is handed over of each goal."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.add_column("pages", sa.Column("score", sa.Double))
    op.create_table(
        "contents",
        sa.Column("crawl_id", sa.Text, nullable=False),
        sa.Column("page_number", sa.Integer, nullable=False),
        sa.Column("metadata", sa.JSON, nullable=False),
        sa.Column("fields", sa.JSON, nullable=False),
        sa.Column("text", sa.Text),
        sa.Column("markdown", sa.Text),
        sa.PrimaryKeyConstraint("crawl_id", "page_number", name="pk_contents"),
        sa.ForeignKeyConstraint(
            ["crawl_id"], ["crawls.id"], name="fk_contents_crawl_id", ondelete="CASCADE"
        ),
    )
