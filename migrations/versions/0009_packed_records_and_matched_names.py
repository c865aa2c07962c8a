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
