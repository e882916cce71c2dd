"""Which crawls an agent has begun."""

import sqlalchemy as sa
from alembic import op

revision = "0013"
down_revision = "0012"


def upgrade() -> None:
    op.add_column(
        "crawls", sa.Column("by_agent", sa.Boolean(), nullable=False, server_default=sa.false())
    )
