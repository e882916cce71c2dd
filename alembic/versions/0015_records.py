"""A goal's several records, and the content that a refinement with other fields has made."""

import sqlalchemy as sa
from alembic import op

revision = "0015"
down_revision = "0014"


def upgrade() -> None:
    op.add_column("contents", sa.Column("records", sa.JSON))
    op.add_column("pages", sa.Column("content_crawl", sa.Text))
    op.add_column("pages", sa.Column("content_page", sa.Integer))
    is_apart = sa.text("content_crawl IS NOT NULL")
    op.create_index(
        "ix_pages_home_of_content",
        "pages",
        ["content_crawl", "content_page"],
        sqlite_where=is_apart,
        postgresql_where=is_apart,
    )
    op.add_column(
        "refinements",
        sa.Column("has_other_fields", sa.Boolean, nullable=False, server_default=sa.false()),
    )
