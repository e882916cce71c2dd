"""Agents' crawls, schedules that follow a refinement, and pages compared by their pieces."""

import sqlalchemy as sa
from alembic import op

revision = "0013"
down_revision = "0012"

_HAS_OWN = "EXISTS (SELECT 1 FROM {0} WHERE {0}.crawl_id = pages.crawl_id AND page_number = number)"


def upgrade() -> None:
    for table, name in (("crawls", "by_agent"), ("pages", "awaits_body")):
        op.add_column(table, sa.Column(name, sa.Boolean, nullable=False, server_default=sa.false()))
    op.add_column("crawls", sa.Column("schedule", sa.Text))
    op.add_column("pages", sa.Column("fields_digest", sa.BigInteger))
    op.add_column("pages", sa.Column("pieces", sa.LargeBinary))
    op.drop_column("pages", "main_digest")
    op.execute(
        """
        UPDATE crawls SET schedule = (
            SELECT original.id FROM refreshes JOIN crawls AS original ON original.id = original
            WHERE refreshes.crawl_id = crawls.id AND original.next_refresh_at IS NOT NULL
        )
        """
    )
    # The goals that a refinement has gained from pages whose bodies were not kept.
    op.execute(
        f"""
        UPDATE pages SET awaits_body = TRUE
        WHERE home_crawl IS NULL AND {_HAS_OWN.format("goals")}
          AND NOT {_HAS_OWN.format("contents")} AND NOT {_HAS_OWN.format("bodies")}
          AND crawl_id IN (SELECT id FROM crawls WHERE based_on IS NOT NULL)
        """
    )
    # A refresh has kept the old body of a page that it took for unchanged, under the new
    # validators. A 304 would confirm that body for ever.
    op.execute(
        "UPDATE pages SET etag = NULL, last_modified = NULL "
        "WHERE awaits_body OR home_crawl IS NOT NULL"
    )
    op.execute("DELETE FROM search_terms")  # the next search makes them again, in their new form
    if op.get_bind().dialect.name == "postgresql":
        op.execute("DROP INDEX search_fts")
        op.execute(
            """CREATE INDEX search_fts ON search_terms
            USING gin (string_to_array(terms COLLATE "C", ' '))"""
        )
