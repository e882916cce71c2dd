"""Classifiers learned from examples, the targets that pages belong to, and saved files."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column("crawls", sa.Column("save_dir", sa.Text))
    op.add_column("pages", sa.Column("target", sa.Integer))
    op.add_column("goals", sa.Column("target", sa.Text))
    op.add_column("goals", sa.Column("file", sa.Text))
    op.create_table(
        "classifiers",
        sa.Column("crawl_id", sa.Text, nullable=False),
        sa.Column("model", sa.Text, nullable=False),
        sa.PrimaryKeyConstraint("crawl_id", name="pk_classifiers"),
        sa.ForeignKeyConstraint(
            ["crawl_id"], ["crawls.id"], name="fk_classifiers_crawl_id", ondelete="CASCADE"
        ),
    )
