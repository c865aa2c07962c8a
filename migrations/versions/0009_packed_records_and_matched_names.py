"""Packed records and matched names"""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    op.create_table(
        "packed_records",
        sa.Column("source_id", sa.Integer(), nullable=False),
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("data", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["source_id"], ["sources.id"], name=op.f("fk_packed_records_source_id")),
        sa.PrimaryKeyConstraint("source_id", name=op.f("pk_packed_records")),
    )
    op.create_table(
        "matched_names",
        sa.Column("entry_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("meant", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["entry_id"], ["journal.id"], name=op.f("fk_matched_names_entry_id")),
        sa.PrimaryKeyConstraint("entry_id", "name", name=op.f("pk_matched_names")),
    )
    _drop_contradicted()


def _drop_contradicted() -> None:
    """A receipt has no such field from this revision on. Its doubts, and whether it is doubted, stay."""
    receipts = sa.table("receipts", sa.column("entry_id"), sa.column("position"), sa.column("content", sa.JSON))
    connection = op.get_bind()
    for entry_id, position, content in connection.execute(sa.select(receipts)).all():
        if content.pop("contradicted", None) is not None:
            own = sa.update(receipts).where(receipts.c.entry_id == entry_id, receipts.c.position == position)
            connection.execute(own.values(content=content))
