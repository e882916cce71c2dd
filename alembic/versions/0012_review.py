"""The reasons for verdicts, refinements, and the index of the goals' words."""

import sqlalchemy as sa
from alembic import op

revision = "0012"
down_revision = "0011"

# FTS5 reads its text from `search_terms`, whose rows are never updated.
IN_SQLITE = (
    """CREATE VIRTUAL TABLE search_fts USING fts5(
        terms, content=search_terms, content_rowid=id, detail=none,
        tokenize="ascii tokenchars '+#'")""",
    """CREATE TRIGGER search_terms_inserted AFTER INSERT ON search_terms BEGIN
        INSERT INTO search_fts (rowid, terms) VALUES (new.id, new.terms); END""",
    """CREATE TRIGGER search_terms_deleted AFTER DELETE ON search_terms BEGIN
        INSERT INTO search_fts (search_fts, rowid, terms) VALUES ('delete', old.id, old.terms);
        END""",
)
IN_POSTGRES = (
    """CREATE INDEX search_fts ON search_terms
        USING gin (array_to_tsvector(string_to_array(terms, ' ')))""",
)


def upgrade() -> None:
    op.add_column("pages", sa.Column("miss", sa.Text))
    op.add_column("pages", sa.Column("findings", sa.JSON(none_as_null=True)))
    op.add_column(
        "crawls", sa.Column("judges_only", sa.Boolean, nullable=False, server_default=sa.false())
    )
    op.create_table(
        "refinements",
        sa.Column(
            "crawl_id", sa.Text, sa.ForeignKey("crawls.id", ondelete="CASCADE"), primary_key=True
        ),
        sa.Column("earlier_goal", sa.JSON, nullable=False),
    )
    op.create_table(
        "search_terms",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True),
        sa.Column("crawl_id", sa.Text, nullable=False),
        sa.Column("page_number", sa.Integer, nullable=False),
        sa.Column("terms", sa.Text, nullable=False),
    )
    op.create_index(
        "ix_search_terms_page", "search_terms", ["crawl_id", "page_number"], unique=True
    )
    for statement in IN_SQLITE if op.get_bind().dialect.name == "sqlite" else IN_POSTGRES:
        op.execute(statement)
