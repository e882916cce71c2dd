"""What a page's links have lost, a sketch of each goal's text, and large specs in short."""

import sqlalchemy as sa
from alembic import op

from crawler.spec.abridged import abridged

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.add_column("pages", sa.Column("sketch", sa.LargeBinary))
    op.add_column("pages", sa.Column("losses", sa.LargeBinary))
    short_specs = op.create_table(
        "short_specs",
        sa.Column("crawl_id", sa.Text, nullable=False),
        sa.Column("spec", sa.JSON, nullable=False),
        sa.PrimaryKeyConstraint("crawl_id", name="pk_short_specs"),
        sa.ForeignKeyConstraint(
            ["crawl_id"], ["crawls.id"], name="fk_short_specs_crawl_id", ondelete="CASCADE"
        ),
    )
    connection = op.get_bind()
    specs = sa.table("specs", sa.column("crawl_id"), sa.column("spec", sa.JSON))
    for crawl_id in connection.scalars(sa.select(specs.c.crawl_id)).all():
        spec = connection.scalars(sa.select(specs.c.spec).where(specs.c.crawl_id == crawl_id)).one()
        if short := abridged(spec):
            connection.execute(short_specs.insert().values(crawl_id=crawl_id, spec=short))
