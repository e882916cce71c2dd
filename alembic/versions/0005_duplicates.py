"""What tells a page's twins: the digests of its content and its outline, and its canonical URL."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.add_column("pages", sa.Column("digest", sa.BigInteger))
    op.add_column("pages", sa.Column("outline", sa.BigInteger))
    op.add_column("pages", sa.Column("canonical", sa.Text))
