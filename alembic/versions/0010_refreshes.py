"""Crawls that are made from earlier ones, and what a page needs to be looked at again."""

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"


def _per_crawl(name: str, *columns: sa.Column[object], key: tuple[str, ...] = ()) -> None:
    op.create_table(
        name,
        sa.Column("crawl_id", sa.Text, nullable=False),
        *columns,
        sa.PrimaryKeyConstraint("crawl_id", *key, name=f"pk_{name}"),
        sa.ForeignKeyConstraint(
            ["crawl_id"], ["crawls.id"], name=f"fk_{name}_crawl_id", ondelete="CASCADE"
        ),
    )


def upgrade() -> None:
    op.add_column("crawls", sa.Column("based_on", sa.Text))
    op.add_column(
        "crawls", sa.Column("inherited_pages", sa.Integer, nullable=False, server_default="0")
    )
    op.add_column("crawls", sa.Column("next_refresh_at", sa.DateTime(timezone=True)))
    op.create_index("ix_crawls_next_refresh_at", "crawls", ["next_refresh_at"])
    _per_crawl(
        "refreshes",
        sa.Column("original", sa.Text, nullable=False),
        sa.Column("original_urls", sa.Integer, nullable=False),
        sa.Column("inherited_urls", sa.Integer, nullable=False),
        sa.Column("usual_pages", sa.Integer, nullable=False),
    )
    op.create_index("ix_refreshes_original", "refreshes", ["original"])

    op.add_column("goals", sa.Column("change", sa.Text))
    _per_crawl(
        "gone",
        sa.Column("page_number", sa.Integer, nullable=False),
        sa.Column("url", sa.Text, nullable=False),
        sa.Column("title", sa.Text, nullable=False),
        sa.Column("score", sa.Double, nullable=False),
        sa.Column("depth", sa.Integer, nullable=False),
        sa.Column("parent", sa.Text),
        sa.Column("path", sa.JSON, nullable=False, server_default="[]"),
        sa.Column("target", sa.Text),
        sa.Column("file", sa.Text),
        sa.Column("change", sa.Text),
        key=("page_number",),
    )

    for column in (
        sa.Column("etag", sa.Text),
        sa.Column("last_modified", sa.Text),
        sa.Column("feeds", sa.JSON),
        sa.Column("dated_urls", sa.LargeBinary),
        sa.Column("dates", sa.LargeBinary),
        sa.Column("main_digest", sa.BigInteger),
        sa.Column("replaces", sa.Integer),
        sa.Column("is_current", sa.Boolean, nullable=False, server_default=sa.true()),
        sa.Column("age", sa.Integer, nullable=False, server_default="0"),
        sa.Column("home_crawl", sa.Text),
        sa.Column("home_page", sa.Integer),
    ):
        op.add_column("pages", column)
    is_shared = sa.text("home_crawl IS NOT NULL")
    op.create_index(
        "ix_pages_home",
        "pages",
        ["home_crawl", "home_page"],
        sqlite_where=is_shared,
        postgresql_where=is_shared,
    )
    for name in ("bodies", "contents"):
        with op.batch_alter_table(name) as table:
            table.drop_constraint(f"fk_{name}_crawl_id", type_="foreignkey")
    _copy_validators()


def _copy_validators() -> None:
    """From the headers of the kept bodies, so that a first refresh can use them."""
    connection = op.get_bind()
    bodies = sa.table(
        "bodies", sa.column("crawl_id"), sa.column("page_number"), sa.column("headers", sa.JSON)
    )
    update = sa.text(
        "UPDATE pages SET etag = :etag, last_modified = :date"
        " WHERE crawl_id = :crawl_id AND number = :number"
    )
    for crawl_id in connection.scalars(sa.text("SELECT id FROM crawls")).all():
        query = sa.select(bodies.c.page_number, bodies.c.headers)
        rows = []
        for number, headers in connection.execute(query.where(bodies.c.crawl_id == crawl_id)):
            usable = {name.lower(): value for name, value in reversed(headers) if value.isascii()}
            said = {"etag": usable.get("etag"), "date": usable.get("last-modified")}
            if any(said.values()):
                rows.append({"crawl_id": crawl_id, "number": number, **said})
        if rows:
            connection.execute(update, rows)
