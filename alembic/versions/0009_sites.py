"""The links that a queue of sites has released, and the known page that a page redirects to."""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    op.add_column("pages", sa.Column("unreached", sa.Text))
    op.create_table(
        "released",
        sa.Column("crawl_id", sa.Text, nullable=False),
        sa.Column("url_ids", sa.LargeBinary, nullable=False),
        sa.PrimaryKeyConstraint("crawl_id", name="pk_released"),
        sa.ForeignKeyConstraint(
            ["crawl_id"], ["crawls.id"], name="fk_released_crawl_id", ondelete="CASCADE"
        ),
    )
