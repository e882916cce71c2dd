"""The places in a goal's stored Markdown that can be cited."""

import sqlalchemy as sa
from alembic import op

revision = "0014"
down_revision = "0013"


def upgrade() -> None:
    op.add_column("contents", sa.Column("anchors", sa.JSON))
