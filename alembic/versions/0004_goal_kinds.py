"""Classifiers learned from examples, the targets that pages belong to, and saved files.

Specs move to a table of their own, because examples and lists make them large.
"""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column("crawls", sa.Column("save_dir", sa.Text))
    op.add_column("pages", sa.Column("target", sa.Integer))
    op.add_column("goals", sa.Column("target", sa.Text))
    op.add_column("goals", sa.Column("file", sa.Text))
    for table, column in {
        "classifiers": sa.Column("model", sa.Text, nullable=False),
        "specs": sa.Column("spec", sa.JSON, nullable=False),
    }.items():
        op.create_table(
            table,
            sa.Column("crawl_id", sa.Text, nullable=False),
            column,
            sa.PrimaryKeyConstraint("crawl_id", name=f"pk_{table}"),
            sa.ForeignKeyConstraint(
                ["crawl_id"], ["crawls.id"], name=f"fk_{table}_crawl_id", ondelete="CASCADE"
            ),
        )
    op.execute("INSERT INTO specs (crawl_id, spec) SELECT id, spec FROM crawls")
    op.drop_column("crawls", "spec")
