"""What each page says of the steering words, and the URLs that sitemaps list."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("pages", sa.Column("words", sa.Integer, nullable=False, server_default="0"))
    op.add_column("pages", sa.Column("cues", sa.LargeBinary))
    op.add_column("pages", sa.Column("listed", sa.LargeBinary))
