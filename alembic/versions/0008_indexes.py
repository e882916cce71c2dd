"""The length of a page's text, and what a site's indexes and its search have added to it."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.add_column("pages", sa.Column("text_length", sa.Integer, nullable=False, server_default="0"))
    op.add_column("pages", sa.Column("indexes", sa.JSON))
    op.add_column("pages", sa.Column("indexed_urls", sa.LargeBinary))
    op.add_column("pages", sa.Column("indexed_matches", sa.LargeBinary))
    op.add_column("pages", sa.Column("search_form", sa.JSON))
    op.add_column("pages", sa.Column("next_results", sa.Text))
