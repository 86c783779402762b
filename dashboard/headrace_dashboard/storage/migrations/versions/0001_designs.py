"""Designs and their revisions."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "designs",
        sa.Column("id", sa.String(32), primary_key=True),
        sa.Column("revisions", sa.Integer, nullable=False),
        sa.Column("newest", sa.String(32), nullable=False),
        sa.Column("saved_at", sa.String(32), nullable=False),
        sa.Column("words", sa.Text, nullable=False),
        sa.Column("archived", sa.Boolean, nullable=False),
    )
    op.create_index("designs_by_time", "designs", ["archived", "saved_at"])
    op.create_table(
        "revisions",
        sa.Column("id", sa.String(32), primary_key=True),
        sa.Column("design", sa.String(32), sa.ForeignKey("designs.id"), nullable=False),
        sa.Column("number", sa.Integer, nullable=False),
        sa.Column("parent", sa.String(32)),
        *(sa.Column(name, sa.Text, nullable=False) for name in ("name", "author", "note", "page")),
        sa.Column("saved_at", sa.String(32), nullable=False),
        sa.Column("project_file", sa.Text, nullable=False),
        sa.UniqueConstraint("design", "number", name="revisions_in_order"),
    )
