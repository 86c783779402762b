"""The schema as it is today. Change it only together with a new migration."""

import sqlalchemy as sa

metadata = sa.MetaData()

# One row a design, with what a listing needs of its newest revision, so that listing sorts only these.
designs = sa.Table(
    "designs",
    metadata,
    sa.Column("id", sa.String(32), primary_key=True),
    sa.Column("revisions", sa.Integer, nullable=False),
    sa.Column("newest", sa.String(32), nullable=False),
    sa.Column("saved_at", sa.String(32), nullable=False),
    sa.Column("words", sa.Text, nullable=False),  # name, author and note, folded for searching
    sa.Column("archived", sa.Boolean, nullable=False),
    sa.Index("designs_by_time", "archived", "saved_at"),
)

# Never updated and never deleted. Times are ISO 8601 in UTC, which sort as text.
revisions = sa.Table(
    "revisions",
    metadata,
    sa.Column("id", sa.String(32), primary_key=True),
    sa.Column("design", sa.String(32), sa.ForeignKey("designs.id"), nullable=False),
    sa.Column("number", sa.Integer, nullable=False),
    sa.Column("parent", sa.String(32)),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("author", sa.Text, nullable=False),
    sa.Column("note", sa.Text, nullable=False),
    sa.Column("page", sa.Text, nullable=False),
    sa.Column("saved_at", sa.String(32), nullable=False),
    sa.Column("project_file", sa.Text, nullable=False),
    sa.UniqueConstraint("design", "number", name="revisions_in_order"),
)
